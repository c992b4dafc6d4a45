"""A log file with its mapping, read into readings. What is mended or left out is counted."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.series import Array, Log, LogNote, Readings
from pumpcheck.intake.logs.columns import numbers, time_axis, titled_sheet
from pumpcheck.intake.logs.mapping import PER_PUMP_ONLY, STATION_ONLY, UNITS, Meaning, Unit, role_of
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.decimals import decimal_marks
from pumpcheck.intake.sheets.sheet import Column, Sheet

MOST_ROWS = 1_100_000
# A reading this far below zero, as a share of its column's peak, is a sensor's drift.
DRIFT = 0.05

_LARGEST = {
    "level": 100,
    "inflow": 1e5,
    "flow": 1e5,
    "power": 5e4,
    "speed": 6000,
    "frequency": 120,
    "on": 1,
}
# For each use of a log, the sets of columns of which it needs one.
_NEEDS = {
    "inflow": (
        [{"inflow"}, {"level", "flow"}],
        gettext_lazy("A log needs the inflow, or else the level and the pumped flow."),
    ),
    "flow": ([{"flow"}], gettext_lazy("This log needs the pumped flow.")),
}


def log_sheet(content: bytes) -> Sheet:
    return titled_sheet(content, lambda title: bool(role_of(title)), most_rows=MOST_ROWS)


def read_log(
    sheet: Sheet,
    meanings: Sequence[Meaning],
    *,
    needs: str = "inflow",
    day_first: bool | None = None,
) -> Log:
    mapped = list(zip(sheet.columns, meanings, strict=True))
    _check_mapping(mapped)
    notes = [LogNote("unused", 1, column.title) for column, meaning in mapped if not meaning.role]
    rows, clock_s, true_s = time_axis([c for c, m in mapped if m.role == "time"], day_first, notes)

    numeric = [(column, meaning) for column, meaning in mapped if meaning.role not in ("", "time")]
    file_marks = decimal_marks(cell for column, _meaning in numeric for cell in column.cells)
    columns: dict[Any, Readings] = {}
    for column, meaning in numeric:
        unit = UNITS.get(meaning.role, {}).get(meaning.unit, Unit("", 1))
        largest = _LARGEST[meaning.role] if unit.kind == "rate" else np.inf
        values = numbers(
            column, largest / unit.size, file_marks, notes, is_state=meaning.role == "on"
        )[rows]
        found = _as_readings(true_s, values, unit)
        if found := found and _plausible(found, meaning.role, column.title, notes):
            columns[meaning.role, meaning.pump] = found
        else:
            notes.append(LogNote("empty", 1, column.title))

    roles = {role for role, _pump in columns}
    ways, lack = _NEEDS[needs]
    if not any(way <= roles for way in ways):
        titles = ", ".join(f"“{column.title}”" for column in sheet.columns[:12])
        raise FileError(f"{lack} " + _("Its columns are: {titles}.").format(titles=titles))
    changes = np.flatnonzero(np.diff(clock_s - true_s, prepend=np.inf))
    if len(changes) > 1:
        notes.append(LogNote("clock_change", len(changes) - 1))
    return Log(columns, Readings(true_s[changes], (clock_s - true_s)[changes]), tuple(notes))


def _check_mapping(mapped: list[tuple[Column, Meaning]]) -> None:
    taken: dict[tuple[str, int], str] = {}
    for column, meaning in mapped:
        key = (meaning.role, meaning.pump)
        if meaning.role in UNITS and meaning.unit not in UNITS[meaning.role]:
            message = _("The column “{title}” needs one of these units: {units}.")
            raise FileError(
                message.format(title=column.title, units=", ".join(UNITS[meaning.role]))
            )
        if meaning.role in (STATION_ONLY if meaning.pump else PER_PUMP_ONLY):
            message = _(
                "The column “{title}” needs a pump’s number for a speed or state, and none for "
                "a level or inflow."
            )
            raise FileError(message.format(title=column.title))
        if key in taken and meaning.role not in ("", "time"):
            message = _("The columns “{one}” and “{other}” mean the same. Remove one.")
            raise FileError(message.format(one=taken[key], other=column.title))
        taken[key] = column.title
    if not 1 <= sum(meaning.role == "time" for _column, meaning in mapped) <= 2:
        raise FileError(_("A log needs one column with date and time, or one for each."))


def _as_readings(seconds: Array, values: Array, unit: Unit) -> Readings | None:
    known = ~np.isnan(values)
    if known.sum() < 2:
        return None
    found = Readings(seconds[known], values[known] * unit.size)
    if unit.kind == "per_row":
        return Readings(found.seconds, found.values / found.interval_s)
    return found.as_rate() if unit.kind == "counter" else found


def _plausible(found: Readings, role: str, title: str, notes: list[LogNote]) -> Readings | None:
    values = found.values
    below_top = values <= _LARGEST[role]
    # A pump that never runs has no peak to measure its drift by.
    peak = max(values[below_top].max(initial=0), 0.01 * min(_LARGEST[role], 2000))
    is_kept = below_top & (values >= -DRIFT * peak)
    for code, count in (("impossible", (~is_kept).sum()), ("drift", (values[is_kept] < 0).sum())):
        if count:
            notes.append(LogNote(code, int(count), title))
    return (
        Readings(found.seconds[is_kept], np.maximum(values[is_kept], 0))
        if is_kept.sum() > 1
        else None
    )
