"""The kWh/m³ that a verification compares, from a coarse check or from two meters."""

import math

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.units import DAYS_PER_YEAR, PERCENT
from pumpcheck.core.verification import MeterReadings, PumpingState
from pumpcheck.tools.coarse_check.core.result import AuditResult


def checked_state(
    result: AuditResult, *, throttle_loss_m: float | None = None
) -> PumpingState | None:
    """None where a coarse check's readings are in doubt."""
    if not (result.is_plausible and result.specific_energy_kwh_m3 and result.energy_kwh_a):
        return None
    return PumpingState(
        kwh_m3=result.specific_energy_kwh_m3,
        uncertainty=result.specific_energy_uncertainty,
        volume_m3_a=result.energy_kwh_a / result.specific_energy_kwh_m3,
        needed_head_m=result.head_m - (throttle_loss_m or 0),
    )


def metered_state(readings: MeterReadings, constants: AuditConstants) -> PumpingState:
    """Return e = ΔW / ΔV between two readings, for meters that count this pumping alone."""
    volume_m3 = readings.second_m3 - readings.first_m3
    errors_pct = (constants.energy_meter_uncertainty_pct, constants.water_meter_uncertainty_pct)
    return PumpingState(
        kwh_m3=(readings.second_kwh - readings.first_kwh) / volume_m3,
        uncertainty=math.hypot(*errors_pct) / PERCENT,
        volume_m3_a=readings.yearly_volume_m3 or volume_m3 * DAYS_PER_YEAR / readings.days,
    )
