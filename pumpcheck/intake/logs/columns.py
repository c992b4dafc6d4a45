"""What all logs share: their times and numbers, and the notes on what was left out."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy

from pumpcheck.core.arrays import Array
from pumpcheck.core.fields import Limits
from pumpcheck.core.series import LogNote
from pumpcheck.core.units import SECONDS_PER_YEAR
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.lengths import is_overlong
from pumpcheck.intake.logs.cells import first_filled, is_time_of_day
from pumpcheck.intake.logs.clock import on_both_clocks, read_seconds, zone_in_title
from pumpcheck.intake.logs.table import refuse_long_titles
from pumpcheck.intake.logs.words import state_in
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.dates import AmbiguousDatesError, joined_moments
from pumpcheck.intake.sheets.decimals import settled_numbers
from pumpcheck.intake.sheets.sheet import Column, Sheet, read_sheet
from pumpcheck.reports.numbers import exact

LONGEST_S = 2.1 * SECONDS_PER_YEAR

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
    "remarks": gettext_lazy("Lines skipped above, between or below the readings: {count}."),
    "marked_bad": gettext_lazy("Readings left out, since the log marks them as bad: {count}."),
    "on_change": gettext_lazy(
        "Columns written on change, in which a reading holds until the next: {count}."
    ),
    "counter_reset": gettext_lazy("“{column}”: resets of the counter allowed for: {count}."),
    "inflow_added": gettext_lazy("“{column}” is added to the inflow."),
    "running_count": gettext_lazy(
        "“{column}” gives the number of running pumps, but not which they are. They are assumed "
        "to start in their listed order, so the figures for single pumps may belong to another."
    ),
    "prices_used": gettext_lazy("The prices come from “{column}”. No currency is converted."),
    "prices_in_cents": gettext_lazy(
        "The prices in “{column}” are too high for their unit, and are taken as cents."
    ),
    "runs_without_effect": gettext_lazy(
        "By “{column}” a pump runs, but mostly with no power or flow. It may be another signal, "
        "another pump’s, or the wrong way round."
    ),
    "does_not_empty": gettext_lazy(
        "The level does not fall when “{column}” is high. It may be the inflow, and not the "
        "pumped flow."
    ),
    "interval_means": gettext_lazy(
        "The rows are averages over their interval. Where a pump shows less than its lowest "
        "speed, it ran for only part of the interval. Some starts may be missed."
    ),
    "sixty_hertz": gettext_lazy("The log’s frequencies reach 60 Hz, which is taken as full speed."),
    "pump_retyped": gettext_lazy("By its flow and power, pump {column} is of type {count}."),
    "pump_spare": gettext_lazy(
        "Pump {column} never ran and is left out, since the station has fewer pumps than the log."
    ),
    "flow_from_fall": gettext_lazy(
        "With no flow meter, the inflow is calculated from the rise in level while all pumps are "
        "off, and the pumped flow from its fall. Both depend on the sump’s area."
    ),
    "level_just_outside": gettext_lazy(
        "Levels below the floor or above the highest level, which are kept: {count}."
    ),
    "level_far_outside": gettext_lazy("Levels far outside the sump, left out: {count}."),
}


def note_text(note: LogNote) -> str:
    return NOTES[note.code].format(column=note.column, count=exact(note.count))


def titled_sheet(content: bytes, is_title: Callable[[str], bool], *, most_rows: int) -> Sheet:
    """Read a sheet whose titles are short enough to be searched for words."""
    return read_sheet(content, is_title, most_rows=most_rows, check_header=refuse_long_titles)


def _without_overlong(column: Column, notes: list[LogNote]) -> list[Any]:
    if any(map(is_overlong, set(column.cells))):
        count = sum(map(is_overlong, column.cells))
        notes.append(LogNote("overlong", count, column.title))
        return ["" if is_overlong(cell) else cell for cell in column.cells]
    return column.cells


def time_axis(
    columns: list[Column], day_first: bool | None, notes: list[LogNote], *, least_rows: int = 2
) -> tuple[Any, Array, Array]:
    """Return the usable rows in order of time, with their clock seconds and true seconds."""
    parts = [_without_overlong(column, notes) for column in columns]
    cells = parts[0]
    if len(parts) == 2:
        days, times = sorted(parts, key=lambda part: any(map(is_time_of_day, first_filled(part))))
        cells = joined_moments(days, times)
    try:
        seconds, is_true = read_seconds(cells, day_first, columns[0].counts_from_1904)
    except AmbiguousDatesError as error:
        raise FileError("day_or_month", text=cells[error.index]) from None
    zone = next(
        filter(None, (zone_in_title(f"{each.title} {each.unit}") for each in columns)), None
    )
    if zone and not is_true:
        seconds, is_true = seconds - (zone.utcoffset(None) or timedelta()).total_seconds(), True
    rows = np.flatnonzero(~np.isnan(seconds))
    if len(rows) < max(least_rows, len(cells) / 2):
        raise FileError("not_times", title=columns[0].title)
    if (np.diff(seconds[rows]) < 0).sum() > (np.diff(seconds[rows]) > 0).sum():
        rows = rows[::-1]

    clock_s, true_s = on_both_clocks(seconds[rows], is_true=is_true)
    true_s, first = np.unique(true_s, return_index=True)
    if len(true_s) < max(least_rows, len(rows) / 15):
        raise _odd_times(columns[0].title)
    refuse_long_span(true_s, columns[0].title)
    for code, count in (
        ("no_time", len(cells) - len(rows)),
        ("repeated", len(rows) - len(first)),
    ):
        if count:
            notes.append(LogNote(code, count))
    return rows[first], clock_s[first], true_s


def refuse_long_span(seconds: Array, title: str) -> None:
    if np.ptp(seconds) > LONGEST_S:
        raise _odd_times(title)


def _odd_times(title: str) -> FileError:
    return FileError("odd_times", title=title)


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
            raise FileError("ambiguous_number", title=column.title, text=cell)
        state = state_in(cell) if is_state and not meanings else None
        if meanings:
            values[cell] = meanings[0]
        else:
            values[cell] = np.nan if state is None else float(state)
    found = np.array([values[cell] for cell in cells])
    if unreadable := int(np.isnan(found).sum()) - cells.count(""):
        notes.append(LogNote("unreadable", unreadable, column.title))
    return found
