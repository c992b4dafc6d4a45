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
from pumpcheck.core.station.causes import Cause, pumping_level_m, split_saving
from pumpcheck.core.station.history import History, history_from, log_facts
from pumpcheck.core.station.inputs import StationInput
from pumpcheck.core.station.optimum import optimum
from pumpcheck.core.station.plant import Plant, plant_from
from pumpcheck.core.station.result import SCENARIOS, Day, Scenario, StationResult, Trade
from pumpcheck.core.station.rule import run_rule, two_point_stages
from pumpcheck.core.station.task import RuleLimits, Task
from pumpcheck.core.station.trace import Trace
from pumpcheck.core.station.trials import storm_reserve
from pumpcheck.core.station.tuning import NarrowBand, TunedRule, tune_rule
from pumpcheck.core.station.views import views_of
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR, SECONDS_PER_YEAR

OPTIMA = ("flexible", "fixed_level", "fixed_speed")
FIXED_LEVEL_BAND_M = 0.05
# A PLC reacts at once. A third of a minute comes close, and keeps a year quick to simulate.
RULE_PARTS = 3
MOST_PARTS = 4
TRADED_START_COSTS = (0, 0.1, 0.3, 1, 3, 10)
POOR_FIT = 0.1
# A model that misses the log by more than this states no saving.
FAR_OFF = 0.25
# Even a model that fits cannot tell this share of today's energy from its own error.
LEAST_ERROR = 0.03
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
    history = history_from(log, plant, inputs)
    plant, fit = fit_model(plant, history, calibrate=inputs.calibrate)
    price_source, prices = _prices(inputs, history)
    task = task_for(inputs, plant, history, prices)
    capacity, facts = capacity_l_s(task), log_facts(history, plant)
    if starts := [pump.starts for pump in facts.pumps if pump.starts is not None]:
        task = replace(task, logged_starts_a_day=sum(starts) / task.days)

    traces, rule = _run_all(wanted, inputs, task, history, part_of(progress, 0, 0.95))
    scenarios: dict[str, Scenario | None] = dict.fromkeys(SCENARIOS)
    for key in wanted:
        if key == "rule" and isinstance(rule, NarrowBand):
            start = clock_text(history.clock_s[0])
            scenarios[key] = Scenario(feasible=False, broken_limits={"rule_limits": start})
        elif key in traces or key != "logged":
            scenarios[key] = _scenario(key, traces.get(key), history, prices)

    baseline = _baseline(scenarios)
    model_error = _model_error(traces.get("logged"), fit, facts.specific_energy_kwh_m3)
    per_year = SECONDS_PER_YEAR / (task.steps * task.step_s)
    today = scenarios[baseline] if baseline and (model_error or 0) <= FAR_OFF else None
    for key, scenario in scenarios.items():
        if today and scenario and scenario.feasible and key not in (baseline, "logged"):
            saving = _with_saving(scenario, today, per_year, inputs, co2_kg_kwh)
            scenarios[key] = _with_band(saving, today, per_year, model_error)

    plan, tuned = traces.get("flexible"), rule if isinstance(rule, TunedRule) else None
    charted = {key: trace for key, trace in traces.items() if key in (baseline, "rule", "flexible")}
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
        log=facts,
        fit=fit,
        baseline=baseline,
        scenarios=scenarios,
        rule=tuple(tuned.stages) if tuned else (),
        rule_step_s=STEP_S / RULE_PARTS,
        trade_off=_trade_off(task) if plan and len(wanted) == len(SCENARIOS) else (),
        warnings=(),
        rule_emptying=tuned.emptying if tuned else None,
        rule_trials=tuple(tuned.trials) if tuned else (),
        rule_band_missing_m=rule.missing_m if isinstance(rule, NarrowBand) else None,
        saving_causes=_causes(traces, scenarios, baseline, per_year),
        model_error=model_error,
        has_converters_today=history.has_speeds,
        price_source=price_source,
        mean_price_per_kwh=None if prices is None else float(prices.mean()),
        views=views_of(task, charted) if charted else {},
        log_notes=history.notes,
    )
    warnings = _warnings(inputs, result, history, tuned, is_whole=len(wanted) == len(SCENARIOS))
    return Study(replace(result, warnings=warnings), plan, history.clock_s)


