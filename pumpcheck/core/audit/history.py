"""What two audits of one pump say together."""

from dataclasses import dataclass

from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.states import checked_state
from pumpcheck.core.verification import achieved


@dataclass(frozen=True)
class Change:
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


def change_between(before: AuditResult, after: AuditResult) -> Change | None:
    """Compare kWh/m³ at today's volume, so that fewer hours do not pass for a saving."""
    earlier, later = checked_state(before), checked_state(after)
    if earlier is None or later is None:
        return None
    found = achieved(earlier, later)
    return Change(found.saving_kwh_a, found.uncertainty_kwh_a)
