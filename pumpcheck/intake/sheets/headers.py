"""Where a list's titles stand: in a row or in a column, alone or under group titles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest
from typing import Any

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.grids import CellGrid
from pumpcheck.intake.sheets.header_finder import (
    MOST_COLUMNS,
    ROWS_SEARCHED_FOR_HEADER,
    Header,
    IsTitle,
    find_header,
    first_rows,
    texts_in,
)
from pumpcheck.intake.sheets.sheet import is_units_row, title_in

COLUMNS_SEARCHED_FOR_HEADER = 4
FEWEST_TITLES_TO_TURN = 3
MOST_TURNED_CELLS = 1_000_000


def known_titles(cells: Sequence[Any], is_title: IsTitle) -> set[str]:
    return set(filter(is_title, texts_in(cells)))


def sure_titles(cells: Sequence[Any], is_title: IsTitle) -> int:
    """P1 and `Pump P2` may be titles, but are also what pumps are called."""
    return sum(not text[-1].isdigit() for text in known_titles(cells, is_title))


def is_wordy(cells: Sequence[Any]) -> bool:
    return all(isinstance(cell, str) and not readings(cell) for cell in cells)


def upright(grid: CellGrid, is_title: IsTitle) -> tuple[CellGrid, Header]:
    """Return the grid with its titles in a row, and that row."""

    def best_of(lines: Sequence[Sequence[Any]]) -> Header:
        # A group's title that stands over each of its columns counts once.
        distinct = (list(dict.fromkeys(texts_in(line))) for line in lines)
        return find_header(distinct, lambda text: is_title(text) and not text[-1].isdigit())

    top = [row[:MOST_COLUMNS] for row in first_rows(grid, 3 * ROWS_SEARCHED_FOR_HEADER)]
    across = best_of(top[:ROWS_SEARCHED_FOR_HEADER])
    down = best_of(list(islice(zip_longest(*top, fillvalue=""), COLUMNS_SEARCHED_FOR_HEADER)))
    if down.known_titles < FEWEST_TITLES_TO_TURN or down.known_titles <= across.known_titles:
        return grid, across
    merged = [(first[::-1], last[::-1]) for first, last in grid.merged]
    return replace(grid, rows=partial(_turned, grid), merged=merged, is_turned=True), down


def _turned(grid: CellGrid) -> "enumerate[list[Any]]":
    rows = [row for _number, row in islice(grid.rows(), MOST_COLUMNS + 1)]
    if len(rows) * max(map(len, rows)) > MOST_TURNED_CELLS:
        raise FileError("too_many_columns", most=MOST_COLUMNS)
    return enumerate(map(list, zip_longest(*rows, fillvalue="")), 1)


def continues_header(upper: Sequence[Any], lower: Sequence[Any], is_title: IsTitle) -> bool:
    """Whether the row under a header holds titles too, as under a group that spans columns."""
    if not is_wordy(lower) or is_units_row([cell.strip() for cell in lower]):
        return False
    under_gaps = [below for above, below in zip_longest(upper, lower, fillvalue="") if above == ""]
    titles = known_titles(lower, is_title)
    return bool(known_titles(under_gaps, is_title)) and len(titles) > 1


def holds_groups(row: Sequence[Any], header: Sequence[Any]) -> bool:
    """A text in the first column alone, or `Date: …`, is the table's heading and no group."""
    first = next((index for index, cell in enumerate(header) if cell != ""), 0)
    filled = {index: str(cell).strip() for index, cell in enumerate(row) if cell != ""}
    if not filled or any(text.endswith(":") for text in filled.values()):
        return False
    stands_alone = max(filled) <= first
    return is_wordy(row) and not stands_alone


def titles_and_groups(
    upper: Sequence[Any], lower: Sequence[Any], spans: dict[int, int]
) -> tuple[list[str], list[str]]:
    """`spans` gives each merged group's last column. With none, a group lasts until the next."""
    titles, groups = [], []
    group, last = "", -1
    for index, cells in enumerate(zip_longest(upper, lower, fillvalue="")):
        above, below = map(title_in, cells)
        if above:
            group, last = above, spans.get(index, index if spans or not below else MOST_COLUMNS)
        titles.append(below or above)
        groups.append(group if below and index <= last else "")
    return titles, groups
