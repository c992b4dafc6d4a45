"""The table inside a file: its header, its units and its rows, whatever stands around them."""

import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import dropwhile, islice
from operator import itemgetter
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.grids import CellGrid, ErrorCell, filled_rows, grids_in
from pumpcheck.intake.sheets.header_finder import (
    LONGEST_TITLE,
    MOST_COLUMNS,
    ROWS_SEARCHED_FOR_HEADER,
    could_be_title,
    find_header,
    first_rows,
)
from pumpcheck.intake.sheets.markup import column_letters
from pumpcheck.intake.sheets.units import is_unit
from pumpcheck.reports.numbers import exact
from pumpcheck.reports.report import Text

LONGEST_CELL = 4000

_SAMPLE = 1000
_UNIT_IN_BRACKETS = re.compile(r"[\[(]([^\[\]()]*+)[\])]\Z")


@dataclass(frozen=True)
class Column:
    """`title` is as it stands in the file, and `name` is that without its unit."""

    title: str
    name: str
    unit: str
    cells: list[Any]
    index: int = 0
    # What stands above the title, and in a row of units below it.
    group: str = ""
    row_unit: str = ""
    # How its workbook numbers the days.
    counts_from_1904: bool = False


@dataclass(frozen=True)
class Sheet:
    columns: list[Column]
    row_numbers: list[int]
    is_text: bool
    is_turned: bool = False


def split_title(title: str) -> tuple[str, str]:
    match = _UNIT_IN_BRACKETS.search(title, 1)
    return (title[: match.start()].rstrip(), match[1].strip()) if match else (title, "")


def title_in(cell: Any) -> str:
    title = " ".join(str(cell).split())
    return title if len(title) <= LONGEST_TITLE else f"{title[:LONGEST_TITLE]}…"


def read_sheet(
    content: bytes,
    is_title: Callable[[str], bool],
    *,
    most_rows: int,
    check_header: Callable[[list[Any]], None] | None = None,
) -> Sheet:
    """The header is the row, in any worksheet and by any delimiter, with the most known titles.

    `check_header` sees its cells before long ones are cut.
    """
    candidates = [
        (find_header(first_rows(grid, ROWS_SEARCHED_FOR_HEADER), is_title), grid)
        for grid in grids_in(content)
    ]
    if not any(found.known_titles for found, _grid in candidates):
        raise FileError("no_header")
    best, grid = max(candidates, key=lambda candidate: candidate[0].rank)
    rows = dropwhile(lambda line: line[0] <= best.position, filled_rows(grid))
    header = next(rows)[1]
    if check_header:
        check_header(header)
    body = ((number, row) for number, row in rows if row != header)
    sheet = sheet_from(list(map(title_in, header)), body, grid, most_rows=most_rows)
    if not sheet.row_numbers:
        raise FileError("no_rows")
    for column in sheet.columns:
        refuse_unreadable(sheet, column)
    return sheet


def sheet_from(
    titles: list[str], rows: Iterable[tuple[int, list[Any]]], grid: CellGrid, *, most_rows: int
) -> Sheet:
    """No row is empty."""
    if len(titles) > MOST_COLUMNS:
        raise FileError("too_many_columns", most=MOST_COLUMNS)

    lines = list(islice(rows, most_rows + 2))
    numbers, body = [line[0] for line in lines], [line[1] for line in lines]

    units = [""] * len(titles)
    if body and is_units_row(_stripped(body[0], grid)):
        numbers.pop(0)
        stated = [title_in(cell).strip("[]() ") for cell in body.pop(0)]
        units[: len(stated)] = stated
    refuse_more_rows(len(body), most_rows)
    if set(map(len, body)) - {len(titles)}:
        _even_out(body, numbers, titles)

    columns = []
    for index, (title, unit) in enumerate(zip(titles, units, strict=False)):
        name, own_unit = split_title(title)
        cells = _stripped(map(itemgetter(index), body), grid)
        if title or any(cell != "" for cell in cells):
            columns.append(
                Column(title, name, own_unit or unit, cells, index, "", unit, grid.counts_from_1904)
            )
    return Sheet(columns, numbers, grid.is_text)


def _stripped(cells: Iterable[Any], grid: CellGrid) -> list[Any]:
    if not grid.is_text:
        return [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    texts = list(map(str.strip, cells))
    # Cells that repeat make every later pass faster where they are kept once each.
    repeats = len(set(texts[:_SAMPLE])) < _SAMPLE / 2
    return list(map(sys.intern, texts)) if repeats else texts


def refuse_more_rows(rows: int, most: int) -> None:
    if rows > most:
        raise FileError("too_many_rows", most=exact(most))


def refuse_unreadable(sheet: Sheet, column: Column) -> None:
    """Name the first cell that holds an error or is too long."""
    if sheet.is_text and max(map(len, column.cells), default=0) <= LONGEST_CELL:
        return
    for cell in dict.fromkeys(column.cells):
        if type(cell) is ErrorCell:
            code = "bare_formula" if cell.lacks_result else "error_cell"
            raise FileError(code, cell=cell.address)
        if type(cell) is str and len(cell) > LONGEST_CELL:
            number = sheet.row_numbers[column.cells.index(cell)]
            place = place_of(number, column.title, is_turned=sheet.is_turned)
            raise FileError("long_cell", place=place, count=exact(len(cell)))


def place_of(number: int, title: str, *, is_turned: bool) -> Text:
    """Where the user finds a cell. What is a row here is a column in a file that was turned."""
    if is_turned:
        return format_lazy(
            _("column {column}, row “{row}”"), column=column_letters(number), row=title
        )
    return format_lazy(_("row {row}, column “{column}”"), row=number, column=title)


def is_units_row(cells: list[Any]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    is_wordy = all(
        could_be_title(cell) and not re.fullmatch(r"[-+]?\d[\d.,']*", cell) for cell in filled
    )
    return is_wordy and sum(map(is_unit, filled)) > len(filled) / 2


def _even_out(body: list[list[Any]], numbers: list[int], titles: list[str]) -> None:
    """Pad short rows. A row that is out of step has its values in the wrong columns."""
    width = max(index + 1 for index, title in enumerate(titles) if title or not index)
    usual = min(sorted(map(len, body))[len(body) // 2], len(titles))
    for number, row in zip(numbers, body, strict=True):
        is_short = len(row) < width <= usual
        if (
            is_short
            or (len(row) > len(titles) and len(row) != len(body[0]))
            or any(str(cell).strip() for cell in row[len(titles) :] if cell)
        ):
            raise FileError("row_out_of_step", row=number, found=len(row), expected=len(titles))
        row.extend([""] * (len(titles) - len(row)))
