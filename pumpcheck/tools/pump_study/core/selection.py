"""The catalogue's pumps on this system, by life-cycle cost."""

from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.catalogue import MOST_MISSES, MOST_RANKED, Catalogue, cheapest_first
from pumpcheck.core.economics import annuity_factor
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.pump_study.core.choice import Chooser
from pumpcheck.tools.pump_study.core.inputs import MeasureInput
from pumpcheck.tools.pump_study.core.judge import Judge
from pumpcheck.tools.pump_study.core.measures import CandidateMeasure
from pumpcheck.tools.pump_study.core.result import RankedType

# So many of the likeliest are worked out as offers are.
MOST_TRIED = 16


def ranked_types(judge: Judge, catalogue: Catalogue) -> tuple[RankedType, ...]:
    """Where none can work, return the nearest misses."""

    def tried(index: int) -> RankedType:
        listed = catalogue.types[index]
        offer = MeasureInput(
            name=listed.name,
            changes=("new_pump",),
            investment=listed.price,
            motor_efficiency_pct=listed.motor_efficiency_pct,
            curve=listed.points,
        )
        result = judge.result_of(CandidateMeasure(offer, listed.pump, True), in_short=True)
        return RankedType(key=listed.key, measure=result)

    shortfalls, energies = _at_a_glance(judge, catalogue)
    annuity = annuity_factor(years=judge.constants.pump_life_years, discount_rate=judge.rate)
    costs = catalogue.prices + annuity * energies * judge.today_cost / judge.today_kwh
    order = cheapest_first(costs, energies)
    likely = map(tried, order[shortfalls[order] == 0][:MOST_TRIED])
    working = sorted(
        (each for each in likely if each.measure.feasible),
        key=lambda each: (each.measure.life_cycle_cost or np.inf, each.measure.energy_kwh_a),
    )
    return tuple(working[:MOST_RANKED] or map(tried, shortfalls.argsort()[:MOST_MISSES]))


def _at_a_glance(judge: Judge, catalogue: Catalogue) -> tuple[Array, Array]:
    """For all types at once: by what share each misses the duty, and about what it would use."""
    plant, pumps = judge.plant, catalogue.pumps
    system, curve, has_converter = plant.open_system, pumps.curve, plant.setup.has_converter
    motors = np.nan_to_num(
        catalogue.column("motor_efficiency_pct") / PERCENT, nan=plant.setup.motor_efficiency
    )
    if judge.given.service == "flow":
        flow_l_s = max(duty.flow_l_s for duty in judge.today)
        lacking_head = 1 - curve.head_m(flow_l_s) / system.head_m(flow_l_s)
        shortfalls = np.maximum(lacking_head, flow_l_s / pumps.max_flow_l_s - 1)
        energies = sum(
            duty.hours_per_year
            * curve.power_kw(duty.flow_l_s, _speeds(judge, curve, duty.flow_l_s))
            for duty in judge.today
        )
        return np.maximum(shortfalls, 0), np.abs(energies) / motors

    new_pump = MeasureInput(changes=("new_pump",))
    least_l_s = Chooser(plant, new_pump, None, judge.most_hours).least_flow_l_s
    flows = system.flows_l_s(curve)
    lacking_head = 1 - curve.head_m(least_l_s) / system.head_m(least_l_s)
    slowest_l_s = np.minimum(flows, least_l_s) if has_converter else flows
    speeds = _speeds(judge, curve, slowest_l_s)
    shortfalls = np.maximum.reduce(
        [
            np.minimum(lacking_head, 1),
            1 - flows / pumps.min_flow_l_s,
            slowest_l_s / speeds / pumps.max_flow_l_s - 1,
        ]
    )
    hours = (
        plant.measured.flow_l_s * judge.given.audit.hours_per_year / np.maximum(slowest_l_s, 1e-6)
    )
    # Those that lift no water at all differ by the head that they lack.
    shortfalls += np.where(flows > 0, 0, np.abs(lacking_head))
    return np.maximum(shortfalls, 0), hours * np.abs(curve.power_kw(slowest_l_s, speeds)) / motors


def _speeds(judge: Judge, curve: Any, flows_l_s: Any) -> Any:
    if not judge.plant.setup.has_converter:
        return 1.0
    least = judge.plant.setup.tables.pump_study_constants.least_speed_pct / PERCENT
    return np.clip(curve.speeds_for(flows_l_s, judge.plant.open_system.head_m(flows_l_s)), least, 1)
