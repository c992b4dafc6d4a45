"""A log file with its mapping, read into readings. What is mended or left out is counted."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np
from django.utils.functional import lazy

from pumpcheck.core.arrays import Array
from pumpcheck.core.series import MOST_PUMPS, STEP_S, Key, Log, LogNote, Readings
from pumpcheck.intake.file_errors import FileError, SeveralColumnsError
from pumpcheck.intake.logs.cell_units import without_cell_units
from pumpcheck.intake.logs.clock import aligned
from pumpcheck.intake.logs.columns import (
    note_text,
    numbers,
    refuse_long_span,
    time_axis,
)
from pumpcheck.intake.logs.holding import held_until_changed
from pumpcheck.intake.logs.joining import MOST_FILES, files_in, joined
from pumpcheck.intake.logs.mapping import (
    PER_PUMP_ONLY,
    STATION_ONLY,
    UNITS,
    LogUnit,
    Meaning,
    guess,
    price_unit,
    role_of,
)
from pumpcheck.intake.logs.plausibility import implausible_signals
from pumpcheck.intake.logs.prices import price_sheet
from pumpcheck.intake.logs.signals import Signal, pivot_tags_to_columns
from pumpcheck.intake.logs.table import LogSheet, read_table
from pumpcheck.intake.logs.words import pump_name
from pumpcheck.intake.sheets.dates import AmbiguousDatesError, day_order
from pumpcheck.intake.sheets.decimals import decimal_marks
from pumpcheck.intake.sheets.sheet import Column, Sheet, refuse_more_rows

MOST_ROWS = 1_100_000
MOST_TITLES_NAMED = 40
_TURNED_INTO_OTHERS = ("added_inflow", "running")
# A reading this far below zero, as a share of its column's peak, is a sensor's drift.
DRIFT = 0.05

# A motor that draws less than this share of its peak current stands.
IDLE_CURRENT = 0.2

_LARGEST: dict[str, float] = {
    "level": 999,
    "inflow": 1e5,
    "added_inflow": 1e5,
    "flow": 1e5,
    "power": 5e4,
    "speed": 6000,
    "frequency": 120,
    "on": 1,
    "running": MOST_PUMPS,
    "current": 5000,
    "price": 999,
}
# Levels may count from the sea, and prices fall below zero.
_SIGNED_RANGES: dict[str, tuple[float, float]] = {"level": (-500, 5000), "price": (-100, 999)}
# For each use of a log, the sets of columns of which it needs one.
_NEEDS = {
    "inflow": [
        {"inflow"},
        *({"level", other} for other in ("flow", "on", "speed", "frequency", "power")),
    ],
    "flow": [{"flow"}],
}

# The usable rows in order of time, with their clock seconds and true seconds.
Axis = tuple[Any, Array, Array]


def log_sheet(content: bytes) -> Sheet:
    """Read a table of any shape, or a zip archive of them, as one column for each signal."""
    files = files_in(content)
    return _one_sheet(content) if files is None else sheet_of_files(files)


def sheet_of_files(files: Sequence[tuple[str, bytes]]) -> Sheet:
    if not 0 < len(files) <= MOST_FILES:
        raise FileError("too_many_files", most=MOST_FILES)
    sheets = []
    for name, content in sorted(files):
        try:
            sheet = _one_sheet(content)
            sheets.append((name, price_sheet(content) if _holds_only_prices(sheet) else sheet))
        except FileError as error:
            raise error.within(name) from None
    whole = joined(sheets)
    refuse_more_rows(max(len(column.cells) for column in whole.columns), MOST_ROWS)
    return whole


def _one_sheet(content: bytes) -> LogSheet:
    table = read_table(
        content, lambda title: bool(role_of(title) or price_unit(title)), most_rows=MOST_ROWS
    )
    sheet = pivot_tags_to_columns(table)
    return replace(sheet, columns=list(map(without_cell_units, sheet.columns)))


def _holds_only_prices(sheet: Sheet) -> bool:
    roles = {guess(column).role for column in sheet.columns}
    is_by_mwh = any(price_unit(column.title) == "/MWh" for column in sheet.columns)
    return is_by_mwh and roles <= {"", "time", "price"}


def key_of(meaning: Meaning) -> Key:
    """Where a log keeps such a column: per cent of speed as Hz, and a current as a state."""
    is_percent = meaning.role == "speed" and meaning.unit == "%"
    quantity = "frequency" if is_percent else {"current": "on"}.get(meaning.role, meaning.role)
    return cast(Key, (quantity, meaning.pump))


def read_log(
    sheet: Sheet,
    meanings: Sequence[Meaning],
    *,
    needs: str = "inflow",
    day_first: bool | None = None,
    guessed: Collection[str] = (),
    is_pump_order_open: bool = False,
) -> Log:
    """`guessed` are the titles that no user has confirmed. A doubt about one is an error."""
    mapped = list(zip(sheet.columns, meanings, strict=True))
    _check_mapping(mapped)
    notes = list(sheet.notes) if isinstance(sheet, LogSheet) else []
    notes += [LogNote("unused", 1, column.title) for column, meaning in mapped if not meaning.role]
    numeric = [(column, meaning) for column, meaning in mapped if meaning.role not in ("", "time")]
    clock = [column for column, meaning in mapped if meaning.role == "time"]
    if not numeric:
        raise _lacking(needs, sheet)
    axes, leading = _axes([column for column, _meaning in numeric], clock, day_first, notes)

    file_marks = decimal_marks(cell for column, _meaning in numeric for cell in set(column.cells))
    columns: dict[Key, Readings] = {}
    added: list[Readings] = []
    for (column, meaning), axis in zip(numeric, axes, strict=True):
        found = _read_column(column, meaning, axis, file_marks, notes)
        if found and meaning.role == "price":
            notes.append(LogNote("prices_used", 1, column.title))
            if meaning.unit == "ct/kWh" and guess(column).unit == "/kWh":
                notes.append(LogNote("prices_in_cents", 1, column.title))
        if found and meaning.role == "added_inflow":
            added.append(found)
            notes.append(LogNote("inflow_added", 1, column.title))
        elif found and meaning.role == "running":
            columns = _as_states(found) | columns
            notes.append(LogNote("running_count", 1, column.title))
        elif found:
            columns[key_of(meaning)] = found
    if held := held_until_changed(columns):
        notes += [LogNote("on_change", len(held))] * _bridges_gaps(held, columns)
    titles = {
        key_of(meaning): column.title
        for column, meaning in numeric
        if meaning.role not in _TURNED_INTO_OTHERS
    }
    columns = {
        key: readings for key, readings in columns.items() if len(readings.seconds) > 1
    } | held
    notes += [LogNote("empty", 1, title) for key, title in titles.items() if key not in columns]
    if added:
        columns["inflow", 0] = _sum_of([*filter(None, [columns.get(("inflow", 0))]), *added])

    if not any(way <= {quantity for quantity, _pump in columns} for way in _NEEDS[needs]):
        raise _lacking(needs, sheet)
    log = Log(
        columns,
        _clock_offsets(leading, notes),
        pump_names={
            meaning.pump: name
            for column, meaning in reversed(numeric)
            if meaning.pump and (name := pump_name(column.title))
        },
        is_pump_order_open=is_pump_order_open,
        is_level_in_percent=Meaning("level", 0, "%") in meanings,
    )
    for key, code in implausible_signals(log):
        if key not in titles:
            continue
        notes.append(LogNote(code, 1, titles[key]))
        if titles[key] in guessed:
            raise FileError("implausible_guess", note=lazy(note_text, str)(notes[-1]))
    return replace(log, notes=_summed(notes))


def _lacking(needs: str, sheet: Sheet) -> FileError:
    titles = [f"“{column.title}”" for column in sheet.columns]
    more = ["…"] * (len(titles) > MOST_TITLES_NAMED)
    return FileError(f"no_{needs}", titles=", ".join(titles[:MOST_TITLES_NAMED] + more))


def _as_states(count: Readings) -> dict[Key, Readings]:
    """A count does not tell which pumps ran, so they are taken to start in their order."""
    return {
        ("on", pump): Readings(count.seconds, np.clip(count.values - (pump - 1), 0, 1))
        for pump in range(1, max(math.ceil(count.values.max()), 1) + 1)
    }


def _sum_of(inflows: Sequence[Readings]) -> Readings:
    """Minute by minute, wherever all of them are known."""
    start_s = min(float(inflow.seconds[0]) for inflow in inflows)
    steps_s = np.arange(start_s, max(inflow.end_s for inflow in inflows), STEP_S)
    total = np.sum([inflow.means(steps_s) for inflow in inflows], axis=0)
    if (is_known := ~np.isnan(total)).sum() < 2:
        raise FileError("inflows_apart")
    return Readings(steps_s[is_known], total[is_known], np.full(is_known.sum(), STEP_S))


def _axes(
    columns: list[Column], clock: list[Column], day_first: bool | None, notes: list[LogNote]
) -> tuple[list[Axis], Axis]:
    """Return each column's axis, and the fullest one, by which all count their seconds."""
    clocks = [column.clock if isinstance(column, Signal) else tuple(clock) for column in columns]
    distinct = {
        id(clock_columns[0].cells): list(clock_columns)
        for clock_columns in clocks or [tuple(clock)]
    }
    if day_first is None and len(distinct) > 1:
        with suppress(AmbiguousDatesError):  # each axis then asks for itself
            parts = [column for clock_columns in distinct.values() for column in clock_columns]
            day_first = day_order([cell for part in parts for cell in part.cells[::7]])
    least_rows = 2 if len(distinct) == 1 else 1
    axes = {
        key: time_axis(clock_columns, day_first, notes, least_rows=least_rows)
        for key, clock_columns in distinct.items()
    }
    leading = max(axes.values(), key=lambda axis: len(axis[0]))
    refuse_long_span(np.concatenate([axis[1][[0, -1]] for axis in axes.values()]), clock[0].title)
    for key, axis in axes.items():
        if axis is not leading:
            axes[key] = (axis[0], axis[1], aligned(axis[1:], leading[1:]))
    return [axes[id(clock[0].cells)] for clock in clocks], leading


