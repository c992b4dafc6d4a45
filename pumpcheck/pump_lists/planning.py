"""What a file's rows would change. Nothing here writes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from operator import itemgetter
from typing import Any

import msgspec

from pumpcheck.core.fields import fields_of
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.register import Register
from pumpcheck.pump_lists.planned_rows import (
    Action,
    IssuedChecks,
    PlannedRow,
    Question,
    by_pump,
    note_plate_news,
)
from pumpcheck.pump_lists.reading import ListRow
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.comparing import MOST_PUMPS_COMPARED, latest_performances
from pumpcheck.tools.coarse_check.core.comparison import (
    Comparison,
    Performance,
    compare,
    performance_of,
)
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus
from pumpcheck.tools.coarse_check.start import READINGS_BY_QUANTITY

MOST_OTHER_ROWS_NAMED = 6

_DEFAULTS = {name: declared.default for name, declared in fields_of(AuditInput).items()}
# Names and the utility's currency may have changed since, and a file need not have a date.
# Of the plate, a row speaks only for the values that it gives.
_NOT_COMPARED = ("utility", "station", "pump", "currency", "measured_on", *fields_of(Nameplate))
# No list holds a pump test.
_COMPARED = [name for name in _DEFAULTS if name not in (*_NOT_COMPARED, "test_points")]


def plan(
    rows: list[ListRow], register: Register, history: IssuedChecks | None = None
) -> list[PlannedRow]:
    """A row equal to an issued audit is no news. One that differs on the same day corrects it."""
    history = history or IssuedChecks(register.utilities)
    planned_rows = [_first_look(row, register, history) for row in rows]
    for own in by_pump(planned_rows):
        _settle_readings(own, history)
        note_plate_news(own, history)
    return planned_rows


def _first_look(row: ListRow, register: Register, history: IssuedChecks) -> PlannedRow:
    """Find the row's pump, which may since have been moved or renamed, and what the row repeats."""
    namesakes = register.ever_called(row.utility, row.station, row.pump)
    for pump in namesakes:
        if twin := _twin(row, pump, history):
            is_void = history.newest_revision(twin).is_withdrawn
            return _planned(row, pump, "withdrawn" if is_void else "unchanged", twin)
        if not row.calculation and pump.listed and row.nameplate.items() <= pump.listed.items():
            return _planned(row, pump, "unchanged")

    serial_number = row.nameplate.get("serial_number", "")
    found = register.find(row.utility, row.station, row.pump, serial_number) if namesakes else None
    if found:
        return _planned(row, found, "new_audit" if row.calculation else "unchanged")
    station = register.station_name(row.utility, row.station)
    pump, _is_new = register.find_or_add(row.utility, station, row.pump)
    return _planned(row, pump, "new_audit" if row.calculation else "new_pump")


def _planned(row: ListRow, pump: Pump, action: Action, repeats: Audit | None = None) -> PlannedRow:
    return PlannedRow(row, pump, action if pump.is_in_service else "retired", repeats=repeats)


def _twin(row: ListRow, pump: Pump, history: IssuedChecks) -> Audit | None:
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


def _settle_readings(planned_rows: list[PlannedRow], history: IssuedChecks) -> None:
    """Decide for one pump's new readings whether each is a report, a revision or a question."""
    stored = history.in_force(planned_rows[0].pump)
    fresh = [planned for planned in planned_rows if planned.action == "new_audit"]
    if not fresh or (len(planned_rows) == 1 and not stored):
        return
    repeating = [
        planned for planned in planned_rows if planned.repeats and planned.action == "unchanged"
    ]
    repeated = [
        history.newest_revision(planned.repeats) for planned in repeating if planned.repeats
    ]
    open_to_revision = [audit for audit in stored if audit not in repeated]

    rows_of_day: dict[date, list[PlannedRow]] = defaultdict(list)
    for planned, audit in zip(repeating, repeated, strict=True):
        rows_of_day[status.measured_on(audit)].append(planned)
    for planned in _without_copies(fresh):
        if not planned.row.has_own_date:
            _take_date_of_mended(planned, open_to_revision)
        rows_of_day[planned.measured_on].append(planned)

    for day, rows in rows_of_day.items():
        reports = [audit for audit in stored if status.measured_on(audit) == day]
        correctable = [
            audit
            for audit in reports
            if audit in open_to_revision and audit.pk not in history.corrected
        ]
        for planned in [planned for planned in rows if planned.action == "new_audit"]:
            _settle_day(planned, rows, reports, correctable)


