"""What the best pump and motor would save, where the power goes, and whether that pays."""

import math
from dataclasses import dataclass

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.economics import net_present_value, payback_years
from pumpcheck.core.fields import assembled
from pumpcheck.core.thresholds import exceeds
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.coarse_check.core.best import Best
from pumpcheck.tools.coarse_check.core.consumption import Consumption
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.readings import measured_flow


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
