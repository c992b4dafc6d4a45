"""Logs that are no plain table: a row for each tag, and lists of events."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pumpcheck.core.series import LogNote
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs import words
from pumpcheck.intake.logs.cell_units import unit_in
from pumpcheck.intake.logs.cells import first_filled, holds_states, is_date, is_time_of_day
from pumpcheck.intake.logs.clock import zone_in_title
from pumpcheck.intake.logs.mapping import STATION_ONLY, guess, role_of
from pumpcheck.intake.logs.table import LogSheet
from pumpcheck.intake.logs.words import pump_name, says, state_in
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.header_finder import MOST_COLUMNS
from pumpcheck.intake.sheets.sheet import Column, split_title, title_in

_UNIT = r"^(units?|einheit|unite|unita|yksikko|enhet)$"
_QUALITY = r"valid|quality|qualit|gue?ltig|laatu"
_BAD = r"bad|invalid|ungue?ltig|schlecht|false"
_PUMP_COLUMN = rf"^({words.PUMP}|aggregat)( (nr|no|id|name))?$"
_START, _STOP = r"start|\b(ein|on)\b|einschalt|marche|avvio", r"stop|end|\b(aus|off)|arret|arresto"


@dataclass(frozen=True)
class Signal(Column):
    """A column with times of its own."""

    clock: tuple[Column, ...] = ()


def clock_columns(columns: Sequence[Column]) -> list[Column]:
    """Return the first column with date and time, or else a date's and a time's.

    Local time comes before UTC.
    """
    timed = [column for column in columns if guess(column).role == "time"]
    timed.sort(key=lambda column: bool(zone_in_title(column.title)))
    dates = [column for column in timed if any(map(is_date, first_filled(column.cells)))]
    times = [column for column in timed if any(map(is_time_of_day, first_filled(column.cells)))]
    for column in dates:
        texts = map(str, first_filled(column.cells, 200))
        if any(re.search(r"[T ,]\d\d?[:.]\d\d", text.removesuffix(" 00:00:00")) for text in texts):
            return [column]
    return dates[:1] + times[:1] if dates else timed[:2]


def pivot_tags_to_columns(sheet: LogSheet) -> LogSheet:
    """Give each tag of a long table, and each pump of a list of events, a column."""
    clock = clock_columns(sheet.columns)
    others = [column for column in sheet.columns if guess(column).role != "time"]
    tags = [column for column in others if _holds_tags(column)]
    if not clock or not tags:
        return sheet
    tag = max(tags, key=lambda column: sum(map(_is_telling, set(column.cells[:500]))))
    others = [column for column in others if column is not tag]
    is_by_pump = says(_PUMP_COLUMN, tag.name)
    names = (
        [
            f"P{str(cell).removesuffix('.0')}"
            if readings(str(cell)) == (cell,) or str(cell).isdecimal()
            else str(cell)
            for cell in tag.cells
        ]
        if is_by_pump
        else tag.cells
    )
    measured = [column for column in others if guess(column).role not in ("", "on")]
    values = [column for column in others if says(words.VALUE, column.name)] or [
        column for column in others if not says(_QUALITY, column.name) and _holds_values(column)
    ]

    notes = list(sheet.notes)
    if is_by_pump and measured:
        signals: list[Column] = []
        for column in others:
            is_shared = guess(column).role in STATION_ONLY
            titles = [f"{name} {column.title}" for name in names]
            signals += [column] if is_shared else _by_tag(titles, column, clock)
    elif measured:
        return sheet
    elif runs := _listed_runs(sheet, names):
        signals, clock = runs, list(runs[0].clock) if isinstance(runs[0], Signal) else clock
    elif events := _spelt_out_events(tag):
        signals = _by_tag(events[0], replace(tag, cells=events[1]), clock)
    elif values and (len(values) == 1 or says(words.VALUE, values[0].name)):
        if units := next((column for column in others if says(_UNIT, column.name)), None):
            pairs = zip(names, units.cells, strict=True)
            names = [f"{name} [{unit}]" if unit else name for name, unit in pairs]
        signals = _by_tag(names, _without_bad(values[0], others, notes), clock)
    else:
        return sheet
    return replace(sheet, columns=[*clock, *signals], notes=tuple(notes))


def _is_telling(cell: Any) -> bool:
    return bool(role_of(title_in(cell)) or pump_name(title_in(cell), only_if_named=True))


def _holds_tags(column: Column) -> bool:
    if says(_PUMP_COLUMN, column.name) and not column.unit and not holds_states(column.cells):
        return len(set(column.cells)) <= 24
    sample = column.cells[:200]
    texts = sum(
        isinstance(cell, str) and cell != "" and not _is_number(cell) and state_in(cell) is None
        for cell in sample
    )
    return texts > 0.9 * len(sample) and not says(f"{_UNIT}|{_QUALITY}", column.name)


def _is_number(cell: Any) -> bool:
    return bool(readings(str(cell)) or unit_in(cell))


def _holds_values(column: Column) -> bool:
    sample = first_filled(column.cells)
    return holds_states(column.cells) or sum(map(_is_number, sample)) > (len(sample) / 2)


def _without_bad(values: Column, others: list[Column], notes: list[LogNote]) -> Column:
    quality = next((column for column in others if says(_QUALITY, column.name)), None)
    if quality is None:
        return values
    marks = set(quality.cells)
    bad = {mark for mark in marks if says(_BAD, str(mark))}
    # Zero means good in some systems, and bad in those that mostly write something else.
    zeros = {mark for mark in marks if mark in ("0", 0)}
    if sum(map(quality.cells.count, zeros)) < len(quality.cells) / 2:
        bad |= zeros
    if count := sum(map(quality.cells.count, bad)):
        notes.append(LogNote("marked_bad", count))
    pairs = zip(values.cells, quality.cells, strict=True)
    return replace(values, cells=["" if mark in bad else cell for cell, mark in pairs])


def _spelt_out_events(tag: Column) -> tuple[list[str], list[str]] | None:
    """Split messages such as “Pump 1 started” into what they speak of and its state."""
    parts = {cell: title_in(cell).rpartition(" ")[::2] for cell in set(tag.cells)}
    states = {
        cell: state
        for cell, (subject, word) in parts.items()
        if subject
        and not word.isdecimal()
        and (state := state_in(word)) is not None
        and not says(words.OTHER_SIGNAL, word)
    }
    if set(states.values()) != {True, False}:
        return None
    names = [parts[cell][0].rstrip(":-, ") if cell in states else "" for cell in tag.cells]
    return names, [str(int(states.get(cell, False))) for cell in tag.cells]


def _listed_runs(sheet: LogSheet, names: list[str]) -> list[Column]:
    """Read a list with a row for each run: pump, start and stop."""
    dated = [column for column in sheet.columns if any(map(is_date, first_filled(column.cells)))]
    if len(dated) != 2 or not (says(_START, dated[0].name) and says(_STOP, dated[1].name)):
        return []
    moments = [cell for run in zip(dated[0].cells, dated[1].cells, strict=True) for cell in run]
    states = Column("", "", "", ["1", "0"] * len(names))
    return _by_tag(np.repeat(names, 2).tolist(), states, [replace(dated[0], cells=moments)])


def _by_tag(tags: Sequence[Any], values: Column, clock: Sequence[Column]) -> list[Column]:
    import pandas as pd

    cells = [column.cells for column in (values, *clock)]
    frame = pd.DataFrame(dict(enumerate(cells)), dtype=object)
    groups = frame.groupby(np.array(tags, dtype=object), sort=False)
    if groups.ngroups > MOST_COLUMNS:
        raise FileError("too_many_columns", most=MOST_COLUMNS)
    signals: list[Column] = []
    for tag, rows in groups:
        if title := title_in(tag):
            name, unit = split_title(title)
            own_clock = tuple(
                replace(column, cells=rows[index].tolist()) for index, column in enumerate(clock, 1)
            )
            signals.append(
                Signal(title, name, unit or values.unit, rows[0].tolist(), clock=own_clock)
            )
    return signals