def _prices(inputs: StationInput, history: History) -> tuple[str | None, Array | None]:
    """Return where the prices come from, and one for each step. The log's own come first."""
    if history.price_per_kwh is not None:
        return "log", history.price_per_kwh
    if inputs.tariff:
        hours = history.clock_s % SECONDS_PER_DAY / SECONDS_PER_HOUR
        # Before the first row, the last one's price still holds from the evening.
        rows = np.searchsorted([row.from_hour for row in inputs.tariff], hours, side="right") - 1
        return "tariff", np.array([row.price_per_kwh for row in inputs.tariff])[rows]
    if inputs.price_per_kwh is not None:
        return "flat", np.full(len(history.clock_s), inputs.price_per_kwh)
    return None, None


def task_for(inputs: StationInput, plant: Plant, history: History, prices: Array | None) -> Task:
    low_m, high_m = inputs.min_level_m, inputs.max_level_m
    logged_m = float(
        np.clip(np.nan_to_num(history.level_m[0], nan=(low_m + high_m) / 2), low_m, high_m)
    )
    weights = np.ones(len(history.clock_s))
    if prices is not None and prices.any():
        weights = prices / np.abs(prices).mean()
    return Task(
        plant=plant,
        step_s=STEP_S,
        inflow_l_s=history.inflow_l_s,
        weights=weights,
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
        rule_limits=RuleLimits(
            hysteresis_m=inputs.rule_hysteresis_m,
            stage_gap_m=inputs.rule_stage_gap_m,
            ramp_m=inputs.rule_ramp_m,
            headroom_m=inputs.rule_headroom_m,
            delay_s=inputs.rule_delay_s,
            storm_reserve_m3=inputs.storm_reserve_m3,
            empty_daily_at_h=inputs.empty_daily_at_h,
        ),
        logged_clock_s=history.clock_s,
    )


def _run_all(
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


def _model_error(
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


def _with_band(
    scenario: Scenario, today: Scenario, per_year: float, model_error: float | None
) -> Scenario:
    """A model that no log has checked is taken to be just short of a poor fit."""
    saving_kwh_a = scenario.saving_kwh_a or 0
    half_kwh_a = LEAST_ERROR * (today.compared_energy_kwh or 0) * per_year
    half_kwh_a += abs(saving_kwh_a) * (POOR_FIT if model_error is None else model_error)
    band = (saving_kwh_a - half_kwh_a, saving_kwh_a + half_kwh_a)
    return replace(scenario, saving_band_kwh_a=band)


def _causes(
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
    day = _in_fitting_steps(task.at_one_price().excerpt(0, round(SECONDS_PER_DAY / task.step_s)))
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
    rule: TunedRule | None,
    *,
    is_whole: bool,
) -> tuple[str, ...]:
    logged, metered_kwh = result.scenarios["logged"], result.log.specific_energy_kwh_m3
    model_kwh = logged and (logged.compared_energy_kwh or 0) / result.volume_m3
    fit, model_error = result.fit, result.model_error or 0
    holds = {
        **dict.fromkeys((each.code for each in result.mismatches), True),
        "inflow_exceeds_capacity": bool(result.overloads),
        "no_baseline": is_whole and result.baseline is None,
        "model_misses_log": model_error > FAR_OFF,
        "band_too_narrow_for_rule": result.rule_band_missing_m is not None,
        "rule_fails_trial": bool(rule and rule.failures),
        "more_inflow_capped": bool(rule and rule.is_more_inflow_capped),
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
        "motor_efficiency_assumed": any(pump.motor_efficiency_pct == 100 for pump in inputs.pumps),
    }
    # Without a flow meter or a power meter, only the balance of the water shows a poor model.
    holds["volume_mismatch"] = model_error > POOR_FIT and not (
        holds["poor_fit"] or holds["power_mismatch"]
    )
    return tuple(code for code in holds if holds[code])
