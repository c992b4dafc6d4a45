"""The electrical power that the motor draws: metered, or estimated from its currents."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.units import MAINS_FREQUENCY_HZ, WATTS_PER_KW


@dataclass(frozen=True, kw_only=True)
class Power:
    rated_input_power_kw: float
    mean_current_a: float | None = None
    current_ratio: float | None = None
    current_imbalance: float | None = None
    power_source: Literal["measured", "tanner"] | None = None
    load_ratio: float | None = None
    cross_check_load_ratio: float | None = None
    cross_check_power_kw: float | None = None
    cross_check_gap: float | None = None
    electrical_power_kw: float | None = None


def tanner_coefficients(rated_power_kw: float) -> tuple[float, float]:
    """Return p0 and px of Tanner's line L = p0 + px · I/I_n."""
    return -0.3612 + 0.00251 * rated_power_kw, 1.3644 - 0.002565 * rated_power_kw


def tanner_load_ratio(*, rated_power_kw: float, current_ratio: float) -> float | None:
    """Return P_el / P_el,n, or None where the line gives no load or no longer rises (532 kW)."""
    offset, slope = tanner_coefficients(rated_power_kw)
    load_ratio = offset + slope * current_ratio
    return load_ratio if slope > 0 and load_ratio > 0 else None


def cross_check_load_ratio(*, current_ratio: float, rated_power_factor: float) -> float | None:
    """Solve (I/I_n)² = (L cos φ_n)² + sin²φ_n · (0.6 + 0.4 L²)² for L.

    None where the current is no more than the motor draws at no load.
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


def speed_ratio(inputs: AuditInput) -> float:
    """Return f/50 behind a frequency converter, else 1."""
    return (inputs.vfd_frequency_hz or MAINS_FREQUENCY_HZ) / MAINS_FREQUENCY_HZ


def electrical_power(inputs: AuditInput) -> Power:
    rated_input_kw = (
        math.sqrt(3) * inputs.rated_voltage_v * inputs.rated_current_a * inputs.rated_power_factor
    ) / WATTS_PER_KW
    power_kw = inputs.measured_power_kw
    if not inputs.currents_a:
        return Power(
            rated_input_power_kw=rated_input_kw,
            power_source="measured",
            electrical_power_kw=power_kw,
        )

    mean_a = fmean(inputs.currents_a)
    current_ratio = mean_a / inputs.rated_current_a
    full_load_kw = rated_input_kw * speed_ratio(inputs)
    cross_check = cross_check_load_ratio(
        current_ratio=current_ratio, rated_power_factor=inputs.rated_power_factor
    )
    cross_check_kw = None if cross_check is None else cross_check * full_load_kw
    load_ratio = None
    if power_kw is None and cross_check is not None:
        load_ratio = tanner_load_ratio(
            rated_power_kw=inputs.rated_power_kw, current_ratio=current_ratio
        )
        power_kw = None if load_ratio is None else load_ratio * full_load_kw

    return Power(
        rated_input_power_kw=rated_input_kw,
        mean_current_a=mean_a,
        current_ratio=current_ratio,
        current_imbalance=max(abs(each - mean_a) for each in inputs.currents_a) / mean_a,
        power_source="tanner" if inputs.measured_power_kw is None else "measured",
        load_ratio=load_ratio,
        cross_check_load_ratio=cross_check,
        cross_check_power_kw=cross_check_kw,
        cross_check_gap=abs(power_kw / cross_check_kw - 1) if power_kw and cross_check_kw else None,
        electrical_power_kw=power_kw,
    )
