"""A dispatch study: one demand in full, and over a year's demands the staging table and saving."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.economics import payback_years
from pumpcheck.core.fields import refusal
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.core.units import DAYS_PER_YEAR, SECONDS_PER_HOUR
from pumpcheck.tools.network.core.dispatch import Dispatcher
from pumpcheck.tools.network.core.inputs import DemandFactor, NetworkInput, ZonePump
from pumpcheck.tools.network.core.result import (
    DemandStage,
    Dispatch,
    Lineup,
    PressureChange,
    Solution,
    YearlySaving,
)
from pumpcheck.tools.network.core.solve import solve_zone
from pumpcheck.tools.network.core.zone import Zone, zone_from

RUNNERS_UP = 4
STAGES = 12
# Of the rated speed, for a converter on a throttled pump that states no lowest speed.
ASSUMED_LOWEST_SPEED = 0.6
# Metered power outside these multiples of the optimum is more likely a fault than a finding.
PLAUSIBLE_METERED = (0.95, 3.0)


def metered(given: NetworkInput, total_m3_h: float) -> Lineup | None:
    """Return the power that was metered at this demand. Several rows count by their hours."""
    readings = [
        (row.measured_power_kw, max(row.hours_per_year, 1e-9))
        for row in given.demand_hours
        if row.measured_power_kw and abs(row.total_demand_m3_h - total_m3_h) < 1e-6
    ]
    if not readings:
        return None
    powers_kw, hours = zip(*readings, strict=True)
    return Lineup(float(np.average(powers_kw, weights=hours)), {})


def modelled(
    pumps: Sequence[ZonePump],
    dispatcher: Dispatcher,
    demands: Array,
    hold: tuple[str, float],
    best_held: Lineup | None,
) -> Lineup | None:
    """Return the first stage that holds the head. With no stages, assume the best choice."""
    teams = list(dict.fromkeys(_stage_teams(pumps)))
    for team in teams:
        if found := dispatcher.best(demands, hold, only=team):
            return found[0]
    return None if teams else best_held


def _stage_teams(pumps: Sequence[ZonePump]) -> Iterator[tuple[int, ...]]:
    """Yield the stages as stated, and then with the pumps of earlier stages swapped out.

    The latter serve a demand that is too much for one stage, and too little for the next one's
    pumps together.
    """
    first_stages = {pump.stage for pump in pumps if pump.stage}
    stages = sorted(first_stages.union(*(pump.listed_stages for pump in pumps)))
    for stage in stages:
        yield tuple(index for index, pump in enumerate(pumps) if pump.runs_in(stage))
    for position, stage in enumerate(stages):
        for last_stopped in stages[:position]:
            yield tuple(
                index
                for index, pump in enumerate(pumps)
                if pump.runs_in(stage) and (pump.stage or stage) > last_stopped
            )


def dispatch_zone(zone: Zone, demands: Array) -> tuple[Dispatch, Solution | None]:
    """With a head to hold, the answer is the best at that head, and `optimum` the free one."""
    dispatcher, hold = Dispatcher(zone), hold_of(zone)
    ranked = dispatcher.best(demands, hold, count=1 + RUNNERS_UP)
    best = ranked[0] if ranked else None
    solution = _solved(zone, demands, best) if best else None
    total_m3_h = float(demands.sum() * SECONDS_PER_HOUR)
    today = metered(zone.given, total_m3_h)
    if hold and not today:
        today = modelled(zone.given.pumps, dispatcher, demands, hold, best)
    found = Dispatch(
        total_demand_m3_h=total_m3_h,
        power_kw=best.power_kw if best else None,
        speeds_rpm=best.speeds_rpm if best else {},
        heads_m=solution.heads_m if solution else {},
        flows_m3_h={pump.id: solution.flows_m3_h[pump.id] for pump in zone.given.pumps}
        if solution
        else {},
        alternatives=tuple(ranked[1:]),
        optimum=_first(dispatcher.best(demands)) if hold else best,
        today=today,
        throttled=best.throttled if best else {},
        demands_m3_h={
            node.id: float(demand * SECONDS_PER_HOUR)
            for node, demand in zip(zone.given.nodes, demands, strict=False)
        },
        warnings=() if best else ("no_lineup",),
    )
    return found, solution


def with_staging(
    found: Dispatch, zone: Zone, *, co2_kg_kwh: float, progress: Progress = unwatched
) -> Dispatch:
    given, dispatcher, converted = zone.given, Dispatcher(zone), _with_converters(zone)
    hours = _hours_by_demand(given, float(zone.demands.sum() * SECONDS_PER_HOUR))
    stages: list[DemandStage] = []
    for total_m3_h in sorted(hours):
        progress(len(stages) / len(hours))
        stages.append(_stage(zone, dispatcher, converted, total_m3_h, hours[total_m3_h]))

    today_kwh = best_kwh = converted_kwh = 0.0
    for stage in stages:
        if stage.today and stage.optimum and stage.hours_per_year:
            today_kwh += stage.hours_per_year * stage.today.power_kw
            best_kwh += stage.hours_per_year * stage.optimum.power_kw
            converted_kwh += (
                stage.hours_per_year * (stage.with_converters or stage.optimum).power_kw
            )
    warnings = (*found.warnings, *_warnings(given, stages))
    found = replace(found, staging=tuple(stages), warnings=warnings)
    if not today_kwh:
        return found
    saving = _priced(today_kwh - best_kwh, given, co2_kg_kwh)
    return replace(
        found,
        today_kwh_a=today_kwh,
        saving_kwh_a=saving.kwh,
        saving_cost_a=saving.cost,
        saving_co2_kg_a=saving.co2_kg,
        payback_years=saving.payback_years,
        converter_saving=_priced(today_kwh - converted_kwh, given, co2_kg_kwh)
        if converted
        else None,
    )


def hourly_factors(pattern: tuple[DemandFactor, ...]) -> list[float]:
    """A factor holds until the next row's hour, and the last one over midnight."""
    starts = [row.from_hour for row in pattern]
    return (
        [pattern[begun - 1].factor for begun in np.searchsorted(starts, range(24), "right")]
        if pattern
        else [1.0] * 24
    )


