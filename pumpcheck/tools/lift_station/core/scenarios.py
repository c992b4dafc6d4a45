"""Running each of the six scenarios, and what it saves against today."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.economics import payback_years
from pumpcheck.core.progress import Progress
from pumpcheck.core.series import STEP_S, clock_text
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.calibration import Fit, logged_trace
from pumpcheck.tools.lift_station.core.capacity import capacity_l_s
from pumpcheck.tools.lift_station.core.causes import Cause, pumping_level_m, split_saving
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.logged_steps import History
from pumpcheck.tools.lift_station.core.optimum import optimum
from pumpcheck.tools.lift_station.core.result import Scenario, Trade
from pumpcheck.tools.lift_station.core.rule import two_point_stages
from pumpcheck.tools.lift_station.core.simulation import run_rule
from pumpcheck.tools.lift_station.core.trace import Task, Trace
from pumpcheck.tools.lift_station.core.trials import storm_reserve
from pumpcheck.tools.lift_station.core.tuning import NarrowBand, TunedRule, tune_rule

OPTIMA = ("flexible", "fixed_level", "fixed_speed")
FIXED_LEVEL_BAND_M = 0.05
# A PLC reacts at once. A third of a minute comes close, and keeps a year quick to simulate.
RULE_PARTS = 3
MOST_PARTS = 4
# More would need more than 1 GB for a year's log.
SIDE_BY_SIDE = 2
TRADED_START_COSTS = (0, 0.1, 0.3, 1, 3, 10)
POOR_FIT = 0.1
# A model that misses the log by more than this states no saving.
FAR_OFF = 0.25
# Even a model that fits cannot tell this share of today's energy from its own error.
LEAST_ERROR = 0.03


def run_scenarios(
    wanted: Sequence[str],
    inputs: StationInput,
    task: Task,
    history: History,
    progress: Progress,
    *,
    has_dated_prices: bool,
) -> tuple[dict[str, Trace], TunedRule | NarrowBand | None]:
    """Return the scenarios that can be run at all, and what the search for a rule found."""
    shares = dict.fromkeys(wanted, 0.0)

    def run(key: str) -> Trace | TunedRule | NarrowBand | None:
        def advance(share: float, best_cost: float | None = None) -> None:
            shares[key] = share
            progress(sum(shares.values()) / len(shares))

        advance(0)
        if key == "rule":
            # A log's prices never come again, so a rule that was tuned to them would only be lucky.
            priced = task.at_one_price() if has_dated_prices else task
            found: Trace | TunedRule | NarrowBand | None = tune_rule(
                priced.finer(RULE_PARTS), advance
            )
        else:
            found = _run(key, inputs, task, history, advance)
        advance(1)
        return found

    # The compiled steps let go of Python's lock, so scenarios gain from running side by side.
    with ThreadPoolExecutor(SIDE_BY_SIDE) as pool:
        slowest_first = sorted(wanted, key=lambda key: key not in ("flexible", "rule"))
        outcomes = dict(zip(slowest_first, pool.map(run, slowest_first), strict=True))
    rule = outcomes.get("rule")
    assert not isinstance(rule, Trace)
    outcomes["rule"] = rule.trace if isinstance(rule, TunedRule) else None
    return {key: trace for key in wanted if isinstance(trace := outcomes[key], Trace)}, rule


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
    return run_rule(task, stages)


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
        pumping_level_m=pumping_level_m(trace),
        reserve=storm_reserve(trace),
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


def baseline_among(scenarios: dict[str, Scenario | None]) -> str | None:
    """Today is what the log shows, else the usual control, if the curves hold for that."""
    if scenarios["logged"]:
        return "logged"
    usual = scenarios["two_point"]
    return "two_point" if usual and not usual.broken_limits.keys() & {"flow_range"} else None


def model_error_of(
    logged: Trace | None, fit: Fit | None, metered_kwh_m3: float | None
) -> float | None:
    """Return the largest share by which the model misses the log, where that can be seen."""
    errors = [fit.flow_error_l_s / fit.mean_flow_l_s] if fit else []
    if logged:
        task, pumped_m3 = logged.task, logged.flow_l_s.sum() * logged.task.m3_per_l_s
        first_m3, last_m3 = task.plant.sump.volume_m3(logged.level_m[[0, -1]])
        inflow_m3 = task.inflow_l_s.sum() * task.m3_per_l_s
        errors.append(abs(pumped_m3 + last_m3 - first_m3 - inflow_m3) / inflow_m3)
        if not pumped_m3:
            errors.append(1.0)
        elif metered_kwh_m3:
            errors.append(abs(logged.energy_kwh / pumped_m3 / metered_kwh_m3 - 1))
    return float(max(errors)) if errors else None


def with_saving(
    scenario: Scenario, today: Scenario, per_year: float, inputs: StationInput, co2_kg_kwh: float
) -> Scenario:
    """Return ΔW = (W_today − W) · a year / the log's length, which takes the log as typical."""
    kwh = ((today.compared_energy_kwh or 0) - (scenario.compared_energy_kwh or 0)) * per_year
    cost = payback = None
    if today.compared_cost is not None and scenario.compared_cost is not None:
        cost = (today.compared_cost - scenario.compared_cost) * per_year
        if inputs.investment:
            payback = payback_years(investment=inputs.investment, saving_per_year=cost)
    return replace(
        scenario,
        saving_kwh_a=kwh,
        saving_cost_a=cost,
        saving_co2_kg_a=kwh * co2_kg_kwh,
        payback_years=payback,
    )


def with_band(
    scenario: Scenario, today: Scenario, per_year: float, model_error: float | None
) -> Scenario:
    """Give the saving a band of ± (3 % of today's energy + the model's error · the saving).

    Our own rule, which does not cover an untypical log. A model that no log has checked is taken to
    be just short of a poor fit.
    """
    saving_kwh_a = scenario.saving_kwh_a or 0
    half_kwh_a = LEAST_ERROR * (today.compared_energy_kwh or 0) * per_year
    half_kwh_a += abs(saving_kwh_a) * (POOR_FIT if model_error is None else model_error)
    band = (saving_kwh_a - half_kwh_a, saving_kwh_a + half_kwh_a)
    return replace(scenario, saving_band_kwh_a=band)


def saving_causes(
    traces: dict[str, Trace],
    scenarios: dict[str, Scenario | None],
    baseline: str | None,
    per_year: float,
) -> tuple[Cause, ...]:
    rule, today = scenarios["rule"], scenarios.get(baseline or "")
    if not (baseline and rule and today and today.compared_energy_kwh) or rule.saving_kwh_a is None:
        return ()
    return split_saving(
        traces[baseline],
        traces["rule"],
        today_kwh_a=today.compared_energy_kwh * per_year,
        today_cost_a=None if today.compared_cost is None else today.compared_cost * per_year,
        saving_kwh_a=rule.saving_kwh_a,
        saving_cost_a=rule.saving_cost_a,
    )
