"""What all logs share: their times and numbers, and the notes on what was left out."""

from collections.abc import Callable
from datetime import MAXYEAR, MINYEAR, datetime
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import Limits
from pumpcheck.core.series import Array, LogNote
from pumpcheck.core.units import SECONDS_PER_YEAR
from pumpcheck.intake.lengths import LONGEST_VALUE, is_overlong, shortened
from pumpcheck.intake.logs.clock import clock_and_true_seconds
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.dates import AmbiguousDatesError, read_moments
from pumpcheck.intake.sheets.decimals import settled_numbers
from pumpcheck.intake.sheets.sheet import Column, Sheet, read_sheet
from pumpcheck.intake.values import FLAGS
from pumpcheck.reports.numbers import exact

LONGEST_S = 2.1 * SECONDS_PER_YEAR
_STATES = FLAGS | {"on": True, "ein": True, "an": True, "off": False, "aus": False}

NOTES = {
    "unused": gettext_lazy("The column “{column}” is not used."),
    "no_time": gettext_lazy("Rows left out, with no readable time: {count}."),
    "repeated": gettext_lazy("Rows left out, since they repeat a time: {count}."),
    "clock_change": gettext_lazy("Clock changes allowed for: {count}."),
    "unreadable": gettext_lazy("“{column}”: cells left out, since they are no numbers: {count}."),
    "overlong": gettext_lazy("“{column}”: cells left out, since they are too long: {count}."),
    "impossible": gettext_lazy("“{column}”: impossible readings left out: {count}."),
    "drift": gettext_lazy("“{column}”: slightly negative readings taken as zero: {count}."),
    "taken_as_metres": gettext_lazy("Columns with no unit, taken as metres: {count}."),
    "taken_as_m3_h": gettext_lazy("Columns with no unit, taken as m³/h: {count}."),
    "empty": gettext_lazy("“{column}” has no usable readings."),
}


def note_text(note: LogNote) -> str:
    return NOTES[note.code].format(column=note.column, count=exact(note.count))


def titled_sheet(content: bytes, is_title: Callable[[str], bool], *, most_rows: int) -> Sheet:
    """Read a sheet whose titles are short enough to be searched for words."""
    sheet = read_sheet(content, lambda text: is_title(text[:LONGEST_VALUE]), most_rows=most_rows)
    for column in sheet.columns:
        for text in filter(is_overlong, (column.title, column.unit)):
            message = _("The column title “{text}” is too long: it has {length} characters.")
            raise FileError(message.format(text=shortened(text, 20), length=exact(len(text))))
    return sheet


def _without_overlong(column: Column, notes: list[LogNote]) -> list[Any]:
    if count := sum(map(is_overlong, column.cells)):
        notes.append(LogNote("overlong", count, column.title))
        return ["" if is_overlong(cell) else cell for cell in column.cells]
    return column.cells


def time_axis(
    columns: list[Column], day_first: bool | None, notes: list[LogNote]
) -> tuple[Any, Array, Array]:
    """Return the usable rows in order of time, with their clock seconds and true seconds."""
    parts = [_without_overlong(column, notes) for column in columns]
    cells = parts[0]
    if len(parts) == 2:
        days, times = sorted(parts, key=lambda part: ":" in str(part[0])[:3])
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
    # Exports write the year 1 or 9999 for "no time", where the calendar has no room for a zone.
    moments = [moment if moment and MINYEAR < moment.year < MAXYEAR else None for moment in moments]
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


def numbers(
    column: Column,
    largest: float,
    file_marks: set[str],
    notes: list[LogNote],
    *,
    is_state: bool = False,
) -> Array:
    """Return NaN for each cell that is no number. `largest` helps to tell what 1.250 means."""
    cells = _without_overlong(column, notes)
    values: dict[Any, float] = {"": np.nan}
    values |= settled_numbers(cells, Limits("", -largest, largest), 1, file_marks)
    for cell in set(cells) - values.keys():
        meanings = readings(str(cell))
        if len(meanings) == 2 and isinstance(cell, str):
            message = _(
                "In the column “{title}”, “{text}” can be read in two ways, and no other cell "
                "tells which."
            )
            raise FileError(message.format(title=column.title, text=cell))
        state = _STATES.get(str(cell).lower(), np.nan) if is_state else np.nan
        values[cell] = meanings[0] if meanings else float(state)
    found = np.array([values[cell] for cell in cells])
    if unreadable := int(np.isnan(found).sum()) - cells.count(""):
        notes.append(LogNote("unreadable", unreadable, column.title))
    return found
