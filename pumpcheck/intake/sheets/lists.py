"""Every table in a file that people keep by hand: on several worksheets, stacked or turned."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, zip_longest
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.grids import DITTO, CellGrid, filled_rows, grids_in
from pumpcheck.intake.sheets.header_finder import (
    MOST_COLUMNS,
    ROWS_SEARCHED_FOR_HEADER,
    Header,
    IsTitle,
    find_header,
    first_rows,
    texts_in,
)
from pumpcheck.intake.sheets.markup import column_letters
from pumpcheck.intake.sheets.sheet import (
    Sheet,
    is_units_row,
    refuse_more_rows,
    sheet_from,
    title_in,
)

COLUMNS_SEARCHED_FOR_HEADER = 4
FEWEST_TITLES_TO_TURN = 3
MOST_TURNED_CELLS = 1_000_000
MOST_TABLES = 1000
MOST_NAMED = 30
FEWEST_TITLES_OF_A_FURTHER_HEADER = 3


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


Line = tuple[int, list[Any]]


@dataclass
class ListTable:
    """Each column's title is its own: it includes its group, and a repeated one is numbered."""

    sheet: Sheet
    worksheet: str
    known_titles: int
    # The rows above the header, as text.
    headings: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def lines(self, numbers: Iterable[int]) -> str:
        """Name rows as the file has them, which are columns if it was turned."""
        if self.sheet.is_turned:
            return listed(map(column_letters, numbers))
        return listed(map(str, numbers))


def listed(names: Iterable[str], most: int = MOST_NAMED) -> str:
    all_names = list(names)
    shown = ", ".join(all_names[:most])
    if len(all_names) <= most:
        return shown
    return f"{shown} " + _("… and {count} more.").format(count=len(all_names) - most).rstrip(".")


def find_tables(
    content: bytes, is_title: IsTitle, *, most_rows: int, may_turn: bool = True
) -> tuple[list[ListTable], list[CellGrid]]:
    """Return the tables, and all worksheets. With no known title, return the likeliest table."""
    grids = grids_in(content)
    found = [
        upright(grid, is_title)
        if may_turn
        else (grid, find_header(first_rows(grid, ROWS_SEARCHED_FOR_HEADER), is_title))
        for grid in grids
    ]
    best = max(found, key=lambda candidate: candidate[1].rank, default=None)
    if best is None or not any(best[1].rank):
        raise FileError("no_header")

    tables: list[ListTable] = []
    rows = 0
    for candidate in found:
        grid, header = candidate
        if candidate is best or (header.known_titles > 1 and not grid.is_text):
            for table in _tables_in(grid, header.position, is_title, most_rows):
                tables.append(table)
                rows += len(table.sheet.row_numbers)
                refuse_more_rows(rows, most_rows)
                if len(tables) > MOST_TABLES:
                    raise FileError("too_many_tables", most=MOST_TABLES)
    if not rows:
        raise FileError("no_rows")
    worksheets = [grid for grid in grids if not grid.is_text]
    return [table for table in tables if table.sheet.row_numbers], worksheets


