"""What an engineer should know before trusting a lift station's study."""

from pumpcheck.core.findings import codes_that_hold
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.logged_steps import History
from pumpcheck.tools.lift_station.core.result import StationResult
from pumpcheck.tools.lift_station.core.saving import FAR_OFF, POOR_FIT
from pumpcheck.tools.lift_station.core.tuning import TunedRule

SHORT_LOG_DAYS = 28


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
    return codes_that_hold(holds)
