"""What two audits of one pump say together."""

import math
from dataclasses import dataclass

from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.result import AuditResult


@dataclass(frozen=True)
class Change:
    """How much more today's pumping would take at the earlier efficiency, and its band."""

    saving_kwh_a: float
    uncertainty_kwh_a: float

    @property
    def is_certain(self) -> bool:
        return abs(self.saving_kwh_a) > self.uncertainty_kwh_a


def was_replaced(before: AuditInput, after: AuditInput) -> bool:
    """The engineer's answer counts. Without one, another serial number tells."""
    if after.replaced is not None:
        return after.replaced
    serials = {each.serial_number.casefold() for each in (before, after)}
    return len(serials) == 2 and "" not in serials


def change_between(before: AuditResult, after: AuditResult) -> Change | None:
    """Compare at today's water and head, so that fewer hours do not pass for a saving."""
    if not (before.is_plausible and after.is_plausible):
        return None
    assert before.efficiency
    assert after.efficiency
    assert after.energy_kwh_a
    formerly_kwh = after.energy_kwh_a * after.efficiency / before.efficiency
    uncertainty = math.hypot(before.e_factor_uncertainty or 0, after.e_factor_uncertainty or 0)
    return Change(formerly_kwh - after.energy_kwh_a, formerly_kwh * uncertainty)
