"""What two audits of one pump say together."""

from dataclasses import dataclass

from pumpcheck.core.verification import achieved
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.states import checked_state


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
