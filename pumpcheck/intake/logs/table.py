"""The table of readings in a logger's file, between its preamble, its remarks and its footer."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from pumpcheck.core.series import LogNote
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.lengths import LONGEST_VALUE, is_overlong, shortened
from pumpcheck.intake.logs.cells import is_date
from pumpcheck.intake.sheets.grids import CellGrid, ErrorCell, Rows, grids_in, is_filled
from pumpcheck.intake.sheets.header_finder import (
    could_be_title,
    count_words,
    find_header,
    first_rows,
    texts_in,
)
from pumpcheck.intake.sheets.sheet import (
    Column,
    Sheet,
    read_sheet,
    sheet_from,
    split_title,
    title_in,
)
from pumpcheck.intake.sheets.units import is_unit
from pumpcheck.reports.numbers import exact

LONGEST_PREAMBLE = 200
MOST_HEADER_ROWS = 5
# A row's date stands in one of its first cells.
_DATE_CELLS = 6
_MORE_UNITS = re.compile(r"(?i).{1,8}/.{1,8}|°.|0 ?[/-] ?1|bool|ts|rn|[dy.:/ mhs-]{8,20}")


@dataclass(frozen=True)
class LogSheet(Sheet):
    """`notes` count what was skipped before any column had a meaning."""

    notes: tuple[LogNote, ...] = ()


@dataclass(frozen=True)
class _Head:
    """`rows` are all that stand above the readings. The titles are in `rows[title_row]`."""

    grid: CellGrid
    rows: list[list[Any]]
    title_row: int | None
    width: int
    known_titles: int


def read_table(content: bytes, is_title: Callable[[str], bool], *, most_rows: int) -> LogSheet:
    """The header stands above the first run of dated rows. With no dates, it is a plain sheet."""
    heads = [head for grid in grids_in(content) for head in _heads(grid, is_title)]
    if not heads:
        plain = read_sheet(content, is_title, most_rows=most_rows)
        return LogSheet(plain.columns, plain.row_numbers, plain.is_text)

    head = max(heads, key=lambda head: (head.known_titles, head.width))
    titles, units = _titles_and_units(head)
    remarks: list[int] = []
    sheet = sheet_from(titles, _body(head, len(titles), remarks), head.grid, most_rows=most_rows)
    if not sheet.row_numbers:
        raise FileError("no_rows")
    columns = [_with_unit(column, units[column.index], head) for column in sheet.columns]
    skipped = len(remarks) + sum(any(row) for row in head.rows[: head.title_row or 0])
    notes = (LogNote("remarks", skipped),) if skipped else ()
    return LogSheet(_told_apart(columns), sheet.row_numbers, sheet.is_text, notes=notes)


def refuse_long_titles(titles: Iterable[Any]) -> None:
    for text in filter(is_overlong, titles):
        raise FileError("long_title", text=shortened(text, 20), length=exact(len(text)))


def _date_position(row: list[Any]) -> int | None:
    return next((index for index, cell in enumerate(row[:_DATE_CELLS]) if is_date(cell)), None)


def _is_unit(cell: Any) -> bool:
    return could_be_title(cell) and bool(is_unit(cell) or _MORE_UNITS.fullmatch(cell.strip()))


def _is_units_row(row: list[Any]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return sum(map(_is_unit, filled)) >= max(len(filled) / 2, 1)


def _heads(grid: CellGrid, is_title: Callable[[str], bool]) -> Iterator[_Head]:
    """Yield a head for each run of dated rows. A preamble's start and end time may be one."""
    rows = first_rows(grid, LONGEST_PREAMBLE)
    positions = [_date_position(row) if len(row) > 1 else None for row in rows]
    dated = [index for index, position in enumerate(positions) if position is not None]
    for order, first in enumerate(dated[:-1]):
        if first - 1 in dated or positions[dated[order + 1]] != positions[first]:
            continue
        since = dated[order - 1] + 1 if order else 0
        width = sum(cell != "" for cell in rows[first])
        above = [index for index in range(since, first) if any(rows[index])][-MOST_HEADER_ROWS:]
        texts = {
            index: [text for text in texts_in(rows[index]) if not is_unit(text)]
            for index in above
            if len(rows[index]) >= max(width, 2)
        }
        # Of rows that know as many titles, the wordier comes first, and then the lower.
        liked = sorted(texts, key=lambda index: (count_words(texts[index]), index), reverse=True)
        header = find_header(
            map(texts.__getitem__, liked),
            lambda text: is_title(text[:LONGEST_VALUE]) and not _is_bare_unit(text),
        )
        if any(header.rank):
            known = header.known_titles + sum(map(_is_unit, rows[first - 1]))
            yield _Head(grid, rows[:first], liked[header.position], len(rows[first]), known)
        elif not order:
            yield _Head(grid, rows[:first], None, len(rows[first]), 0)


