"""Where a list's titles stand: in a row or in a column, alone or under group titles."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.grids import Grid
from pumpcheck.intake.sheets.sheet import (
    MOST_COLUMNS,
    ROWS_SEARCHED_FOR_HEADER,
    could_be_title,
    is_units_row,
    title_in,
)

IsTitle = Callable[[str], bool]

COLUMNS_SEARCHED_FOR_HEADER = 4
FEWEST_TITLES_TO_TURN = 3
MOST_TURNED_CELLS = 1_000_000


def known_titles(cells: Sequence[Any], is_title: IsTitle) -> set[str]:
    texts = {cell.strip() for cell in cells[:MOST_COLUMNS] if could_be_title(cell)}
    return set(filter(is_title, texts))


def sure_titles(cells: Sequence[Any], is_title: IsTitle) -> int:
    """P1 and `Pump P2` may be titles, but are also what pumps are called."""
    return sum(not text[-1].isdigit() for text in known_titles(cells, is_title))


def is_wordy(cells: Sequence[Any]) -> bool:
    return all(isinstance(cell, str) and not readings(cell) for cell in cells)


def upright(grid: Grid, is_title: IsTitle) -> tuple[Grid, int, tuple[int, int]]:
    """Return the grid with its titles in a row, that row's index, and how good a header it is."""
    top: list[list[Any]] = []
    # Quotes that are wrong for one delimiter may be right for another.
    with suppress(FileError):
        for _number, row in islice(grid.rows(), 3 * ROWS_SEARCHED_FOR_HEADER):
            top.append(row[:MOST_COLUMNS])
    across, index = _best_line(top[:ROWS_SEARCHED_FOR_HEADER], is_title)
    left = list(islice(zip_longest(*top, fillvalue=""), COLUMNS_SEARCHED_FOR_HEADER + 1))
    down, column = _best_line(left[:-1], is_title)
    if down[0] < FEWEST_TITLES_TO_TURN or down[0] <= across[0]:
        return grid, index, across
    merged = [(first[::-1], last[::-1]) for first, last in grid.merged]
    return replace(grid, rows=partial(_turned, grid), merged=merged, is_turned=True), column, down


def _best_line(lines: Sequence[Sequence[Any]], is_title: IsTitle) -> tuple[tuple[int, int], int]:
    """Where no title is known, the first line with the most words is the best."""
    scores = []
    for line in lines:
        words = sum(could_be_title(cell) and not readings(cell) for cell in line)
        known = sure_titles(line, is_title)
        scores.append((known, 0 if known else words))
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def _turned(grid: Grid) -> "enumerate[list[Any]]":
    rows = [row for _number, row in islice(grid.rows(), MOST_COLUMNS + 1)]
    if len(rows) * max(map(len, rows)) > MOST_TURNED_CELLS:
        raise FileError(_("The table has more than {most} columns.").format(most=MOST_COLUMNS))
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
