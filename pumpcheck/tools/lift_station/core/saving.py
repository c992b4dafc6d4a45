"""What a scenario saves against today, and how sure that is."""

from dataclasses import replace

from pumpcheck.core.economics import payback_years
from pumpcheck.tools.lift_station.core.calibration import Fit
from pumpcheck.tools.lift_station.core.causes import Cause, split_saving
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.result import Scenario
from pumpcheck.tools.lift_station.core.trace import Trace

POOR_FIT = 0.1
# A model that misses the log by more than this states no saving.
FAR_OFF = 0.25
# Even a model that fits cannot tell this share of today's energy from its own error.
LEAST_ERROR = 0.03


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
