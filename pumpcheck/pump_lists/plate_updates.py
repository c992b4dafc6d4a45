"""What a list changes in the register's plates. It fills gaps and replaces, and never empties."""

from typing import Any

from pumpcheck.pump_lists.planned_rows import LEFT_OUT, IssuedChecks, PlannedRow, issuing_in_order
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.plates import is_same_value


def note_plate_news(planned_rows: list[PlannedRow], history: IssuedChecks) -> None:
    """Note on each of one pump's steps what it changes."""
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