def hold_of(zone: Zone) -> tuple[str, float] | None:
    given = zone.given
    if given.hold_head_m is None:
        return None
    if given.hold_node not in {node.id for node in given.nodes}:
        raise refusal("hold_node", "unknown_node", name=given.hold_node)
    return given.hold_node, given.hold_head_m


def _first(lineups: list[Lineup]) -> Lineup | None:
    return lineups[0] if lineups else None


def _stage(
    zone: Zone,
    dispatcher: Dispatcher,
    converted: Zone | None,
    total_m3_h: float,
    hours: float | None,
) -> DemandStage:
    demands, hold = zone.scaled_demands(total_m3_h), hold_of(zone)
    best = _first(dispatcher.best(demands))
    held = _first(dispatcher.best(demands, hold)) if hold else None
    if best and held and math.isclose(best.power_kw, held.power_kw, rel_tol=1e-6):
        best = held  # behind a control valve, less pressure saves nothing
    staged = modelled(zone.given.pumps, dispatcher, demands, hold, held) if hold else None
    reading = metered(zone.given, total_m3_h)
    solution = _solved(zone, demands, best) if best else None
    before = _solved(zone, demands, lineup) if (lineup := staged or held) else None
    heads_m = solution.heads_m if solution else {}
    unthrottled = _first(Dispatcher(converted).best(demands)) if converted else None
    return DemandStage(
        total_demand_m3_h=total_m3_h,
        hours_per_year=hours,
        optimum=best,
        held=held,
        today=reading or staged,
        works_heads_m={pump.to: heads_m.get(pump.to) for pump in zone.given.pumps},
        is_metered=reading is not None,
        pressure=_pressure_change(solution, before) if solution else None,
        with_converters=unthrottled,
        converter_pressure=_pressure_change(_solved(converted, demands, unthrottled), before)
        if converted and unthrottled
        else None,
    )


