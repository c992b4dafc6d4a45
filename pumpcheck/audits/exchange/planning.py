"""What a file's rows would change. Nothing here writes."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import msgspec

from pumpcheck.accounts.models import Utility
from pumpcheck.audits import status
from pumpcheck.audits.exchange.reading import Row
from pumpcheck.audits.models import Audit
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.fields import fields_of
from pumpcheck.plants.models import Pump
from pumpcheck.plants.register import Register

Action = Literal[
    "new_audit",
    "correction",
    "new_pump",
    "nameplate",
    "details",
    "unchanged",
    "retired",
    "other_currency",
]
ISSUING = ("new_audit", "correction")
LEFT_OUT = ("retired", "other_currency")

# Names and the utility's currency may have changed since, and a file need not have a date.
_NOT_COMPARED = ("utility", "station", "pump", "currency", "measured_on")


@dataclass(frozen=True)
class Step:
    row: Row
    pump: Pump
    action: Action
    corrects: Audit | None = None
    # Those of the row's details that are news to the pump.
    details: dict[str, Any] = field(default_factory=dict)


class History:
    """The issued audits of some utilities, without those that a withdrawal has made void."""

    def __init__(self, utilities: list[Utility]) -> None:
        audits = Audit.objects.filter(utility__in=utilities)
        issued = audits.filter(issued_at__isnull=False).defer("entries", "results", "letterhead")
        # With a draft or an issued revision.
        self.corrected = set(audits.exclude(corrects=None).values_list("corrects", flat=True))
        self._replaced: set[Any] = set()
        self._by_pump: dict[int, list[Audit]] = defaultdict(list)

        void = set()
        for audit in issued.order_by("-revision"):
            self._replaced.add(audit.corrects_id)
            if audit.is_withdrawn or audit.pk in void:
                void.add(audit.corrects_id)
            else:
                self._by_pump[audit.pump_id].append(audit)

    def of(self, pump: Pump) -> list[Audit]:
        return self._by_pump.get(pump.pk, [])

    def in_force(self, pump: Pump) -> list[Audit]:
        return [audit for audit in self.of(pump) if audit.pk not in self._replaced]


def plan(rows: list[Row], register: Register, history: History | None = None) -> list[Step]:
    """A row equal to a stored audit is no news. One that differs on the same day corrects it."""
    history = history or History(register.utilities)
    steps, in_file = [], set()
    # An audit that a row repeats, or that someone is correcting, is not up for correction.
    taken = set(history.corrected)
    for row in rows:
        pump, is_new = register.find_or_add(row.utility, row.station, row.pump)
        action: Action = "new_pump" if is_new else "unchanged"
        if not pump.is_in_service:
            action = "retired"
        elif row.calculation:
            inputs = msgspec.to_builtins(row.calculation.inputs)
            key = (id(pump), inputs["measured_on"], _readings(inputs))
            twins = [audit.pk for audit in history.of(pump) if _is_same(row, inputs, audit.inputs)]
            action = "unchanged" if twins or key in in_file else "new_audit"
            in_file.add(key)
            taken.update(twins)
        elif not is_new and not row.nameplate.items() <= pump.nameplate.items():
            action = "nameplate"
        steps.append(Step(row, pump, action))
    return _with_details([_as_correction(step, history, taken) for step in steps])


def _as_correction(step: Step, history: History, taken: set[Any]) -> Step:
    """Return the step as it is, unless its pump has just one report of that day to correct."""
    if step.action != "new_audit" or not step.row.has_own_date or not step.row.calculation:
        return step
    inputs = step.row.calculation.inputs
    rivals = [
        audit
        for audit in history.of(step.pump)
        if status.measured_on(audit) == inputs.measured_on and audit.pk not in taken
    ]
    if len(rivals) != 1:
        return step
    rival = rivals[0]
    assert rival.inputs is not None
    # Nobody can tell whether the row's amounts were converted, or only bear another name.
    if rival.inputs["currency"] != inputs.currency:
        return replace(step, action="other_currency")
    taken.add(rival.pk)
    return replace(step, action="correction", corrects=rival)


def _with_details(steps: list[Step]) -> list[Step]:
    """Where a pump's rows disagree on a detail, the last one counts."""
    settled: dict[int, set[str]] = defaultdict(set)
    completed = []
    for step in reversed(steps):
        given = {} if step.action in LEFT_OUT else step.row.details
        news = {
            name: value
            for name, value in given.items()
            if name not in settled[id(step.pump)] and value != getattr(step.pump, name)
        }
        settled[id(step.pump)].update(given)
        action = "details" if news and step.action == "unchanged" else step.action
        completed.append(replace(step, action=action, details=news) if news else step)
    return completed[::-1]


def _readings(inputs: Any) -> tuple[Any, ...]:
    """A file holds twelve digits, so the last ones of a converted flow must not count."""
    kept = ((name, value) for name, value in sorted(inputs.items()) if name not in _NOT_COMPARED)
    return tuple(
        (name, f"{value:.9g}" if type(value) in (int, float) else value)
        for name, value in kept
        if value not in (None, "", fields_of(AuditInput)[name].default)
    )


def _is_same(row: Row, inputs: Any, stored: Any) -> bool:
    same_day = not row.has_own_date or inputs["measured_on"] == stored["measured_on"]
    return same_day and _readings(inputs) == _readings(stored)