def _clock_offsets(axis: Axis, notes: list[LogNote]) -> Readings:
    _rows, clock_s, true_s = axis
    offsets_s = np.round(clock_s - true_s)
    changes = np.flatnonzero(np.diff(offsets_s, prepend=np.inf))
    if len(changes) > 1:
        notes.append(LogNote("clock_change", len(changes) - 1))
    return Readings(true_s[changes], offsets_s[changes])


def _bridges_gaps(held: dict[Key, Readings], columns: dict[Key, Readings]) -> bool:
    return any(
        readings.durations_s().sum() > 1.01 * columns[key].durations_s().sum()
        for key, readings in held.items()
    )


def _summed(notes: list[LogNote]) -> tuple[LogNote, ...]:
    counts = Counter[tuple[str, str]]()
    for note in notes:
        counts[note.code, note.column] += note.count
    return tuple(LogNote(code, count, title) for (code, title), count in counts.items())


def _check_mapping(mapped: list[tuple[Column, Meaning]]) -> None:
    taken: dict[Key, str] = {}
    for column, meaning in mapped:
        key = key_of(meaning)
        if meaning.role in UNITS and meaning.unit not in UNITS[meaning.role]:
            raise FileError("unit_needed", title=column.title, units=", ".join(UNITS[meaning.role]))
        if meaning.role in (STATION_ONLY if meaning.pump else PER_PUMP_ONLY):
            raise FileError("pump_number", title=column.title)
        if key in taken and meaning.role == "price":
            prices = [column.title for column, meaning in mapped if meaning.role == "price"]
            raise SeveralColumnsError("several_prices", prices)
        if key in taken and meaning.role not in ("", "time", "added_inflow"):
            code = "two_inflows" if meaning.role == "inflow" else "signals_alike"
            raise FileError(code, one=taken[key], other=column.title)
        taken[key] = column.title
    if not 1 <= sum(meaning.role == "time" for _column, meaning in mapped) <= 2:
        raise FileError("no_time_column")