def _solved(zone: Zone, demands: Array, lineup: Lineup) -> Solution:
    """A control valve counts as more resistance of its pump."""
    valves = {
        name: valve.loss_m / (valve.flow_m3_h / SECONDS_PER_HOUR) ** 2
        for name, valve in lineup.throttled.items()
    }
    if valves:
        pumps = tuple(
            replace(pump, resistance_s2_m5=pump.resistance_s2_m5 + valves.get(pump.id, 0))
            for pump in zone.given.pumps
        )
        zone = replace(zone, given=replace(zone.given, pumps=pumps))
    return solve_zone(zone, demands, lineup.speeds_rpm)


def _with_converters(zone: Zone) -> Zone | None:
    if not any(pump.throttled for pump in zone.given.pumps):
        return None
    pumps = tuple(
        replace(
            pump,
            throttled=None,
            min_speed_rpm=pump.min_speed_rpm or ASSUMED_LOWEST_SPEED * pump.rated_speed_rpm,
            max_speed_rpm=None,
        )
        if pump.throttled
        else pump
        for pump in zone.given.pumps
    )
    return zone_from(replace(zone.given, pumps=pumps))


def _pressure_change(after: Solution, before: Solution | None) -> PressureChange | None:
    pressures_m = after.supply_pressures_m
    if not pressures_m:
        return None
    lowest = min(pressures_m, key=pressures_m.__getitem__)
    change = PressureChange(lowest_node=lowest, lowest_m=pressures_m[lowest])
    if before is None:
        return change
    today_m = before.supply_pressures_m
    drop_m, node = max((today_m[name] - pressures_m[name], name) for name in pressures_m)
    return replace(change, today_lowest_m=min(today_m.values()), drop_node=node, drop_m=drop_m)


def _priced(kwh: float, given: NetworkInput, co2_kg_kwh: float) -> YearlySaving:
    cost = kwh * given.price_per_kwh if given.price_per_kwh else None
    payback = None
    if cost and given.investment:
        payback = payback_years(investment=given.investment, saving_per_year=cost)
    return YearlySaving(kwh=kwh, cost=cost, co2_kg=kwh * co2_kg_kwh, payback_years=payback)


def _warnings(given: NetworkInput, stages: Sequence[DemandStage]) -> list[str]:
    counted = [stage for stage in stages if stage.hours_per_year]
    has_hold, is_metered = bool(given.hold_node), any(stage.is_metered for stage in stages)
    lacks_today = any(stage.optimum and not stage.today for stage in counted)
    multiples = [
        stage.today.power_kw / stage.optimum.power_kw
        for stage in stages
        if stage.is_metered and stage.today and stage.optimum and stage.optimum.power_kw
    ]
    holds = {
        "stages_missing": any(not stage.optimum for stage in counted) or (lacks_today and has_hold),
        "partly_metered": lacks_today and is_metered and not has_hold,
        "metered_below_optimum": min(multiples, default=1) < PLAUSIBLE_METERED[0],
        "metered_far_above_optimum": max(multiples, default=1) > PLAUSIBLE_METERED[1],
        "no_habit": not (has_hold or is_metered),
        "no_demand_hours": not counted,
        "part_load_losses_off": not given.part_load_losses,
    }
    return [code for code in holds if holds[code]]


def _hours_by_demand(given: NetworkInput, usual_m3_h: float) -> dict[float, float | None]:
    hours = defaultdict[float, float](float)
    for row in given.demand_hours:
        hours[row.total_demand_m3_h] += row.hours_per_year
    if given.demand_pattern and not hours:
        for factor in filter(None, hourly_factors(given.demand_pattern)):
            hours[round(factor * usual_m3_h, 1)] += DAYS_PER_YEAR
    return dict(hours) or dict.fromkeys(
        float(f"{share * usual_m3_h:.2g}") for share in np.linspace(0.1, 1.2, STAGES)
    )
