"""What the pump uses today, how that compares with the best, and how sure the comparison is."""

import math
from dataclasses import dataclass
from typing import Literal

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.fields import assembled
from pumpcheck.core.units import LITRES_PER_M3, PERCENT, SECONDS_PER_HOUR, WATTS_PER_KW
from pumpcheck.tools.coarse_check.core.best import Best
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.power import Power
from pumpcheck.tools.coarse_check.core.readings import measured_flow

Measurement = Literal["flow", "head", "power"]


@dataclass(frozen=True, kw_only=True)
class Consumption:
    """All None where the electrical power is unknown."""

    efficiency: float | None = None
    e_factor: float | None = None
    energy_kwh_a: float | None = None
    price_per_kwh: float | None = None
    cost_a: float | None = None
    co2_kg_a: float | None = None
    specific_energy_kwh_m3: float | None = None
    specific_energy_wh_m3_m: float | None = None
    throttle_kwh_a: float | None = None
    throttle_cost_a: float | None = None
    power_uncertainty: float | None = None
    e_factor_uncertainty: float | None = None
    e_factor_low: float | None = None
    e_factor_high: float | None = None
    band_straddles_limit: bool | None = None
    least_certain_measurement: Measurement | None = None


def consumption_today(
    inputs: AuditInput,
    constants: AuditConstants,
    power: Power,
    *,
    head_m: float,
    hydraulic_power_kw: float,
    best: Best,
) -> Consumption:
    """Return η = P_hyd / P_el, E = η / η_best and W = P_el · hours, after the Swiss Pumpencheck.

    It takes the measured duty for the whole year's. Our own are the throttle's part, W · loss / H,
    and E's band, u = √(u_Q² + u_H² + u_P²), which leaves out the tables' error.
    """
    power_kw = power.electrical_power_kw
    if power_kw is None:
        return Consumption()

    efficiency = hydraulic_power_kw / power_kw
    e_factor = efficiency / best.best_efficiency
    energy_kwh = power_kw * inputs.hours_per_year
    cost = inputs.energy_cost_per_year or energy_kwh * (inputs.price_per_kwh or 0)
    throttled_share = (inputs.throttle_loss_m or 0) / head_m
    flow = measured_flow(inputs, constants)
    kwh_per_m3 = power_kw / (flow.flow_l_s / LITRES_PER_M3 * SECONDS_PER_HOUR)

    uncertainties: dict[Measurement, float] = {
        "flow": flow.flow_uncertainty,
        "head": constants.head_uncertainty_pct / PERCENT,
        "power": power.power_uncertainty or 0,
    }
    uncertainty = math.hypot(*uncertainties.values())
    least_certain = max(uncertainties, key=uncertainties.__getitem__)
    low, high = max(e_factor * (1 - uncertainty), 0.0), e_factor * (1 + uncertainty)
    lowest_good = 1 - constants.potential_limit_pct / PERCENT
    return assembled(
        Consumption,
        efficiency=efficiency,
        e_factor=e_factor,
        energy_kwh_a=energy_kwh,
        price_per_kwh=inputs.price_per_kwh or cost / energy_kwh,
        cost_a=cost,
        co2_kg_a=energy_kwh * constants.co2_kg_kwh,
        specific_energy_kwh_m3=kwh_per_m3,
        specific_energy_wh_m3_m=kwh_per_m3 * WATTS_PER_KW / head_m,
        throttle_kwh_a=energy_kwh * throttled_share if throttled_share else None,
        throttle_cost_a=cost * throttled_share if throttled_share else None,
        power_uncertainty=uncertainties["power"],
        e_factor_uncertainty=uncertainty,
        e_factor_low=low,
        e_factor_high=high,
        band_straddles_limit=best.has_reference and low < lowest_good < high,
        least_certain_measurement=least_certain,
    )
