"""What a file's rows would change. Nothing here writes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import msgspec

from pumpcheck.audits import status
from pumpcheck.audits.exchange.plate_news import note_plate_news
from pumpcheck.audits.exchange.reading import Row
from pumpcheck.audits.exchange.steps import Action, History, Question, Step, by_pump
from pumpcheck.audits.models import Audit
from pumpcheck.audits.start import READINGS_BY_QUANTITY
from pumpcheck.core.audit.inputs import AuditInput, Nameplate
from pumpcheck.core.fields import fields_of
from pumpcheck.plants.models import Pump
from pumpcheck.plants.register import Register

MOST_OTHER_ROWS_NAMED = 6

_DEFAULTS = {name: declared.default for name, declared in fields_of(AuditInput).items()}
# Names and the utility's currency may have changed since, and a file need not have a date.
# Of the plate, a row speaks only for the values that it gives.
_NOT_COMPARED = ("utility", "station", "pump", "currency", "measured_on", *fields_of(Nameplate))
_COMPARED = [name for name in _DEFAULTS if name not in _NOT_COMPARED]


def plan(rows: list[Row], register: Register, history: History | None = None) -> list[Step]:
    """A row equal to an issued audit is no news. One that differs on the same day corrects it."""
    history = history or History(register.utilities)
    steps = [_first_look(row, register, history) for row in rows]
    for own in by_pump(steps):
        _settle_readings(own, history)
        note_plate_news(own, history)
    return steps


def _first_look(row: Row, register: Register, history: History) -> Step:
    """Find the row's pump, which may since have been moved or renamed, and what the row repeats."""
    namesakes = register.ever_called(row.utility, row.station, row.pump)
    for pump in namesakes:
        if twin := _twin(row, pump, history):
            is_void = history.newest_revision(twin).is_withdrawn
            return _step(row, pump, "withdrawn" if is_void else "unchanged", twin)
        if not row.calculation and pump.listed and row.nameplate.items() <= pump.listed.items():
            return _step(row, pump, "unchanged")

    serial_number = row.nameplate.get("serial_number", "")
    found = register.find(row.utility, row.station, row.pump, serial_number) if namesakes else None
    if found:
        return _step(row, found, "new_audit" if row.calculation else "unchanged")
    station = register.station_name(row.utility, row.station)
    pump, _is_new = register.find_or_add(row.utility, station, row.pump)
    return _step(row, pump, "new_audit" if row.calculation else "new_pump")


def _step(row: Row, pump: Pump, action: Action, repeats: Audit | None = None) -> Step:
    return Step(row, pump, action if pump.is_in_service else "retired", repeats=repeats)


def _twin(row: Row, pump: Pump, history: History) -> Audit | None:
    """The report that says what the row says. One that is in force goes first."""
    if not (row.calculation and history.of(pump)):
        return None
    inputs, names = msgspec.to_builtins(row.calculation.inputs), (*_COMPARED, *row.nameplate)
    twins = (
        audit
        for audit in history.of(pump)
        if audit.inputs
        and (not row.has_own_date or audit.inputs["measured_on"] == inputs["measured_on"])
        and _agree(inputs, audit.inputs, names)
    )
    return min(twins, key=lambda twin: history.newest_revision(twin).is_withdrawn, default=None)


def _settle_readings(steps: list[Step], history: History) -> None:
    """Decide for one pump's new readings whether each is a report, a revision or a question."""
    stored = history.in_force(steps[0].pump)
    fresh = [step for step in steps if step.action == "new_audit"]
    if not fresh or (len(steps) == 1 and not stored):
        return
    repeating = [step for step in steps if step.repeats and step.action == "unchanged"]
    repeated = [history.newest_revision(step.repeats) for step in repeating if step.repeats]
    open_to_revision = [audit for audit in stored if audit not in repeated]

    rows_of_day: dict[date, list[Step]] = defaultdict(list)
    for step, audit in zip(repeating, repeated, strict=True):
        rows_of_day[status.measured_on(audit)].append(step)
    for step in _without_copies(fresh):
        if not step.row.has_own_date:
            _take_date_of_mended(step, open_to_revision)
        rows_of_day[step.measured_on].append(step)

    for day, rows in rows_of_day.items():
        reports = [audit for audit in stored if status.measured_on(audit) == day]
        correctable = [
            audit
            for audit in reports
            if audit in open_to_revision and audit.pk not in history.corrected
        ]
        for step in [step for step in rows if step.action == "new_audit"]:
            _settle_day(step, rows, reports, correctable)


def _settle_day(
    step: Step, rows: list[Step], reports: list[Audit], correctable: list[Audit]
) -> None:
    if len(rows) == 1 and not reports:
        return
    if len(rows) == len(reports) == len(correctable) == 1 and reports[0].is_imported:
        _correct(step, reports[0])
        return
    others = [other.row.number for other in rows[:MOST_OTHER_ROWS_NAMED] if other is not step]
    step.question = Question(others, reports, list(correctable))
    if chosen := next((audit for audit in correctable if str(audit.pk) == step.row.answer), None):
        correctable.remove(chosen)
        _correct(step, chosen)
    elif step.row.answer != "separate":
        step.action = "declined" if step.row.answer == "leave_out" else "undecided"


def _correct(step: Step, report: Audit) -> None:
    assert step.row.calculation
    # Nobody can tell whether the row's amounts were converted, or only bear another name.
    if report.currency != step.row.calculation.inputs.currency:
        step.action = "other_currency"
    else:
        step.action, step.corrects = "correction", report


def _without_copies(steps: list[Step]) -> list[Step]:
    """A row that stands twice in the file counts once."""
    first: dict[AuditInput, Step] = {}
    for step in steps:
        assert step.row.calculation
        inputs = replace(step.row.calculation.inputs, station="", pump="")
        if first.setdefault(inputs, step) is not step:
            step.action = "unchanged"
    return list(first.values())


def _take_date_of_mended(step: Step, reports: list[Audit]) -> None:
    """No new measurement gives two of flow, head and power to the digit, so this one is mended."""
    calculation = step.row.calculation
    assert calculation
    inputs = msgspec.to_builtins(calculation.inputs)
    for report in reversed(status.in_order_of_measuring(reports)):
        same = [
            _agree(inputs, report.inputs or {}, names) for names in READINGS_BY_QUANTITY.values()
        ]
        if sum(same) >= 2:
            dated = replace(calculation.inputs, measured_on=status.measured_on(report))
            step.row = replace(step.row, calculation=replace(calculation, inputs=dated))
            return


def _agree(one: Mapping[str, Any], other: Mapping[str, Any], names: Iterable[str]) -> bool:
    return all(_comparable(one, name) == _comparable(other, name) for name in names)


def _comparable(inputs: Mapping[str, Any], name: str) -> Any:
    """A file holds twelve digits, so the last ones of a converted flow must not count."""
    value = inputs.get(name, _DEFAULTS[name])
    if type(value) in (int, float):
        return f"{value:.9g}"
    return sorted(value) if isinstance(value, list | tuple) else value