def _is_bare_unit(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)(m[3³]|l|\w{1,4})\s*/\s*(\d+ ?min|[km]wh)", text))


def _titles_and_units(head: _Head) -> tuple[list[str], list[str]]:
    if head.title_row is None:
        return [f"#{number + 1}" for number in range(head.width)], [""] * head.width
    refuse_long_titles(head.rows[head.title_row])
    titles = list(map(title_in, head.rows[head.title_row]))

    def padded(row: list[Any]) -> list[str]:
        return [*map(title_in, row), *[""] * len(titles)][: len(titles)]

    below = [row for row in head.rows[head.title_row + 1 :] if len(row) > 1]
    units = [unit.strip("[]() ") for unit in padded(next(filter(_is_units_row, below), []))]
    # A title that spans several units, or a pump's name that spans several titles.
    for index in range(2, len(titles)):
        if units[index] and not titles[index]:
            titles[index] = titles[index - 1]
    repeats = Counter(zip(titles, units, strict=True))
    if head.title_row and any(count > 1 for (title, _unit), count in repeats.items() if title):
        group = ""
        for index, above in enumerate(padded(head.rows[head.title_row - 1])):
            group = above or group
            if titles[index] and (above or repeats[titles[index], units[index]] > 1):
                titles[index] = f"{group} {titles[index]}".strip()
    return titles, units


def _body(head: _Head, width: int, remarks: list[int]) -> Rows:
    """Yield the rows of readings. A last row that breaks off counts as a remark too."""
    header = None if head.title_row is None else head.rows[head.title_row]
    broken_off = None
    for number, row in islice(head.grid.rows(), len(head.rows), None):
        if len(row) != width and _date_position(row) is None:
            remarks += [number] * any(row)
        elif row != header and is_filled(row):
            if broken_off:
                yield broken_off
            broken_off = (number, row) if len(row) < min(width, head.width) else None
            if not broken_off:
                yield number, row
    remarks += [broken_off[0]] if broken_off else []


def _with_unit(column: Column, row_unit: str, head: _Head) -> Column:
    """Some loggers state a channel's unit in the preamble, on the line after its name."""
    unit = column.unit or row_unit
    lines = [" ".join(str(cell) for cell in row[:2]).strip() for row in head.rows]
    if not unit and column.title in lines[:-1]:
        stated = re.fullmatch(r"(?i)unit:? *(\S{1,12})", lines[lines.index(column.title) + 1])
        unit = stated[1] if stated else ""
    cells = column.cells
    if not head.grid.is_text:  # a historian writes #N/A where it has no reading
        cells = [str(cell) if type(cell) is ErrorCell else cell for cell in cells]
    return replace(column, unit=unit, row_unit=row_unit, cells=cells)


def _told_apart(columns: list[Column]) -> list[Column]:
    """A mapping goes by titles, so equal ones get their unit."""
    counts = Counter(column.title for column in columns)
    return [
        replace(column, title=f"{column.title} [{column.unit}]")
        if counts[column.title] > 1 and column.unit and not split_title(column.title)[1]
        else column
        for column in columns
    ]