def _settle_day(
    planned: PlannedRow, rows: list[PlannedRow], reports: list[Audit], correctable: list[Audit]
) -> None:
    if len(rows) == 1 and not reports:
        return
    if len(rows) == len(reports) == len(correctable) == 1 and reports[0].is_imported:
        _correct(planned, reports[0])
        return
    others = [other.row.number for other in rows[:MOST_OTHER_ROWS_NAMED] if other is not planned]
    planned.question = Question(others, reports, list(correctable))
    if chosen := next(
        (audit for audit in correctable if str(audit.pk) == planned.row.answer), None
    ):
        correctable.remove(chosen)
        _correct(planned, chosen)
    elif planned.row.answer != "separate":
        planned.action = "declined" if planned.row.answer == "leave_out" else "undecided"


def _correct(planned: PlannedRow, report: Audit) -> None:
    assert planned.row.calculation
    # Nobody can tell whether the row's amounts were converted, or only bear another name.
    if report.currency != planned.row.calculation.inputs.currency:
        planned.action = "other_currency"
    else:
        planned.action, planned.corrects = "correction", report


def _without_copies(planned_rows: list[PlannedRow]) -> list[PlannedRow]:
    """A row that stands twice in the file counts once."""
    first: dict[AuditInput, PlannedRow] = {}
    for planned in planned_rows:
        assert planned.row.calculation
        inputs = replace(planned.row.calculation.inputs, station="", pump="")
        if first.setdefault(inputs, planned) is not planned:
            planned.action = "unchanged"
    return list(first.values())


def _take_date_of_mended(planned: PlannedRow, reports: list[Audit]) -> None:
    """No new measurement gives two of flow, head and power to the digit, so this one is mended."""
    calculation = planned.row.calculation
    assert calculation
    inputs = msgspec.to_builtins(calculation.inputs)
    for report in reversed(status.in_order_of_measuring(reports)):
        same = [
            _agree(inputs, report.inputs or {}, names) for names in READINGS_BY_QUANTITY.values()
        ]
        if sum(same) >= 2:
            dated = replace(calculation.inputs, measured_on=status.measured_on(report))
            planned.row = replace(planned.row, calculation=replace(calculation, inputs=dated))
            return


def _agree(one: Mapping[str, Any], other: Mapping[str, Any], names: Iterable[str]) -> bool:
    return all(_comparable(one, name) == _comparable(other, name) for name in names)


def _comparable(inputs: Mapping[str, Any], name: str) -> Any:
    """A file holds twelve digits, so the last ones of a converted flow must not count."""
    value = inputs.get(name, _DEFAULTS[name])
    if type(value) in (int, float):
        return f"{value:.9g}"
    return sorted(value) if isinstance(value, list | tuple) else value


# By the number of a row: what it measured, and what the check before it did.
Pairs = dict[int, tuple[Performance | None, Performance | None]]


def comparisons_for(issuing: list[PlannedRow], history: IssuedChecks) -> dict[int, Comparison]:
    """By the number of the row. Give it the rows in the order of measuring."""
    utilities = {planned.row.utility for planned in issuing}
    stored = latest_performances(PumpStatus.objects.filter(pump__station__utility__in=utilities))
    # By the pump's name, within each station.
    latest: dict[object, dict[str, Performance]] = defaultdict(dict)
    for station, pumps in stored.items():
        latest[station] = {pump.pump: pump for pump in pumps.values()}

    pairs: Pairs = {}
    for own in by_pump(issuing):
        pump = own[0].pump
        of_station = latest[_key(pump.station)]
        of_station.pop(pump.name, None)
        if newest := _pair_up(own, history, pairs):
            of_station[pump.name] = newest._replace(pump=pump.name)

    def others(planned: PlannedRow) -> list[Performance]:
        pumps = latest[_key(planned.pump.station)]
        if len(pumps) > MOST_PUMPS_COMPARED:
            return []
        return [other for name, other in pumps.items() if name != planned.pump.name]

    return {
        planned.row.number: compare(*pairs[planned.row.number], others(planned))
        for planned in issuing
    }


def _key(station: Station) -> object:
    return station.pk or ("new", id(station))


def _pair_up(
    planned_rows: list[PlannedRow], history: IssuedChecks, pairs: Pairs
) -> Performance | None:
    """Walk through one pump's checks. Return its latest that is not doubted."""
    replaced = {planned.corrects for planned in planned_rows}
    timeline: list[tuple[object, int | None, Performance | None]] = [
        (status.measuring_order(audit), None, status.performance(audit))
        for audit in history.in_force(planned_rows[0].pump)
        if audit not in replaced
    ]
    for planned in planned_rows:
        assert planned.row.calculation
        measured = performance_of(planned.row.calculation.inputs, planned.row.calculation.result)
        timeline.append((planned.measuring_order, planned.row.number, measured))
    last = None
    for _order, number, measured in sorted(timeline, key=itemgetter(0)):
        if number is not None:
            pairs[number] = measured, last
        last = measured or last
    return last
