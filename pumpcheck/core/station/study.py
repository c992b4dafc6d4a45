"""A lift-station study from inputs and log to its six scenarios."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.economics import payback_years
from pumpcheck.core.fields import require_valid
from pumpcheck.core.progress import Progress, part_of, unwatched
from pumpcheck.core.series import STEP_S, Array, Log, clock_text
from pumpcheck.core.station.calibration import Fit, fit_model, logged_trace
from pumpcheck.core.station.capacity import capacity_l_s, mismatches, overloads
from pumpcheck.core.station.history import History, history_from, log_facts
from pumpcheck.core.station.inputs import StationInput
from pumpcheck.core.station.optimum import optimum
from pumpcheck.core.station.plant import Plant, plant_from
from pumpcheck.core.station.result import SCENARIOS, Day, Scenario, StationResult, Trade
from pumpcheck.core.station.rule import Stage, run_rule, two_point_stages
from pumpcheck.core.station.task import Task
from pumpcheck.core.station.trace import Trace
from pumpcheck.core.station.tuning import best_rule
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR, SECONDS_PER_YEAR

OPTIMA = ("flexible", "fixed_level", "fixed_speed")
FIXED_LEVEL_BAND_M = 0.05
# A PLC reacts at once. A third of a minute comes close, and keeps a year quick to simulate.
RULE_PARTS = 3
MOST_PARTS = 4
TRADED_START_COSTS = (0, 0.1, 0.3, 1, 3, 10)
POOR_FIT = 0.1
SHORT_LOG_DAYS = 28
DAY_POINTS = 720


@dataclass(frozen=True)
class Study:
    result: StationResult
    plan: Trace | None
    clock_s: Array


def study_station(
    inputs: StationInput,
    log: Log,
    *,
    co2_kg_kwh: float,
    wanted: Sequence[str] = SCENARIOS,
    progress: Progress = unwatched,
) -> Study:
    require_valid(inputs)
    plant = plant_from(inputs)
    history = history_from(log, plant, sump_floor_m=inputs.sump_floor_m)
    plant, fit = fit_model(plant, history, calibrate=inputs.calibrate)
    prices = _prices(inputs, history.clock_s)
    task = task_for(inputs, plant, history, prices)
    capacity = capacity_l_s(task)

    scenarios: dict[str, Scenario | None] = dict.fromkeys(SCENARIOS)
    plan, stages = None, []
    for done, key in enumerate(wanted):
        share = part_of(progress, 0.95 * done / len(wanted), 0.95 * (done + 1) / len(wanted))
        share(0)
        trace, found_stages = _run(key, inputs, task, history, share)
        stages += found_stages
        plan = trace if key == "flexible" else plan
        if trace or key != "logged":
            scenarios[key] = _scenario(key, trace, history, prices)

    baseline = _baseline(scenarios)
    per_year = SECONDS_PER_YEAR / (task.steps * task.step_s)
    for key, scenario in scenarios.items():
        today = scenarios[baseline] if baseline else None
        if today and scenario and scenario.feasible and key not in (baseline, "logged"):
            scenarios[key] = _with_saving(scenario, today, per_year, inputs, co2_kg_kwh)

    result = StationResult(
        start=clock_text(history.clock_s[0]),
        end=clock_text(history.clock_s[-1] + STEP_S),
        duration_h=task.steps * STEP_S / SECONDS_PER_HOUR,
        left_out_h=history.left_out_h,
        volume_m3=float(task.inflow_l_s.sum() * task.m3_per_l_s),
        static_head_m=plant.static_head_m,
        single_resistance_s2_m5=plant.single_resistance_s2_m5,
        common_resistance_s2_m5=plant.common_resistance_s2_m5,
        power_factor=plant.power_factor,
        capacity_l_s=capacity,
        mismatches=mismatches(plant, task.min_level_m, task.max_level_m),
        overloads=overloads(task, history.clock_s, capacity) if capacity else (),
        log=log_facts(history, plant),
        fit=fit,
        baseline=baseline,
        scenarios=scenarios,
        rule=tuple(stages),
        rule_step_s=STEP_S / RULE_PARTS,
        trade_off=_trade_off(task) if plan and len(wanted) == len(SCENARIOS) else (),
        warnings=(),
        log_notes=log.notes,
    )
    warnings = _warnings(inputs, result, history, fit, is_whole=len(wanted) == len(SCENARIOS))
    return Study(replace(result, warnings=warnings), plan, history.clock_s)


def _prices(inputs: StationInput, clock_s: Array) -> Array | None:
    if not inputs.tariff:
        return None if inputs.price_per_kwh is None else np.full(len(clock_s), inputs.price_per_kwh)
    hours = clock_s % SECONDS_PER_DAY / SECONDS_PER_HOUR
    # Before the first row, the last one's price still holds from the evening.
    row = np.searchsorted([each.from_hour for each in inputs.tariff], hours, side="right") - 1
    return np.asarray(np.array([each.price_per_kwh for each in inputs.tariff])[row])


def task_for(inputs: StationInput, plant: Plant, history: History, prices: Array | None) -> Task:
    low_m, high_m = inputs.min_level_m, inputs.max_level_m
    logged_m = float(
        np.clip(np.nan_to_num(history.level_m[0], nan=(low_m + high_m) / 2), low_m, high_m)
    )
    return Task(
        plant=plant,
        step_s=STEP_S,
        inflow_l_s=history.inflow_l_s,
        weights=np.ones(len(history.clock_s)) if prices is None else prices / prices.mean(),
        min_level_m=low_m,
        max_level_m=high_m,
        start_level_m=logged_m if inputs.start_level_m is None else inputs.start_level_m,
        start_running=inputs.start_running,
        max_running=inputs.max_running or len(plant.type_of),
        max_starts_per_hour=inputs.max_starts_per_hour,
        start_cost_kwh=inputs.start_cost_kwh,
        max_run_s=(inputs.max_run_h or math.inf) * SECONDS_PER_HOUR,
        max_idle_s=(inputs.max_idle_h or math.inf) * SECONDS_PER_HOUR,
        max_level_change_m_s=(inputs.max_level_change_m or math.inf) / STEP_S,
    )


def _run(
    key: str, inputs: StationInput, task: Task, history: History, progress: Progress
) -> tuple[Trace | None, list[Stage]]:
    if key == "logged":
        return logged_trace(history, task), []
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
        return None, []
    if key in OPTIMA:
        return optimum(_in_fitting_steps(task), progress), []

    task = task.finer(RULE_PARTS)
    if key == "two_point":
        return run_rule(
            task, two_point_stages(task, inputs.two_point_on_m, inputs.two_point_off_m), progress
        ), []
    stages, trace = best_rule(task, progress) or ([], None)
    return trace, stages


def _in_fitting_steps(task: Task) -> Task:
    """Shorten the step where one pump would take most of the band in a minute."""
    least_l_s = min(p.min_flow_l_s if p.has_converter else p.max_flow_l_s for p in task.plant.pumps)
    band_m3 = np.ptp(task.volume_grid_m3(1))
    return task.finer(
        min(max(math.ceil(1.4 * least_l_s * task.m3_per_l_s / band_m3), 1), MOST_PARTS)
    )


def _scenario(key: str, trace: Trace | None, history: History, prices: Array | None) -> Scenario:
    if trace is None:
        return Scenario(
            feasible=False, broken_limits={"flow_range": clock_text(history.clock_s[0])}
        )
    task, parts = trace.task, round(STEP_S / trace.task.step_s)
    broken = trace.broken_limits(must_end_low=key in OPTIMA)
    share = 1.0 if key in OPTIMA else trace.water_share
    weighted_kwh = float(trace.power_kw @ task.weights) * task.step_s / SECONDS_PER_HOUR
    return Scenario(
        feasible=not broken,
        broken_limits={
            limit: clock_text(history.clock_s[step // parts]) for limit, step in broken.items()
        },
        energy_kwh=trace.energy_kwh,
        compared_energy_kwh=trace.energy_kwh * share,
        compared_cost=None if prices is None else weighted_kwh * share * float(prices.mean()),
        starts=int(trace.started.sum()),
        min_level_m=float(trace.level_m.min()),
        max_level_m=float(trace.level_m.max()),
        end_level_m=float(trace.level_m[-1]),
        excess_m3=float(trace.excess_m3.sum()),
        day=_first_day(trace),
    )


def _first_day(trace: Trace) -> Day:
    steps = min(trace.task.steps, round(SECONDS_PER_DAY / trace.task.step_s))
    shown = np.arange(0, steps, math.ceil(steps / DAY_POINTS))

    def thinned(values: Array, decimals: int) -> tuple[float, ...]:
        return tuple(values[shown].round(decimals).tolist())

    return Day(
        hours=thinned(np.arange(steps, dtype=np.float64) * trace.task.step_s / SECONDS_PER_HOUR, 3),
        inflow_l_s=thinned(trace.task.inflow_l_s, 1),
        level_m=thinned(trace.level_m, 3),
        running=thinned(trace.running[:steps].sum(axis=1).astype(float), 0),
        power_kw=thinned(trace.power_kw, 2),
    )


def _baseline(scenarios: dict[str, Scenario | None]) -> str | None:
    """Today is what the log shows, else the usual control, if the curves hold for that."""
    if scenarios["logged"]:
        return "logged"
    usual = scenarios["two_point"]
    return "two_point" if usual and not usual.broken_limits.keys() & {"flow_range"} else None


def _with_saving(
    scenario: Scenario, today: Scenario, per_year: float, inputs: StationInput, co2_kg_kwh: float
) -> Scenario:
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


def _trade_off(task: Task) -> tuple[Trade, ...]:
    day = _in_fitting_steps(task.excerpt(0, round(SECONDS_PER_DAY / task.step_s)))
    trades = []
    for factor in TRADED_START_COSTS:
        cost_kwh = factor * (task.start_cost_kwh or 0.1)
        trace = optimum(replace(day, start_cost_kwh=cost_kwh))
        if not trace.broken_limits(must_end_low=True):
            trades.append(Trade(cost_kwh, trace.energy_kwh, int(trace.started.sum())))
    return tuple(trades)


def _warnings(
    inputs: StationInput,
    result: StationResult,
    history: History,
    fit: Fit | None,
    *,
    is_whole: bool,
) -> tuple[str, ...]:
    logged, metered_kwh = result.scenarios["logged"], result.log.specific_energy_kwh_m3
    model_kwh = logged and (logged.compared_energy_kwh or 0) / result.volume_m3
    holds = {
        **dict.fromkeys((each.code for each in result.mismatches), True),
        "inflow_exceeds_capacity": bool(result.overloads),
        "no_baseline": is_whole and result.baseline is None,
        "poor_fit": fit is not None and fit.flow_error_l_s > POOR_FIT * fit.mean_flow_l_s,
        "power_mismatch": bool(
            metered_kwh and model_kwh and abs(model_kwh / metered_kwh - 1) > POOR_FIT
        ),
        "cannot_calibrate": inputs.calibrate and fit is None,
        "efficiency_over_100": any((each.efficiency or 0) > 1 for each in result.log.pumps),
        "baseline_assumed": result.baseline == "two_point",
        "scaled_from_short_log": result.baseline is not None
        and result.duration_h < 24 * SHORT_LOG_DAYS,
        "log_has_gaps": result.left_out_h > 0.01 * result.duration_h,
        "part_load_losses_off": not inputs.part_load_losses and result.baseline is not None,
        "inflow_derived": history.is_inflow_derived,
    }
    return tuple(code for code in holds if holds[code])
