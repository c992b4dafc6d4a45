"""What has become of the coarse checks that studies and verifications rest on."""

import uuid
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from pumpcheck.core.fields import fields_of, values_of
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus
from pumpcheck.tools.coarse_check.status import as_counted, is_doubted, measuring_order

# A study still describes its pump while a newer check differs by no more than this. Assumptions.
SAME_KWH_M3 = 0.05
SAME_YEARLY_ENERGY = 0.1

# An amended check was corrected or issued again, with the same readings.
CheckFlag = Literal["amended", "check_corrected", "withdrawn", "doubted"]


class Use(NamedTuple):
    """What a pump uses by one check."""

    energy_kwh_a: float
    kwh_m3: float

    @property
    def volume_m3_a(self) -> float:
        return self.energy_kwh_a / self.kwh_m3


class Check(NamedTuple):
    order: tuple[date, datetime]
    flag: CheckFlag | None
    use: Use | None


class Checks:
    def __init__(self, pumps: Collection[int], pump_by_check: Mapping[uuid.UUID, int]) -> None:
        """Learn today's use of `pumps`, and the fate of each check in `pump_by_check`."""
        self.today: dict[int, Use] = {}
        self._checks: dict[uuid.UUID, Check] = {}
        statuses = PumpStatus.objects.filter(pump__in=pumps, kwh_m3__gt=0).values_list(
            "pump", "audit", "measured_on", "audit__started_at", "energy_kwh_a", "kwh_m3"
        )
        for pump, key, measured_on, started_at, energy_kwh_a, kwh_m3 in statuses:
            self.today[pump] = Use(energy_kwh_a or 0, kwh_m3 or 0)
            self._checks[key] = Check((measured_on, started_at), None, self.today[pump])

        # Most checks still speak for their pump. Only the others must be read.
        unknown = {key: pump for key, pump in pump_by_check.items() if key not in self._checks}
        issued = Audit.objects.filter(pump__in=set(unknown.values()), issued_at__isnull=False)
        by_pump: dict[int, list[Audit]] = defaultdict(list)
        for audit in issued.defer("entries", "letterhead", "pump_before"):
            by_pump[audit.pump_id].append(audit)
        for audits in by_pump.values():
            self._checks |= {each.pk: _fate(each, audits) for each in audits if each.pk in unknown}

    def __getitem__(self, key: uuid.UUID) -> Check:
        return self._checks[key]

    def holds(self, key: uuid.UUID | None) -> bool:
        return key is None or self[key].flag in (None, "amended")

    def has_pump_changed(self, key: uuid.UUID, pump: int) -> bool:
        then, now = self[key].use, self.today.get(pump)
        return not (
            then
            and now
            and abs(now.kwh_m3 / then.kwh_m3 - 1) <= SAME_KWH_M3
            and abs(now.energy_kwh_a / then.energy_kwh_a - 1) <= SAME_YEARLY_ENERGY
        )

    def volume_left(self, key: uuid.UUID, pump: int) -> float:
        """The share of that check's yearly water that the pump still delivers, at most 1."""
        then, now = self[key].use, self.today.get(pump)
        return min(now.volume_m3_a / then.volume_m3_a, 1) if then and now else 1


def _fate(audit: Audit, of_its_pump: list[Audit]) -> Check:
    result = as_counted(audit)[1]
    kwh_m3 = result.specific_energy_kwh_m3
    use = Use(result.energy_kwh_a, kwh_m3) if kwh_m3 and result.energy_kwh_a else None
    return Check(measuring_order(audit), _flag(audit, of_its_pump), use)


def _flag(audit: Audit, of_its_pump: list[Audit]) -> CheckFlag | None:
    corrections = {each.corrects_id: each for each in of_its_pump}
    in_force = [each for each in of_its_pump if not (each.is_withdrawn or each.pk in corrections)]
    if audit in in_force:
        return "doubted" if is_doubted(audit) else None
    readings = _readings(audit)
    if any(_readings(each) == readings and not is_doubted(each) for each in in_force):
        return "amended"
    newest = audit
    while newest.pk in corrections:
        newest = corrections[newest.pk]
    if newest.is_withdrawn:
        return "withdrawn"
    return "doubted" if is_doubted(audit) or is_doubted(newest) else "check_corrected"


def _readings(audit: Audit) -> dict[str, Any]:
    """Its inputs, without names and remarks."""
    declared, values = fields_of(AuditInput), values_of(as_counted(audit)[0])
    return {name: value for name, value in values.items() if declared[name].kind != "text"}