def _read_column(
    column: Column, meaning: Meaning, axis: Axis, file_marks: set[str], notes: list[LogNote]
) -> Readings | None:
    rows, _clock_s, true_s = axis
    quantity = "current" if meaning.role == "current" else key_of(meaning)[0]
    unit = UNITS.get(meaning.role, {}).get(meaning.unit, LogUnit("", 1))
    largest = _LARGEST[quantity] if unit.kind == "rate" else np.inf
    values = numbers(column, largest / unit.size, file_marks, notes, is_state=quantity == "on")
    values = values[rows]
    is_known = ~np.isnan(values)
    if not is_known.any():
        return None
    found = Readings(true_s[is_known], values[is_known] * unit.size)
    if unit.kind == "per_row":
        found = Readings(found.seconds, found.values / found.interval_s)
    elif unit.kind == "counter":
        if resets := int((np.diff(found.values) < 0).sum()):
            notes.append(LogNote("counter_reset", resets, column.title))
        found = found.as_rate()
    found = _plausible(found, quantity, column.title, notes)
    if not len(found.seconds):
        return None
    if quantity == "current":
        least_a = max(IDLE_CURRENT * np.percentile(found.values, 99.5), 0.5)
        return Readings(found.seconds, (found.values > least_a).astype(float))
    return found


def _plausible(found: Readings, quantity: str, title: str, notes: list[LogNote]) -> Readings:
    values = found.values
    if quantity in _SIGNED_RANGES:
        lowest, highest = _SIGNED_RANGES[quantity]
        floor = lowest
    else:
        highest, floor = _LARGEST[quantity], 0
        # A pump that never runs has no peak to measure its drift by.
        lowest = -DRIFT * max(values[values <= highest].max(initial=0), 0.01 * min(highest, 2000))
    is_kept = (lowest <= values) & (values <= highest)
    for code, faults in (("impossible", ~is_kept), ("drift", values[is_kept] < floor)):
        if faults.any():
            notes.append(LogNote(code, int(faults.sum()), title))
    return Readings(found.seconds[is_kept], np.maximum(values[is_kept], floor))