def _tables_in(
    grid: CellGrid, header_index: int, is_title: IsTitle, most_rows: int
) -> Iterator[ListTable]:
    lines = list(islice(filled_rows(grid), 2 * most_rows + 1))
    refuse_more_rows(len(lines) // 2 + len(lines) % 2, most_rows)
    starts = [
        index
        for index, (number, row) in enumerate(lines)
        if number == header_index + 1 or _is_header(row, is_title)
    ]
    merged_down, spans = _merged(grid)

    # Each header as its first line, and the line after its last.
    extents: list[tuple[int, int]] = []
    for start in starts:
        taken = extents[-1][1] if extents else 0
        if start < taken:
            continue
        header = lines[start][1]
        if start + 1 < len(lines) and continues_header(header, lines[start + 1][1], is_title):
            extents.append((start, start + 2))
        elif start > taken and _is_group_row(
            lines[start - 1], lines[start], is_first=not extents, is_title=is_title
        ):
            extents.append((start - 1, start + 1))
        else:
            extents.append((start, start + 1))

    headings = lines[: extents[0][0]] if extents else []
    for (first, end), (following, _end) in zip(
        extents, [*extents[1:], (len(lines), 0)], strict=False
    ):
        body, next_headings = lines[end:following], list[Line]()
        while following < len(lines) and body and len(_filled(body[-1][1])) == 1:
            next_headings.insert(0, body.pop())
        upper = lines[first][1] if end - first == 2 else []
        titles, groups = titles_and_groups(upper, lines[end - 1][1], spans.get(lines[first][0], {}))
        _mark_merged(body, merged_down)
        _pad_remarks(body, len(titles))
        sheet = sheet_from(titles, body, grid, most_rows=most_rows)
        table = ListTable(
            replace(_with_own_titles(sheet, groups), is_turned=grid.is_turned),
            grid.name,
            sure_titles(titles, is_title),
            {number: title_in(" ".join(_filled(row))) for number, row in headings},
        )
        table.notes += _notes_on(grid, table)
        yield table
        headings = next_headings


def _filled(row: list[Any]) -> list[str]:
    return [text for cell in row if (text := str(cell).strip())]


def _is_header(row: list[Any], is_title: IsTitle) -> bool:
    # Most rows fail the quick test, at their first number.
    for cell in reversed(row):
        if not isinstance(cell, str) or cell[:1].isdigit():
            return False
    known = sure_titles(row, is_title)
    filled = len(_filled(row))
    is_all_titles = known == filled > 1
    return is_all_titles or known >= max(FEWEST_TITLES_OF_A_FURTHER_HEADER, filled / 2)


def _is_group_row(above: Line, header: Line, *, is_first: bool, is_title: IsTitle) -> bool:
    if above[0] + 1 != header[0] or not holds_groups(above[1], header[1]):
        return False
    # Above a further header, the row may be the last pump of the table before.
    return is_first or sure_titles(above[1], is_title) > 0


def _merged(grid: CellGrid) -> tuple[dict[int, dict[int, int]], dict[int, dict[int, int]]]:
    """By row number and column: the last row of ranges that go down, the last column of others."""
    down: dict[int, dict[int, int]] = {}
    across: dict[int, dict[int, int]] = {}
    for (top, left), (bottom, right) in grid.merged:
        if bottom > top:
            down.setdefault(top + 1, {})[left] = bottom + 1
        if right > left:
            across.setdefault(top + 1, {})[left] = right
    return down, across


def _mark_merged(body: list[Line], merged_down: dict[int, dict[int, int]]) -> None:
    """A merged cell counts for each of its rows, as a ditto mark would."""
    last_rows: dict[int, int] = {}
    for number, row in body if merged_down else ():
        for column, last in last_rows.items():
            if number <= last and row[column] == "":
                row[column] = DITTO
        for column, last in merged_down.get(number, {}).items():
            if column < len(row) and row[column] != "":
                last_rows[column] = last


def _pad_remarks(body: list[Line], width: int) -> None:
    """A total or a footnote, typed into a CSV by hand, lacks the delimiters after it."""
    for _number, row in body if width <= MOST_COLUMNS else ():
        if len(row) < width and len(_filled(row)) <= max(1, width // 4):
            row.extend([""] * (width - len(row)))


def _with_own_titles(sheet: Sheet, groups: list[str]) -> Sheet:
    columns, seen = [], Counter[str]()
    for column in sheet.columns:
        group = groups[column.index]
        title = f"{group}: {column.title}" if group else column.title
        if not title:
            title = f"#{column.index + 1 if sheet.is_turned else column_letters(column.index + 1)}"
        seen[title.casefold()] += 1
        if (count := seen[title.casefold()]) > 1:
            title = f"{title} #{count}"
        columns.append(replace(column, title=title, group=group))
    return replace(sheet, columns=columns)


def _notes_on(grid: CellGrid, table: ListTable) -> Iterator[str]:
    if grid.is_turned:
        yield _("The titles are in a column, so each column was read as a row.")
    elif hidden := [n for n in table.sheet.row_numbers if n - 1 in (grid.hidden_rows or ())]:
        yield _("Hidden rows were read too: {rows}").format(rows=table.lines(hidden))
