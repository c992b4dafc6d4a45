"""Logs that come as several files: side by side, or end to end."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs import words
from pumpcheck.intake.logs.columns import time_axis
from pumpcheck.intake.logs.mapping import STATION_ONLY, guess, is_other_signal, role_of
from pumpcheck.intake.logs.signals import Signal, clock_columns
from pumpcheck.intake.logs.table import LogSheet
from pumpcheck.intake.logs.words import pump_name, says
from pumpcheck.intake.sheets.grids import DAMAGED_ZIP
from pumpcheck.intake.sheets.sheet import Column, split_title, title_in
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, refuse_if_larger

MOST_FILES = 200
SAMPLED_TIMES = 500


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
    # The file from which each title first came. None once two files have used it at one time.
    first_files: dict[str, str | None] = {}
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
            earlier, title = signals.get(signal.title), signal.title
            if earlier and not _continues(signal, earlier) and (first := first_files[title]):
                renamed = _named_after(first, signals.pop(title))
                signals[renamed.title], first_files[title] = renamed, None
            is_alone = sum(not is_other_signal(other.name) for other in columns) == 1
            if first_files.get(title, stem) is None or _name_tells_more(stem, column, is_alone):
                signal = _named_after(stem, signal)
            first_files.setdefault(signal.title, stem)
            earlier = signals.get(signal.title)
            if earlier and not _continues(signal, earlier):
                raise FileError("readings_twice", name=signal.title).within(file_name)
            signals[signal.title] = _end_to_end(earlier, signal) if earlier else signal
    rows = sum(len(sheet.row_numbers) for _name, sheet in sheets)
    notes = tuple(note for _name, sheet in sheets for note in sheet.notes)
    return LogSheet([*shown_clock, *signals.values()], list(range(rows)), True, notes=notes)


def _name_tells_more(stem: str, column: Column, is_alone: bool) -> bool:
    if pump_name(stem, only_if_named=True) and not pump_name(column.title, only_if_named=True):
        return guess(column).role not in STATION_ONLY
    is_nameless = says(words.VALUE, column.name) or not re.search(r"[^\W\d]", column.name)
    is_inflow = role_of(stem) == "inflow" and guess(column).role == "flow"
    is_unknown = bool(role_of(stem)) and not (guess(column).role or is_other_signal(column.name))
    return is_nameless or (is_alone and (is_inflow or is_unknown))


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
    if shared := len(moments & earlier_moments):
        return shared <= len(moments) / 2
    # Two meters that were logged at the same time need not share a single stamp.
    (start_s, end_s), (other_start_s, other_end_s) = _span_s(signal), _span_s(earlier)
    overlap_s = min(end_s, other_end_s) - max(start_s, other_start_s)
    return overlap_s <= 0.1 * min(end_s - start_s, other_end_s - other_start_s)


def _span_s(signal: Signal) -> tuple[float, float]:
    """From a sample of its times. Where day and month are in doubt, a later step asks."""
    every = len(signal.cells) // SAMPLED_TIMES + 1
    clock = [replace(column, cells=column.cells[::every]) for column in signal.clock]
    try:
        seconds = time_axis(clock, None, [], least_rows=1)[2]
    except FileError:
        return 0, 0
    return float(seconds[0]), float(seconds[-1])


def _end_to_end(first: Signal, second: Signal) -> Signal:
    clock = tuple(
        replace(column, cells=column.cells + other.cells)
        for column, other in zip(first.clock, second.clock, strict=True)
    )
    return replace(first, cells=first.cells + second.cells, clock=clock)
