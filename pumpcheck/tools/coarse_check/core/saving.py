"""What the pump uses today, how that compares with the best, and what could be saved."""

import math
from dataclasses import dataclass
from typing import Literal

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.economics import net_present_value, payback_years
from pumpcheck.core.fields import assembled
from pumpcheck.core.findings import exceeds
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
    lowest_good = constants.lowest_good_e_factor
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


@dataclass(frozen=True, kw_only=True)
class Saving:
    """All None where the power is unknown, the readings are doubted, or we have no reference."""

    potential: float | None = None
    best_energy_kwh_a: float | None = None
    best_cost_a: float | None = None
    saving_kwh_a: float | None = None
    saving_kwh_a_low: float | None = None
    saving_kwh_a_high: float | None = None
    saving_cost_a: float | None = None
    saving_cost_a_low: float | None = None
    saving_cost_a_high: float | None = None
    saving_cost_lifetime: float | None = None
    saving_co2_kg_a: float | None = None
    unavoidable_loss_kw: float | None = None
    avoidable_loss_kw: float | None = None
    # The split needs the motor's efficiency.
    avoidable_motor_loss_kw: float | None = None
    avoidable_pump_loss_kw: float | None = None
    payback_years: float | None = None
    net_present_value: float | None = None


def saving_at_best(
    inputs: AuditInput,
    constants: AuditConstants,
    today: Consumption,
    best: Best,
    *,
    motor_efficiency: float | None,
) -> Saving:
    """Return ΔW = (1 − E) · W, after the Swiss Pumpencheck, for E up to what true readings give.

        band = ± W · √(u_P² + E² · (u_Q² + u_H²)),   cut off at 0 and at W
        the motor's part = P_el · (1 − η_rated / η_best motor)

    The band and the split are our own. The saving over the pump's life is not discounted.
    """
    e_factor, energy_kwh, cost = today.e_factor, today.energy_kwh_a, today.cost_a
    if e_factor is None or energy_kwh is None or cost is None:
        return Saving()
    if not best.has_reference or exceeds(e_factor / best.highest_e_factor, 1):
        return Saving()

    best_share = min(e_factor, 1.0)
    potential = 1 - best_share
    saving_cost = potential * cost

    # The saving is a difference: power enters today's energy, flow and head the best one.
    duty_uncertainty = math.hypot(
        measured_flow(inputs, constants).flow_uncertainty, constants.head_uncertainty_pct / PERCENT
    )
    energy_spread = math.hypot(today.power_uncertainty or 0, e_factor * duty_uncertainty)
    # A known bill does not move with the power, so only E's own band is left.
    cost_spread = (
        e_factor * (today.e_factor_uncertainty or 0)
        if inputs.energy_cost_per_year
        else energy_spread
    )

    power_kw = energy_kwh / inputs.hours_per_year
    avoidable_kw = potential * power_kw
    motor_loss_kw = None
    if motor_efficiency is not None:
        new_motor_alone_kw = power_kw * (1 - motor_efficiency / best.best_motor_efficiency)
        motor_loss_kw = min(max(new_motor_alone_kw, 0.0), avoidable_kw)

    payback = present_value = None
    if inputs.investment is not None:
        payback = payback_years(investment=inputs.investment, saving_per_year=saving_cost)
        present_value = net_present_value(
            investment=inputs.investment,
            saving_per_year=saving_cost,
            years=constants.pump_life_years,
            discount_rate=constants.discount_rate_pct / PERCENT,
        )

    def band_end(spread: float) -> float:
        return min(max(1 - e_factor + spread, 0.0), 1.0)

    return assembled(
        Saving,
        potential=potential,
        best_energy_kwh_a=best_share * energy_kwh,
        best_cost_a=best_share * cost,
        saving_kwh_a=potential * energy_kwh,
        saving_kwh_a_low=band_end(-energy_spread) * energy_kwh,
        saving_kwh_a_high=band_end(energy_spread) * energy_kwh,
        saving_cost_a=saving_cost,
        saving_cost_a_low=band_end(-cost_spread) * cost,
        saving_cost_a_high=band_end(cost_spread) * cost,
        saving_cost_lifetime=saving_cost * constants.pump_life_years,
        saving_co2_kg_a=potential * energy_kwh * constants.co2_kg_kwh,
        unavoidable_loss_kw=power_kw * (best_share - e_factor * best.best_efficiency),
        avoidable_loss_kw=avoidable_kw,
        avoidable_motor_loss_kw=motor_loss_kw,
        avoidable_pump_loss_kw=None if motor_loss_kw is None else avoidable_kw - motor_loss_kw,
        payback_years=payback,
        net_present_value=present_value,
    )
