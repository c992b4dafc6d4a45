"""A dispatch study: one demand in full, and over a year's demands the staging table and saving."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pumpcheck.core.economics import payback_years
from pumpcheck.core.fields import refusal
from pumpcheck.core.network.dispatch import Dispatcher
from pumpcheck.core.network.inputs import DemandFactor, NetworkInput
from pumpcheck.core.network.result import Dispatch, Lineup, Solution, Stage
from pumpcheck.core.network.solve import solve_zone
from pumpcheck.core.network.zone import Zone
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.core.series import Array
from pumpcheck.core.units import DAYS_PER_YEAR, SECONDS_PER_HOUR

RUNNERS_UP = 4
STAGES = 12


def dispatch_zone(zone: Zone, demands: Array) -> tuple[Dispatch, Solution | None]:
    """With a head to hold, the answer is the best at that head, and `optimum` the free one."""
    dispatcher, hold = Dispatcher(zone), hold_of(zone)
    ranked = dispatcher.best(demands, hold, count=1 + RUNNERS_UP)
    best = ranked[0] if ranked else None
    solution = solve_zone(zone, demands, best.speeds_rpm) if best else None
    found = Dispatch(
        total_demand_m3_h=float(demands.sum() * SECONDS_PER_HOUR),
        power_kw=best.power_kw if best else None,
        speeds_rpm=best.speeds_rpm if best else {},
        heads_m=solution.heads_m if solution else {},
        flows_m3_h={each.id: solution.flows_m3_h[each.id] for each in zone.given.pumps}
        if solution
        else {},
        alternatives=tuple(ranked[1:]),
        optimum=_first(dispatcher.best(demands)) if hold else best,
        today=_today(zone, dispatcher, demands, best) if hold else None,
        demands_m3_h={
            each.id: float(demand * SECONDS_PER_HOUR)
            for each, demand in zip(zone.given.nodes, demands, strict=False)
        },
        warnings=() if best else ("no_lineup",),
    )
    return found, solution


def with_staging(
    found: Dispatch, zone: Zone, *, co2_kg_kwh: float, progress: Progress = unwatched
) -> Dispatch:
    given, dispatcher, hold = zone.given, Dispatcher(zone), hold_of(zone)
    hours = _hours_by_demand(given, float(zone.demands.sum() * SECONDS_PER_HOUR))
    stages = []
    for done, total_m3_h in enumerate(sorted(hours)):
        progress(done / len(hours))
        demands = zone.scaled_demands(total_m3_h)
        best = _first(dispatcher.best(demands))
        held = _first(dispatcher.best(demands, hold)) if hold else None
        stages.append(
            Stage(
                total_demand_m3_h=total_m3_h,
                hours_per_year=hours[total_m3_h],
                optimum=best,
                held=held,
                today=_today(zone, dispatcher, demands, held) if hold else None,
                works_heads_m=_works_heads_m(zone, demands, best),
            )
        )

    pairs = [
        (each.hours_per_year or 0, each.today.power_kw, each.optimum.power_kw)
        for each in stages
        if each.today and each.optimum
    ]
    today_kwh, best_kwh = (sum(row[0] * row[column] for row in pairs) for column in (1, 2))
    kwh = today_kwh - best_kwh if today_kwh else None
    cost = kwh * given.price_per_kwh if kwh is not None and given.price_per_kwh else None
    holds = {
        "stages_missing": any(
            each.hours_per_year and not (each.optimum and (each.today or not hold))
            for each in stages
        ),
        "no_habit": not hold,
        "no_demand_hours": not any(hours.values()),
        "part_load_losses_off": not given.part_load_losses,
    }
    return replace(
        found,
        staging=tuple(stages),
        today_kwh_a=today_kwh or None,
        saving_kwh_a=kwh,
        saving_cost_a=cost,
        saving_co2_kg_a=kwh and kwh * co2_kg_kwh,
        payback_years=payback_years(investment=given.investment, saving_per_year=cost)
        if cost and given.investment
        else None,
        warnings=(*found.warnings, *(code for code in holds if holds[code])),
    )


def hourly_factors(pattern: tuple[DemandFactor, ...]) -> list[float]:
    """A factor holds until the next row's hour, and the last one over midnight."""
    starts = [each.from_hour for each in pattern]
    return (
        [pattern[at - 1].factor for at in np.searchsorted(starts, range(24), "right")]
        if pattern
        else [1.0] * 24
    )


def hold_of(zone: Zone) -> tuple[str, float] | None:
    given = zone.given
    if given.hold_head_m is None:
        return None
    if given.hold_node not in {each.id for each in given.nodes}:
        raise refusal("hold_node", "unknown_node", name=given.hold_node)
    return given.hold_node, given.hold_head_m


def _first(lineups: list[Lineup]) -> Lineup | None:
    return lineups[0] if lineups else None


def _today(
    zone: Zone, dispatcher: Dispatcher, demands: Array, best_held: Lineup | None
) -> Lineup | None:
    """Add stage after stage until the head holds. With no stages, assume the best choice."""
    stages = sorted({each.stage for each in zone.given.pumps if each.stage})
    for last in stages:
        pumps = [
            at for at, each in enumerate(zone.given.pumps) if each.stage and each.stage <= last
        ]
        if found := dispatcher.best(demands, hold_of(zone), only=pumps):
            return found[0]
    return None if stages else best_held


def _works_heads_m(zone: Zone, demands: Array, lineup: Lineup | None) -> dict[str, float | None]:
    heads_m = solve_zone(zone, demands, lineup.speeds_rpm).heads_m if lineup else {}
    return {each.to: heads_m.get(each.to) for each in zone.given.pumps}


def _hours_by_demand(given: NetworkInput, usual_m3_h: float) -> dict[float, float | None]:
    hours = Counter[float]()
    for each in given.demand_hours:
        hours[each.total_demand_m3_h] += round(each.hours_per_year)
    if given.demand_pattern and not hours:
        for factor in filter(None, hourly_factors(given.demand_pattern)):
            hours[round(factor * usual_m3_h, 1)] += DAYS_PER_YEAR
    return dict(hours) or dict.fromkeys(
        float(f"{share * usual_m3_h:.2g}") for share in np.linspace(0.1, 1.2, STAGES)
    )
