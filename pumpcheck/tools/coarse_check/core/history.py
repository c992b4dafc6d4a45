"""The kWh/m³ of a pump at one time, and what two such states say together."""

from dataclasses import dataclass

from pumpcheck.core.verification import PumpingState, achieved
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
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


@dataclass(frozen=True)
class EnergyChange:
    """How much more today's pumping would take at the earlier kWh/m³, and its band."""

    saving_kwh_a: float
    uncertainty_kwh_a: float

    @property
    def is_certain(self) -> bool:
        return abs(self.saving_kwh_a) > self.uncertainty_kwh_a


def was_replaced(before: AuditInput, after: AuditInput) -> bool:
    """The engineer's answer counts. Without one, another serial number tells."""
    if after.replaced is not None:
        return after.replaced
    serials = {audit.serial_number.casefold() for audit in (before, after)}
    return len(serials) == 2 and "" not in serials


def change_between(before: AuditResult, after: AuditResult) -> EnergyChange | None:
    """Compare kWh/m³ at today's volume, so that fewer hours do not pass for a saving."""
    earlier, later = checked_state(before), checked_state(after)
    if earlier is None or later is None:
        return None
    found = achieved(earlier, later)
    return EnergyChange(found.saving_kwh_a, found.uncertainty_kwh_a)
