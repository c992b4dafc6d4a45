"""Which line of a file is its header. Plain tables, pump lists and logs all ask here."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.grids import CellGrid

ROWS_SEARCHED_FOR_HEADER = 40
MOST_COLUMNS = 500
LONGEST_TITLE = 200

IsTitle = Callable[[str], bool]
Line = Sequence[Any]


class Header(NamedTuple):
    position: int = 0
    known_titles: int = 0
    # Counted only where no title is known.
    words: int = 0

    @property
    def rank(self) -> tuple[int, int]:
        return self.known_titles, self.words


def find_header(lines: Iterable[Line], is_title: IsTitle) -> Header:
    """Return the first line with the most known titles, or with none such, the most words."""
    headers = []
    for position, line in enumerate(lines):
        known = sum(map(is_title, texts_in(line)))
        headers.append(Header(position, known, 0 if known else count_words(line)))
    return max(headers, key=lambda header: header.rank, default=Header())


def first_rows(grid: CellGrid, count: int) -> list[list[Any]]:
    """They end at a misplaced quotation mark, which may be right for another delimiter."""
    rows = []
    with suppress(FileError):
        for _number, row in islice(grid.rows(), count):
            rows.append(row)
    return rows


def could_be_title(cell: Any) -> bool:
    return isinstance(cell, str) and 0 < len(cell.strip()) <= LONGEST_TITLE


def texts_in(line: Line) -> list[str]:
    return [cell.strip() for cell in line[:MOST_COLUMNS] if could_be_title(cell)]


def count_words(line: Line) -> int:
    return sum(not readings(text) for text in texts_in(line))
