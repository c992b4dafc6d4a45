"""A row with what is to be done with it, given the issued reports and the register's plates."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any, Literal

from pumpcheck.accounts.models import Utility
from pumpcheck.plants.models import Pump
from pumpcheck.pump_lists.reading import ListRow
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.plates import is_same_value

Action = Literal[
    "new_audit",
    "correction",
    "new_pump",
    "nameplate",
    "details",
    "unchanged",
    "withdrawn",
    "edited_since",
    "retired",
    "other_currency",
    "undecided",
    "declined",
]
ISSUING = ("new_audit", "correction")
CHANGING = (*ISSUING, "new_pump", "nameplate", "details")
LEFT_OUT = ("withdrawn", "retired", "other_currency", "undecided", "declined")

_AFTER_ALL_STORED = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Question:
    """A row whose day has another row or a report. Its answers are `separate`, `leave_out`, and
    the key of a report to correct.
    """

    other_rows: list[int]
    reports: list[Audit]
    correctable: list[Audit]


@dataclass
class PlannedRow:
    row: ListRow
    pump: Pump
    action: Action
    corrects: Audit | None = None
    # The issued report, of any revision, that says what the row says.
    repeats: Audit | None = None
    question: Question | None = None
    # What the row changes on the pump: values of its plate, and its year and place.
    plate: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def measured_on(self) -> date:
        assert self.row.calculation
        assert self.row.calculation.inputs.measured_on
        return self.row.calculation.inputs.measured_on

    @property
    def measuring_order(self) -> tuple[date, datetime]:
        """As status.measuring_order. Among new rows of one day, the file's order holds."""
        return self.measured_on, self.corrects.started_at if self.corrects else _AFTER_ALL_STORED


class IssuedChecks:
    """The issued audits of some utilities, with those that are replaced or withdrawn."""

    def __init__(self, utilities: list[Utility]) -> None:
        audits = Audit.objects.filter(utility__in=utilities)
        issued = audits.filter(issued_at__isnull=False).defer("entries", "letterhead")
        # With a draft or an issued revision.
        self.corrected = set(audits.exclude(corrects=None).values_list("corrects", flat=True))
        self._newest: dict[Any, Audit] = {}
        self._by_pump: dict[int, list[Audit]] = defaultdict(list)
        for audit in issued.order_by("-revision"):
            self._newest[audit.corrects_id] = self._newest.setdefault(audit.pk, audit)
            self._by_pump[audit.pump_id].append(audit)

    def of(self, pump: Pump) -> list[Audit]:
        return self._by_pump.get(pump.pk, [])

    def newest_revision(self, audit: Audit) -> Audit:
        return self._newest[audit.pk]

    def in_force(self, pump: Pump) -> list[Audit]:
        newest = (audit for audit in self.of(pump) if self.newest_revision(audit) is audit)
        return [audit for audit in newest if not audit.is_withdrawn]


def by_pump(planned_rows: list[PlannedRow]) -> list[list[PlannedRow]]:
    """Pumps that are not saved yet have no key to group by."""
    groups: dict[int, list[PlannedRow]] = defaultdict(list)
    for planned in planned_rows:
        groups[id(planned.pump)].append(planned)
    return list(groups.values())


def issuing_in_order(planned_rows: list[PlannedRow]) -> list[PlannedRow]:
    issuing = (planned for planned in planned_rows if planned.action in ISSUING)
    return sorted(issuing, key=lambda planned: planned.measuring_order)


def note_plate_news(planned_rows: list[PlannedRow], history: IssuedChecks) -> None:
    """Note on each of one pump's rows what it changes."""
    pump = planned_rows[0].pump
    _note_listed_values([planned for planned in planned_rows if planned.action not in LEFT_OUT])
    plate = dict(pump.nameplate)
    for planned in planned_rows:
        plate |= planned.plate

    replaced = {planned.corrects for planned in planned_rows}
    staying = [audit for audit in history.in_force(pump) if audit not in replaced]
    latest = max(map(status.measuring_order, staying), default=None)
    for planned in issuing_in_order(planned_rows):
        is_latest = latest is None or planned.measuring_order >= latest
        # A correction that leaves a value alone must not undo a later edit of the pump.
        corrected = status.nameplate_from(planned.corrects) if planned.corrects else {}
        planned.plate = {
            name: value
            for name, value in _differing(planned.row.nameplate, corrected).items()
            if name not in plate or (is_latest and not is_same_value(plate[name], value))
        }
        plate |= planned.plate


def _note_listed_values(planned_rows: list[PlannedRow]) -> None:
    """These rest on no reading: year, place, and the plate of a row that has none.

    Where a pump's rows disagree, the last one counts.
    """
    settled: set[str] = set()
    for planned in reversed(planned_rows):
        pump, given = planned.pump, listed_values(planned)
        stored = pump.nameplate | {name: getattr(pump, name) for name in planned.row.details}
        differing = _differing({k: v for k, v in given.items() if k not in settled}, stored)
        news = _differing(differing, pump.listed)
        settled.update(given)
        planned.details = {
            name: value for name, value in news.items() if name in planned.row.details
        }
        planned.plate = {name: value for name, value in news.items() if name not in planned.details}
        if planned.action == "unchanged" and differing:
            planned.action = "nameplate" if planned.plate else "details" if news else "edited_since"


def listed_values(planned: PlannedRow) -> dict[str, Any]:
    return (
        planned.row.details
        if planned.row.calculation
        else planned.row.nameplate | planned.row.details
    )


def _differing(given: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in given.items() if not is_same_value(known.get(name), value)
    }
