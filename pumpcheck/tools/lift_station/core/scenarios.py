"""Running each of the six scenarios, and summing it up."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.progress import Progress, part_of
from pumpcheck.core.series import STEP_S, clock_text
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.calibration import logged_trace
from pumpcheck.tools.lift_station.core.capacity import capacity_l_s
from pumpcheck.tools.lift_station.core.causes import pumping_level_m
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.logged_steps import History
from pumpcheck.tools.lift_station.core.optimum import optimum
from pumpcheck.tools.lift_station.core.result import ChartDay, Scenario, Trade
from pumpcheck.tools.lift_station.core.rule import run_rule, two_point_stages
from pumpcheck.tools.lift_station.core.task import Task
from pumpcheck.tools.lift_station.core.trace import Trace
from pumpcheck.tools.lift_station.core.trials import storm_reserve
from pumpcheck.tools.lift_station.core.tuning import NarrowBand, TunedRule, tune_rule

OPTIMA = ("flexible", "fixed_level", "fixed_speed")
FIXED_LEVEL_BAND_M = 0.05
# A PLC reacts at once. A third of a minute comes close, and keeps a year quick to simulate.
RULE_PARTS = 3
MOST_PARTS = 4
TRADED_START_COSTS = (0, 0.1, 0.3, 1, 3, 10)
DAY_POINTS = 720


def run_scenarios(
    wanted: Sequence[str], inputs: StationInput, task: Task, history: History, progress: Progress
) -> tuple[dict[str, Trace], TunedRule | NarrowBand | None]:
    """Return the scenarios that can be run at all, and what the search for a rule found."""
    traces, rule = {}, None
    for number, key in enumerate(wanted):
        share = part_of(progress, number / len(wanted), (number + 1) / len(wanted))
        share(0)
        if key == "rule":
            # A log's prices never come again, so a rule that was tuned to them would only be lucky.
            priced = task if history.price_per_kwh is None else task.at_one_price()
            rule = tune_rule(priced.finer(RULE_PARTS), share)
            trace = rule.trace if isinstance(rule, TunedRule) else None
        else:
            trace = _run(key, inputs, task, history, share)
        if trace:
            traces[key] = trace
    return traces, rule


def _run(
    key: str, inputs: StationInput, task: Task, history: History, progress: Progress
) -> Trace | None:
    if key == "logged":
        return logged_trace(history, task)
    if key in ("two_point", "fixed_speed"):
        task = replace(task, plant=task.plant.without_converters())
    if key == "fixed_level":
        low_m = max(task.start_level_m - FIXED_LEVEL_BAND_M, task.min_level_m)
        task = replace(
            task,
            min_level_m=low_m,
            max_level_m=min(task.start_level_m + FIXED_LEVEL_BAND_M, task.max_level_m),
        )
    if not capacity_l_s(task):
        return None
    if key in OPTIMA:
        return optimum(_in_fitting_steps(task), progress)
    task = task.finer(RULE_PARTS)
    stages = two_point_stages(task, inputs.two_point_on_m, inputs.two_point_off_m)
    return run_rule(task, stages, progress)


def _in_fitting_steps(task: Task) -> Task:
    """Shorten the step where one pump would take most of the band in a minute."""
    least_l_s = min(
        pump.min_flow_l_s if pump.has_converter else pump.max_flow_l_s for pump in task.plant.pumps
    )
    band_m3 = np.ptp(task.volume_grid_m3(1))
    return task.finer(
        min(max(math.ceil(1.4 * least_l_s * task.m3_per_l_s / band_m3), 1), MOST_PARTS)
    )


def scenario_from(
    key: str, trace: Trace | None, history: History, prices: Array | None
) -> Scenario:
    if trace is None:
        return Scenario(
            feasible=False, broken_limits={"flow_range": clock_text(history.clock_s[0])}
        )
    task, parts = trace.task, round(STEP_S / trace.task.step_s)
    broken = trace.broken_limits(must_end_low=key in OPTIMA)
    share = 1.0 if key in OPTIMA else trace.water_share
    cost = None
    if prices is not None:
        cost = float(trace.power_kw @ prices.repeat(parts)) * task.step_s / SECONDS_PER_HOUR * share
    return Scenario(
        feasible=not broken,
        broken_limits={
            limit: clock_text(history.clock_s[step // parts]) for limit, step in broken.items()
        },
        energy_kwh=trace.energy_kwh,
        compared_energy_kwh=trace.energy_kwh * share,
        compared_cost=cost,
        starts=int(trace.started.sum()),
        min_level_m=float(trace.level_m.min()),
        max_level_m=float(trace.level_m.max()),
        end_level_m=float(trace.level_m[-1]),
        excess_m3=float(trace.excess_m3.sum()),
        day=_first_day(trace),
        pumping_level_m=pumping_level_m(trace),
        reserve=storm_reserve(trace),
    )


def _first_day(trace: Trace) -> ChartDay:
    steps = min(trace.task.steps, round(SECONDS_PER_DAY / trace.task.step_s))
    shown = np.arange(0, steps, math.ceil(steps / DAY_POINTS))

    def thinned(values: Array, decimals: int) -> tuple[float, ...]:
        return tuple(values[shown].round(decimals).tolist())

    return ChartDay(
        hours=thinned(np.arange(steps, dtype=np.float64) * trace.task.step_s / SECONDS_PER_HOUR, 3),
        inflow_l_s=thinned(trace.task.inflow_l_s, 1),
        level_m=thinned(trace.level_m, 3),
        running=thinned(trace.running[:steps].sum(axis=1).astype(float), 0),
        power_kw=thinned(trace.power_kw, 2),
    )


def trade_off_of(task: Task) -> tuple[Trade, ...]:
    day = _in_fitting_steps(task.at_one_price().excerpt(0, round(SECONDS_PER_DAY / task.step_s)))
    trades = []
    for factor in TRADED_START_COSTS:
        cost_kwh = factor * (task.start_cost_kwh or 0.1)
        trace = optimum(replace(day, start_cost_kwh=cost_kwh))
        if not trace.broken_limits(must_end_low=True):
            trades.append(Trade(cost_kwh, trace.energy_kwh, int(trace.started.sum())))
    return tuple(trades)
