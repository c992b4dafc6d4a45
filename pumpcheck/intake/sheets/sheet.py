"""The table inside a file: its header, its units and its rows, whatever stands around them."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.grids import Grid, grids_in
from pumpcheck.intake.sheets.units import is_unit
from pumpcheck.reports.numbers import exact

ROWS_SEARCHED_FOR_HEADER = 40
MOST_COLUMNS = 500

_UNIT_IN_BRACKETS = re.compile(r"(.+?)\s*[\[(]([^\[\]()]*)[\])]", re.DOTALL)


@dataclass(frozen=True)
class Column:
    """`title` is as it stands in the file, and `name` is that without its unit."""

    title: str
    name: str
    unit: str
    cells: list[Any]


@dataclass(frozen=True)
class Sheet:
    columns: list[Column]
    row_numbers: list[int]
    is_text: bool


def split_title(title: str) -> tuple[str, str]:
    match = _UNIT_IN_BRACKETS.fullmatch(title)
    return (match[1], match[2].strip()) if match else (title, "")


def read_sheet(content: bytes, is_title: Callable[[str], bool], *, most_rows: int) -> Sheet:
    """The header is the row, in any worksheet and by any delimiter, with the most known titles."""
    grid, header_number = _find_header(grids_in(content), is_title)
    rows = islice(grid.rows(), header_number - 1, None)
    header = next(rows)[1]
    titles = [" ".join(str(cell).split()) for cell in header]
    if len(titles) > MOST_COLUMNS:
        raise FileError(_("The table has more than {most} columns.").format(most=MOST_COLUMNS))

    numbers: list[int] = []
    body: list[list[Any]] = []
    for number, row in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        if cells.count("") < len(cells) and row != header:
            numbers.append(number)
            body.append(cells)
        if len(body) > most_rows + 1:
            break

    units = [""] * len(titles)
    if body and _is_units_row(body[0]):
        numbers.pop(0)
        units[: len(body[0])] = [str(cell).strip("[]() ") for cell in body.pop(0)]
    if len(body) > most_rows:
        message = _("The table has more than {most} rows. Split it into several files.")
        raise FileError(message.format(most=exact(most_rows)))
    if not body:
        raise FileError(_("The table has a header but no rows."))
    _even_out(body, numbers, titles)

    columns = []
    for index, (title, unit) in enumerate(zip(titles, units, strict=False)):
        name, own_unit = split_title(title)
        cells = [row[index] for row in body]
        if title or any(cell != "" for cell in cells):
            columns.append(Column(title, name, own_unit or unit, cells))
    return Sheet(columns, numbers, grid.is_text)


def _find_header(grids: list[Grid], is_title: Callable[[str], bool]) -> tuple[Grid, int]:
    best: tuple[Grid, int] | None = None
    most = 0
    for grid in grids:
        # Quotes that are wrong for one delimiter may be right for another.
        with suppress(FileError):
            for number, row in islice(grid.rows(), ROWS_SEARCHED_FOR_HEADER):
                known = sum(
                    isinstance(cell, str) and is_title(cell.strip()) for cell in row[:MOST_COLUMNS]
                )
                if known > most:
                    best, most = (grid, number), known
    if best is None:
        raise FileError(_("No header row with known column titles was found."))
    return best


def _is_units_row(cells: list[Any]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    is_wordy = all(
        isinstance(cell, str) and not re.fullmatch(r"[-+]?\d[\d.,']*", cell) for cell in filled
    )
    return is_wordy and sum(map(is_unit, filled)) > len(filled) / 2


def _even_out(body: list[list[Any]], numbers: list[int], titles: list[str]) -> None:
    """Pad short rows. A row that is out of step has its values in the wrong columns."""
    width = max(index + 1 for index, title in enumerate(titles) if title)
    usual = min(sorted(map(len, body))[len(body) // 2], len(titles))
    for number, row in zip(numbers, body, strict=True):
        is_short = len(row) < width <= usual
        if (
            is_short
            or (len(row) > len(titles) and len(row) != len(body[0]))
            or any(row[len(titles) :])
        ):
            message = _(
                "Row {row} has {found} cells, but the header has {expected}. Look for a missing "
                "cell, or a decimal comma that splits one in two."
            )
            raise FileError(message.format(row=number, found=len(row), expected=len(titles)))
        row.extend([""] * (len(titles) - len(row)))
