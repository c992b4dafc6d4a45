"""A lift-station study from inputs and log to its six scenarios."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.economics import annuity_factor
from pumpcheck.core.fields import require_valid
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.progress import Progress, part_of, unwatched
from pumpcheck.core.series import STEP_S, Log, clock_text
from pumpcheck.core.tariff import CENT_CURRENCIES, MarketPrices, Tariff, tariff_in
from pumpcheck.core.units import PERCENT, SECONDS_PER_HOUR, SECONDS_PER_YEAR
from pumpcheck.tools.lift_station.core.calibration import fit_model
from pumpcheck.tools.lift_station.core.capacity import capacity_l_s, mismatches, overloads
from pumpcheck.tools.lift_station.core.history import history_from
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.logged_steps import History, log_facts
from pumpcheck.tools.lift_station.core.plant import Plant, plant_from
from pumpcheck.tools.lift_station.core.result import (
    SCENARIOS,
    Scenario,
    StationResult,
    missing_converters,
    views_of,
)
from pumpcheck.tools.lift_station.core.scenarios import (
    FAR_OFF,
    POOR_FIT,
    RULE_PARTS,
    baseline_among,
    model_error_of,
    run_scenarios,
    saving_causes,
    scenario_from,
    trade_off_of,
    with_band,
    with_saving,
)
from pumpcheck.tools.lift_station.core.trace import RuleLimits, Task, Trace
from pumpcheck.tools.lift_station.core.tuning import NarrowBand, TunedRule

SHORT_LOG_DAYS = 28
# A day's log may lack a few minutes. Less does not show the daily round of the inflow.
WHOLE_DAY = 0.98
# Prices that miss more of the log than this are no prices of its dates.
MOST_UNPRICED_SHARE = 0.5
# For each pump, in francs, as Kramer (ETH Zurich, 2015) reckons.
CONVERTER_COST = 3000


def warnings_for(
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
        **dict.fromkeys((mismatch.code for mismatch in result.mismatches), True),
        "inflow_exceeds_capacity": bool(result.overloads),
        "no_baseline": is_whole and result.baseline is None,
        "model_misses_log": model_error > FAR_OFF,
        "log_under_a_day": result.duration_h < 24 * WHOLE_DAY,
        "rule_does_not_pay": (result.rule_investment or 0) > (result.rule_max_investment or 0),
        "band_too_narrow_for_rule": result.rule_band_missing_m is not None,
        "rule_fails_trial": bool(rule and rule.failures),
        "more_inflow_capped": bool(rule and rule.is_more_inflow_capped),
        "poor_fit": fit is not None and fit.flow_error_l_s > POOR_FIT * fit.mean_flow_l_s,
        "power_mismatch": bool(
            metered_kwh and model_kwh and abs(model_kwh / metered_kwh - 1) > POOR_FIT
        ),
        "cannot_calibrate": inputs.calibrate and fit is None,
        "efficiency_over_100": any((pump.efficiency or 0) > 1 for pump in result.log.pumps),
        "baseline_assumed": result.baseline == "two_point",
        "scaled_from_short_log": result.baseline is not None
        and WHOLE_DAY <= result.duration_h / 24 < SHORT_LOG_DAYS,
        "log_has_gaps": result.left_out_h > 0.01 * result.duration_h,
        "part_load_losses_off": not inputs.part_load_losses and result.baseline is not None,
        "inflow_derived": history.is_inflow_derived,
        "motor_efficiency_assumed": any(pump.motor_efficiency_pct == 100 for pump in inputs.pumps),
    }
    # Without a flow meter or a power meter, only the balance of the water shows a poor model.
    holds["volume_mismatch"] = model_error > POOR_FIT and not (
        holds["poor_fit"] or holds["power_mismatch"]
    )
    return codes_that_hold(holds)


@dataclass(frozen=True)
class StationStudy:
    result: StationResult
    plan: Trace | None
    clock_s: Array


def study_station(
    inputs: StationInput,
    log: Log,
    *,
    constants: AuditConstants,
    market: MarketPrices | None = None,
    wanted: Sequence[str] = SCENARIOS,
    progress: Progress = unwatched,
) -> StationStudy:
    require_valid(inputs)
    plant = plant_from(inputs)
    history = history_from(log, plant, inputs)
    plant, fit = fit_model(plant, history, calibrate=inputs.calibrate)
    price_source, prices = _prices(inputs, history, market)
    task = task_for(inputs, plant, history, prices)
    capacity, facts = capacity_l_s(task), log_facts(history, plant)
    if starts := [pump.starts for pump in facts.pumps if pump.starts is not None]:
        task = replace(task, logged_starts_a_day=sum(starts) / task.days)

    traces, rule = run_scenarios(
        wanted,
        inputs,
        task,
        history,
        part_of(progress, 0, 0.95),
        has_dated_prices=price_source == "log",
    )
    scenarios: dict[str, Scenario | None] = dict.fromkeys(SCENARIOS)
    for key in wanted:
        if key == "rule" and isinstance(rule, NarrowBand):
            start = clock_text(history.clock_s[0])
            scenarios[key] = Scenario(feasible=False, broken_limits={"rule_limits": start})
        elif key in traces or key != "logged":
            scenarios[key] = scenario_from(key, traces.get(key), history, prices)

    baseline = baseline_among(scenarios)
    model_error = model_error_of(traces.get("logged"), fit, facts.specific_energy_kwh_m3)
    per_year = SECONDS_PER_YEAR / (task.steps * task.step_s)
    has_year = (model_error or 0) <= FAR_OFF and task.days >= WHOLE_DAY
    today = scenarios[baseline] if baseline and has_year else None
    for key, scenario in scenarios.items():
        if today and scenario and scenario.feasible and key not in (baseline, "logged"):
            saving = with_saving(scenario, today, per_year, inputs, constants.co2_kg_kwh)
            scenarios[key] = with_band(saving, today, per_year, model_error)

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
        trade_off=trade_off_of(task) if plan and len(wanted) == len(SCENARIOS) else (),
        warnings=(),
        rule_emptying=tuned.emptying if tuned else None,
        rule_trials=tuple(tuned.trials) if tuned else (),
        rule_band_missing_m=rule.missing_m if isinstance(rule, NarrowBand) else None,
        saving_causes=saving_causes(traces, scenarios, baseline, per_year),
        model_error=model_error,
        has_converters_today=history.has_speeds,
        price_source=price_source,
        mean_price_per_kwh=None if prices is None else float(prices.mean()),
        views=views_of(task, charted) if charted else {},
        log_notes=history.notes,
    )
    result = _with_worth(result, inputs, constants)
    warnings = warnings_for(inputs, result, history, tuned, is_whole=len(wanted) == len(SCENARIOS))
    return StationStudy(replace(result, warnings=warnings), plan, history.clock_s)


def _prices(
    inputs: StationInput, history: History, market: MarketPrices | None
) -> tuple[str | None, Array | None]:
    """Return where the prices come from, and one for each step. The log's own come first."""
    tariff = tariff_in(inputs, market.mean_week if market else ())
    dated = history.price_per_kwh
    if dated is None and market and market.starts_s is not None:
        dated = market.at(history.clock_s)
    if dated is not None and np.isnan(dated).mean() < MOST_UNPRICED_SHARE:
        surcharge = inputs.tariff.surcharge_per_kwh if isinstance(inputs.tariff, Tariff) else None
        dated = dated + (surcharge or 0)
        gaps = tariff.prices_at(history.clock_s) if market else np.nanmean(dated)
        return "log", np.where(np.isnan(dated), gaps, dated)
    if not tariff.prices_every_hour:
        return None, None
    if market and market.starts_s is not None:
        return "market_mean", tariff.prices_at(history.clock_s)
    return "tariff" if tariff.windows else "flat", tariff.prices_at(history.clock_s)


def _with_worth(
    result: StationResult, inputs: StationInput, constants: AuditConstants
) -> StationResult:
    """With no investment given, missing converters cost what the method's source reckons."""
    rule = result.scenarios["rule"]
    if rule is None or rule.saving_cost_a is None:
        return result
    investment = inputs.investment
    if investment is None and inputs.currency in CENT_CURRENCIES:
        investment = CONVERTER_COST * missing_converters(inputs, result)
    # The rule meets a market's cheap hours only by chance.
    by_chance = sum(
        cause.saving_cost_a or 0 for cause in result.saving_causes if cause.key == "hours"
    )
    saving = rule.saving_cost_a - (by_chance if result.price_source == "log" else 0)
    annuity = annuity_factor(
        years=constants.pump_life_years, discount_rate=constants.discount_rate_pct / PERCENT
    )
    return replace(
        result,
        rule_investment=investment or None,
        rule_max_investment=max(annuity * saving, 0),
        rule_life_years=constants.pump_life_years,
    )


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
