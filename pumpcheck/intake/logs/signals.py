"""Logs that are no plain table: a row for each tag, lists of events, and a file for each signal."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from pumpcheck.core.series import LogNote
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs import words
from pumpcheck.intake.logs.cells import first_filled, holds_states, is_date, is_time_of_day
from pumpcheck.intake.logs.clock import zone_in_title
from pumpcheck.intake.logs.mapping import STATION_ONLY, guess, role_of
from pumpcheck.intake.logs.table import LogSheet
from pumpcheck.intake.logs.words import pump_name, says, state_in
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.grids import DAMAGED_ZIP
from pumpcheck.intake.sheets.header_finder import MOST_COLUMNS
from pumpcheck.intake.sheets.sheet import Column, split_title, title_in
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, refuse_if_larger

MOST_FILES = 200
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
        isinstance(cell, str) and cell != "" and not readings(cell) and state_in(cell) is None
        for cell in sample
    )
    return texts > 0.9 * len(sample) and not says(f"{_UNIT}|{_QUALITY}", column.name)


def _holds_values(column: Column) -> bool:
    sample = first_filled(column.cells)
    return holds_states(column.cells) or sum(bool(readings(str(cell))) for cell in sample) > (
        len(sample) / 2
    )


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


def files_in(content: bytes) -> list[tuple[str, bytes]] | None:
    """Return the files of a zip archive, or None for anything else, a workbook included."""
    if not content.startswith(b"PK\x03\x04"):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
                return None
            entries = [
                entry
                for entry in archive.infolist()
                if not entry.is_dir() and not PurePath(entry.filename).name.startswith(".")
            ]
            refuse_if_larger(sum(entry.file_size for entry in entries), LARGEST_FILE_BYTES)
            return [(entry.filename, archive.read(entry)) for entry in entries]
    except DAMAGED_ZIP:
        raise FileError("damaged_archive") from None


def joined(sheets: Sequence[tuple[str, LogSheet]]) -> LogSheet:
    """Put files side by side. Where they continue a signal, put them end to end."""
    signals: dict[str, Signal] = {}
    shown_clock: list[Column] = []
    for file_name, sheet in sheets:
        stem = title_in(PurePath(file_name).stem)
        clock = clock_columns(
            [column for column in sheet.columns if not isinstance(column, Signal)]
        )
        if not clock:
            raise FileError("no_time_column").within(file_name)
        shown_clock = shown_clock or clock
        columns = [column for column in sheet.columns if guess(column).role != "time"]
        for column in columns:
            own_clock = column.clock if isinstance(column, Signal) else tuple(clock)
            signal = Signal(column.title, column.name, column.unit, column.cells, clock=own_clock)
            earlier = signals.get(signal.title)
            if _name_tells_more(stem, column, is_alone=len(columns) == 1) or (
                earlier and not _continues(signal, earlier)
            ):
                signal = _named_after(stem, signal)
                earlier = signals.get(signal.title)
            if earlier and not _continues(signal, earlier):
                raise FileError("readings_twice", name=signal.title).within(file_name)
            signals[signal.title] = _end_to_end(earlier, signal) if earlier else signal
    rows = sum(len(sheet.row_numbers) for _name, sheet in sheets)
    notes = tuple(note for _name, sheet in sheets for note in sheet.notes)
    return LogSheet([*shown_clock, *signals.values()], list(range(rows)), True, notes=notes)


def _name_tells_more(stem: str, column: Column, *, is_alone: bool) -> bool:
    if pump_name(stem, only_if_named=True) and not pump_name(column.title, only_if_named=True):
        return guess(column).role not in STATION_ONLY
    is_nameless = says(words.VALUE, column.name) or not re.search(r"[^\W\d]", column.name)
    is_inflow = role_of(stem) == "inflow" and guess(column).role == "flow"
    return is_nameless or (is_alone and is_inflow)


def _named_after(stem: str, signal: Signal) -> Signal:
    # A date in a file's name tells its period, and must not part one signal into several.
    name, unit = split_title(re.sub(r"[\s_-]*20\d\d([-_]?\d\d){0,2}(?!\d)", "", stem) or stem)
    if not says(words.VALUE, signal.name) and re.search(r"[^\W\d]", signal.name):
        name = f"{name} {signal.name}"
    unit = signal.unit or unit
    return replace(signal, title=f"{name} [{unit}]" if unit else name, name=name, unit=unit)


def _continues(signal: Signal, earlier: Signal) -> bool:
    if (signal.unit, len(signal.clock)) != (earlier.unit, len(earlier.clock)):
        return False
    moments, earlier_moments = (
        set(zip(*(column.cells for column in source.clock), strict=True))
        for source in (signal, earlier)
    )
    return len(moments & earlier_moments) <= len(moments) / 2


def _end_to_end(first: Signal, second: Signal) -> Signal:
    clock = tuple(
        replace(column, cells=column.cells + other.cells)
        for column, other in zip(first.clock, second.clock, strict=True)
    )
    return replace(first, cells=first.cells + second.cells, clock=clock)
