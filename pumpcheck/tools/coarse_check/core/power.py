"""The electrical power that the motor draws: metered, or estimated from its currents."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.fields import assembled
from pumpcheck.core.findings import exceeds
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.motor import modelled_load, rated_input_power_kw, speed_ratio
from pumpcheck.tools.coarse_check.core.readings import PowerMeter, metered_power

# Tanner's figure stands where the motor model confirms it this closely.
LARGEST_CONFIRMED_GAP = 0.05
LARGEST_USABLE_UNCERTAINTY = 0.5


@dataclass(frozen=True, kw_only=True)
class Power:
    """The `cross_check_…` figures are the motor model's."""

    rated_input_power_kw: float | None
    mean_current_a: float | None = None
    current_ratio: float | None = None
    current_imbalance: float | None = None
    power_source: Literal["measured", "tanner", "motor_model"] | None = None
    power_meter: PowerMeter | None = None
    energy_meter_step_kwh: float | None = None
    load_ratio: float | None = None
    tanner_offset: float | None = None
    tanner_slope: float | None = None
    tanner_load_ratio: float | None = None
    tanner_power_kw: float | None = None
    cross_check_leakage: float | None = None
    cross_check_reactive: float | None = None
    cross_check_uncertainty: float | None = None
    cross_check_load_ratio: float | None = None
    cross_check_power_kw: float | None = None
    # How far the meter, or else Tanner, lies from the model.
    cross_check_gap: float | None = None
    electrical_power_kw: float | None = None
    power_uncertainty: float | None = None

    @property
    def power_is_estimated(self) -> bool:
        return self.power_source in ("tanner", "motor_model")


def tanner_coefficients(rated_power_kw: float) -> tuple[float, float]:
    """Return p0 = −0.3612 + 0.00251 P_n and px = 1.3644 − 0.002565 P_n of Tanner's line.

    From the Swiss Pumpencheck. It gives P_n in watts, but only kW give a load at rated current.
    """
    return -0.3612 + 0.00251 * rated_power_kw, 1.3644 - 0.002565 * rated_power_kw


def tanner_load_ratio(*, rated_power_kw: float, current_ratio: float) -> float | None:
    """Return Tanner's L = P_el / P_el,n = p0 + px · I/I_n, for three-phase induction motors.

    It reads high on large or lightly loaded motors. None where the line gives no load, or no longer
    rises (from 532 kW).
    """
    offset, slope = tanner_coefficients(rated_power_kw)
    load_ratio = offset + slope * current_ratio
    return load_ratio if slope > 0 and load_ratio > 0 else None


def cross_check_load_ratio(*, current_ratio: float, rated_power_factor: float) -> float | None:
    """Solve (I/I_n)² = (L cos φ_n)² + sin²φ_n · (0.6 + 0.4 L²)² for L, or None below no load.

    The split into 0.6 and 0.4 is assumed. It serves callers that do not know the motor's size:
    the check itself uses `modelled_load`.
    """
    cos_squared = rated_power_factor**2
    sin_squared = 1 - cos_squared
    # A quadratic in L², solved in the form that stays exact as sin φ goes to 0.
    a = 0.4**2 * sin_squared
    b = cos_squared + 2 * 0.6 * 0.4 * sin_squared
    surplus = current_ratio**2 - 0.6**2 * sin_squared
    if surplus <= 0:
        return None
    return math.sqrt(2 * surplus / (b + math.sqrt(b**2 + 4 * a * surplus)))


_UNKNOWN = Power(rated_input_power_kw=None)


def electrical_power(inputs: AuditInput, constants: AuditConstants) -> Power:
    """Take the meter's power, else Tanner's where the model confirms it, else the model's."""
    power = _estimates(inputs, _currents(inputs))
    model_kw, tanner_kw = power.cross_check_power_kw, power.tanner_power_kw

    if metered := metered_power(inputs, constants):
        return assembled(
            Power,
            power,
            power_source="measured",
            power_meter=metered.meter,
            energy_meter_step_kwh=metered.step_kwh,
            cross_check_gap=_gap(metered.power_kw, model_kw),
            electrical_power_kw=metered.power_kw,
            power_uncertainty=metered.uncertainty,
        )

    gap = _gap(tanner_kw, model_kw)
    insists_on_tanner = constants.power_estimate == "tanner"
    if model_kw is None or (insists_on_tanner and tanner_kw is None):
        return power
    least_uncertainty = constants.estimated_power_uncertainty_pct / PERCENT
    tanner_stands = insists_on_tanner or (
        gap is not None and not exceeds(gap, LARGEST_CONFIRMED_GAP)
    )
    return assembled(
        Power,
        power,
        power_source="tanner" if tanner_stands else "motor_model",
        load_ratio=power.tanner_load_ratio if tanner_stands else power.cross_check_load_ratio,
        cross_check_gap=gap,
        electrical_power_kw=tanner_kw if tanner_stands else model_kw,
        power_uncertainty=max(least_uncertainty, power.cross_check_uncertainty or 0),
    )


def _currents(inputs: AuditInput) -> Power:
    rated_input_kw, currents_a = rated_input_power_kw(inputs), inputs.currents_a
    if not currents_a:
        return Power(rated_input_power_kw=rated_input_kw)
    mean_a = fmean(currents_a)
    imbalance = max(abs(current - mean_a) for current in currents_a) / mean_a
    return assembled(
        Power,
        _UNKNOWN,
        rated_input_power_kw=rated_input_kw,
        mean_current_a=mean_a,
        current_ratio=mean_a / inputs.rated_current_a if inputs.rated_current_a else None,
        current_imbalance=imbalance if len(currents_a) > 1 else None,
    )


def _estimates(inputs: AuditInput, power: Power) -> Power:
    """Add Tanner's figure and the model's, where the motor and its plate allow them."""
    rated_kw, power_factor = inputs.rated_power_kw, inputs.rated_power_factor
    current_ratio, rated_input_kw = power.current_ratio, power.rated_input_power_kw
    if not (
        inputs.currents_tell_the_power
        and rated_kw
        and power_factor
        and current_ratio
        and rated_input_kw
    ):
        return power
    model = modelled_load(
        current_ratio=current_ratio, rated_power_factor=power_factor, rated_power_kw=rated_kw
    )
    if model is None or exceeds(model.uncertainty, LARGEST_USABLE_UNCERTAINTY):
        return power

    # A converter lowers the voltage with the frequency, but cannot raise it above the rated one.
    full_load_kw = rated_input_kw * min(speed_ratio(inputs), 1.0)
    offset, slope = tanner_coefficients(rated_kw)
    tanner_load = tanner_load_ratio(rated_power_kw=rated_kw, current_ratio=current_ratio)
    model_load = model.active / power_factor
    return assembled(
        Power,
        power,
        tanner_offset=offset,
        tanner_slope=slope,
        tanner_load_ratio=tanner_load,
        tanner_power_kw=None if tanner_load is None else tanner_load * full_load_kw,
        cross_check_leakage=model.leakage,
        cross_check_reactive=model.reactive,
        cross_check_uncertainty=model.uncertainty,
        cross_check_load_ratio=model_load,
        cross_check_power_kw=model_load * full_load_kw,
    )


def _gap(power_kw: float | None, model_kw: float | None) -> float | None:
    return abs(power_kw / model_kw - 1) if power_kw and model_kw else None
