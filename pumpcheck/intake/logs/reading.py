"""A log file with its mapping, read into readings. What is mended or left out is counted."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import Limits
from pumpcheck.core.series import Array, Log, LogNote, Readings
from pumpcheck.core.units import SECONDS_PER_YEAR
from pumpcheck.intake.logs.clock import clock_and_true_seconds
from pumpcheck.intake.logs.mapping import PER_PUMP_ONLY, STATION_ONLY, UNITS, Meaning, Unit, role_of
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.dates import AmbiguousDatesError, read_moments
from pumpcheck.intake.sheets.decimals import decimal_marks, settled_numbers
from pumpcheck.intake.sheets.sheet import Column, Sheet, read_sheet
from pumpcheck.intake.values import FLAGS
from pumpcheck.reports.numbers import exact

MOST_ROWS = 1_100_000
LONGEST_S = 2.1 * SECONDS_PER_YEAR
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
_STATES = FLAGS | {"on": True, "ein": True, "an": True, "off": False, "aus": False}
# For each use of a log, the sets of columns of which it needs one.
_NEEDS = {
    "inflow": (
        [{"inflow"}, {"level", "flow"}],
        gettext_lazy("A log needs the inflow, or else the level and the pumped flow."),
    ),
    "flow": ([{"flow"}], gettext_lazy("This log needs the pumped flow.")),
}

NOTES = {
    "unused": gettext_lazy("The column “{column}” is not used."),
    "no_time": gettext_lazy("Rows left out, with no readable time: {count}."),
    "repeated": gettext_lazy("Rows left out, since they repeat a time: {count}."),
    "clock_change": gettext_lazy("Clock changes allowed for: {count}."),
    "unreadable": gettext_lazy("“{column}”: cells left out, since they are no numbers: {count}."),
    "impossible": gettext_lazy("“{column}”: impossible readings left out: {count}."),
    "drift": gettext_lazy("“{column}”: slightly negative readings taken as zero: {count}."),
    "empty": gettext_lazy("“{column}” has no usable readings."),
}


def note_text(note: LogNote) -> str:
    return NOTES[note.code].format(column=note.column, count=exact(note.count))


def log_sheet(content: bytes) -> Sheet:
    return read_sheet(content, lambda title: bool(role_of(title)), most_rows=MOST_ROWS)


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
    rows, clock_s, true_s = _time_axis([c for c, m in mapped if m.role == "time"], day_first, notes)

    numeric = [(column, meaning) for column, meaning in mapped if meaning.role not in ("", "time")]
    file_marks = decimal_marks(cell for column, _meaning in numeric for cell in column.cells)
    columns: dict[Any, Readings] = {}
    for column, meaning in numeric:
        unit = UNITS.get(meaning.role, {}).get(meaning.unit, Unit("", 1))
        values = _numbers(column, meaning, unit, file_marks, notes)[rows]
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


def _time_axis(
    columns: list[Column], day_first: bool | None, notes: list[LogNote]
) -> tuple[Any, Array, Array]:
    """Return the usable rows in order of time, with their clock seconds and true seconds."""
    cells = columns[0].cells
    if len(columns) == 2:
        days, times = sorted(
            (each.cells for each in columns), key=lambda each: ":" in str(each[0])[:3]
        )
        cells = [
            f"{str(day).removesuffix(' 00:00:00')} {time}"
            for day, time in zip(days, times, strict=True)
        ]
    try:
        moments = read_moments(cells, day_first=day_first)
    except AmbiguousDatesError as error:
        message = _(
            "“{text}” may have the day or the month first, and the other rows do not tell. Say "
            "which."
        )
        raise FileError(message.format(text=cells[error.index])) from None
    rows = np.flatnonzero([moment is not None for moment in moments])
    known: list[datetime] = list(filter(None, moments))
    if len(known) < max(2, len(cells) / 2):
        raise FileError(
            _("The column “{title}” does not hold dates with times.").format(title=columns[0].title)
        )
    if known[0].replace(tzinfo=None) > known[-1].replace(tzinfo=None):
        rows, known = rows[::-1], known[::-1]

    clock_s, true_s = clock_and_true_seconds(known)
    true_s, first = np.unique(true_s, return_index=True)
    if len(true_s) < max(2, len(known) / 10) or np.ptp(true_s) > LONGEST_S:
        message = _(
            "The times in “{title}” must differ from row to row, and span at most two years."
        )
        raise FileError(message.format(title=columns[0].title))
    for code, count in (
        ("no_time", len(cells) - len(known)),
        ("repeated", len(known) - len(first)),
    ):
        if count:
            notes.append(LogNote(code, count))
    return rows[first], clock_s[first], true_s


def _numbers(
    column: Column, meaning: Meaning, unit: Unit, file_marks: set[str], notes: list[LogNote]
) -> Array:
    largest = _LARGEST[meaning.role] if unit.kind == "rate" else np.inf
    values: dict[Any, float] = {"": np.nan}
    values |= settled_numbers(column.cells, Limits("", -largest, largest), unit.size, file_marks)
    for cell in set(column.cells) - values.keys():
        meanings = readings(str(cell))
        if len(meanings) == 2 and isinstance(cell, str):
            message = _(
                "In the column “{title}”, “{text}” can be read in two ways, and no other cell "
                "tells which."
            )
            raise FileError(message.format(title=column.title, text=cell))
        state = _STATES.get(str(cell).lower(), np.nan) if meaning.role == "on" else np.nan
        values[cell] = meanings[0] if meanings else float(state)
    numbers = np.array([values[cell] for cell in column.cells])
    if unreadable := int(np.isnan(numbers).sum()) - column.cells.count(""):
        notes.append(LogNote("unreadable", unreadable, column.title))
    return numbers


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
