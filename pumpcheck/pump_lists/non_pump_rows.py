"""The rows of a list that are no pumps, and the cells that point to the row above."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.lists import ListTable, listed
from pumpcheck.intake.sheets.quantities import rough_number
from pumpcheck.intake.sheets.records import is_empty
from pumpcheck.intake.sheets.sheet import Column, Sheet, place_of, title_in
from pumpcheck.intake.sheets.titles import word_key
from pumpcheck.pump_lists import vocabulary
from pumpcheck.pump_lists.column_meaning import ColumnMeaning

_TOTALS, _REMARKS, _DITTO_WORDS = (
    set(map(word_key, words))
    for words in (vocabulary.TOTALS, vocabulary.REMARKS, vocabulary.DITTO_WORDS)
)
_FOOTNOTE_MARK = re.compile(r"[*†‡¹²³⁴⁵]|[(\[]?\w[)\]](?:\s|$)")
_COUNT = re.compile(r"\d+(?:\.0)?(?: \w+\.?)?")
_DEFAULT_WORKSHEET = re.compile(r"(?:sheet|tabelle|blatt|feuil|feuille|foglio) ?\d*", re.IGNORECASE)
# No row of totals has these.
_OF_ONE_PUMP = (
    "installation",
    "manufacturer",
    "model",
    "serial_number",
    "year_built",
    "rated_speed_rpm",
    "rated_voltage_v",
)
_LONGEST_DITTO = 20
_MOST_CELLS_OF_A_REMARK = 4
_MOST_WORDS_OF_A_NAME = 5


@dataclass
class Tidied:
    """The table with pumps alone, each with its station and with values for its ditto marks."""

    sheet: Sheet
    meanings: list[ColumnMeaning]
    notes: list[str] = field(default_factory=list)


def tidy(table: ListTable, meanings: Sequence[ColumnMeaning], *, is_one_of_several: bool) -> Tidied:
    rows = _Rows(table, meanings)
    rows.sort_out()
    tidied = Tidied(replace(table.sheet, row_numbers=[rows.numbers[i] for i in rows.kept]), [])
    for meaning in meanings:
        cells = meaning.column.cells
        cells = (
            cells.copy() if len(cells) == len(rows.kept) else [cells[index] for index in rows.kept]
        )
        tidied.meanings.append(replace(meaning, column=replace(meaning.column, cells=cells)))
    if rows.left_out:
        message = _("Rows left out, since they hold totals or remarks: {rows}")
        names = (f"{table.lines([rows.numbers[i]])} “{rows.text(i)[:40]}”" for i in rows.left_out)
        tidied.notes.append(message.format(rows=listed(names, len(rows.left_out))))

    headings = dict(table.headings)
    # A turned table's heading has become its first title.
    first = meanings[0]
    if table.sheet.is_turned and not first.is_filled and _names_a_station(first.column.title):
        headings[1] = first.column.title
    _fill_stations(
        tidied,
        table,
        [rows.headings.get(index, "") for index in rows.kept],
        headings,
        is_one_of_several,
    )
    _follow_dittos(tidied, table)
    if headings:
        names = (f"{table.lines([number])} “{text[:40]}”" for number, text in headings.items())
        tidied.notes.append(_("Rows left out above the titles: {rows}").format(rows=listed(names)))
    return tidied


def is_ditto(cell: Any) -> bool:
    if not isinstance(cell, str) or not cell or len(cell) > _LONGEST_DITTO:
        return False
    mark = cell.strip("-–— ")
    is_mark = bool(mark) and not mark.strip(vocabulary.DITTO_MARKS + " ")
    return is_mark or mark in (",,", "//") or (mark != "ID" and word_key(cell) in _DITTO_WORDS)


def _words_in(cell: Any) -> list[str]:
    return [word_key(word) for word in re.findall(r"\w+", title_in(cell))]


def _names_a_total(cell: Any) -> bool:
    words = _words_in(cell) if isinstance(cell, str) else []
    is_sign = isinstance(cell, str) and cell.partition(" ")[0] in ("Σ", "∑", "Ø", "⌀")
    return is_sign or not _TOTALS.isdisjoint(words[:2] + words[-1:])


def _is_remark(text: str) -> bool:
    words = _words_in(text)
    return (
        bool(_FOOTNOTE_MARK.match(text))
        or not words
        or words[0] in _REMARKS
        or len(words) > _MOST_WORDS_OF_A_NAME
        or "=" in text[1:]
    )


def _names_a_station(text: str) -> bool:
    words = _words_in(text)
    endings = tuple(word for word in vocabulary.STATION_WORDS if len(word) > 2)
    return len(words) > 1 and (words[0] in vocabulary.STATION_WORDS or words[0].endswith(endings))


def _station_in(heading: str) -> str:
    """Of `Station: Nord`, the name is Nord."""
    return heading.partition(":")[2].strip() or heading.rstrip(":")


class _Rows:
    """Sorts a table's rows into pumps, headings that name a station, and the rest."""

    def __init__(self, table: ListTable, meanings: Sequence[ColumnMeaning]) -> None:
        self.numbers = table.sheet.row_numbers
        self.columns = [meaning.column.cells for meaning in meanings]
        self.named = {meaning.name: meaning.column.cells for meaning in meanings if meaning.name}
        self.kept: list[int] = []
        self.left_out: list[int] = []
        # By the first pump under it.
        self.headings: dict[int, str] = {}
        names = {cell for name in ("station", "pump") for cell in self.named.get(name, ())}
        self._totals = set(filter(_names_a_total, names))
        # For each column, the sums over the first 0, 1, 2 … pumps.
        self._running_sums = [[0.0] for _cells in self.columns]
        # How many pumps stand before the last row that was none.
        self._run_start = 0

    def cell(self, name: str, index: int) -> Any:
        cell = self.named[name][index] if name in self.named else ""
        return "" if is_empty(cell) else cell

    def filled(self, index: int) -> list[Any]:
        return [cells[index] for cells in self.columns if cells[index] != ""]

    def text(self, index: int) -> str:
        filled = self.filled(index)[:2]
        words = [str(cell) for cell in filled if rough_number(cell) is None]
        return title_in(" ".join(words) or filled[0])

    def sort_out(self) -> None:
        heading = None
        for index in range(len(self.numbers)):
            if heading is None and self._is_plainly_a_pump(index):
                self.kept.append(index)
            elif self._is_total(index) or self._is_remark(index):
                self.left_out.append(index)
                self._run_start = len(self.kept)
            elif self._is_heading(index):
                self.left_out += [] if heading is None else [heading]
                heading, self._run_start = index, len(self.kept)
            else:
                if heading is not None and self.cell("station", index) == "":
                    self.headings[index] = _station_in(self.text(heading))
                elif heading is not None:
                    self.left_out.append(heading)
                heading = None
                self.kept.append(index)
        self.left_out = sorted(self.left_out + ([] if heading is None else [heading]))

    def _is_plainly_a_pump(self, index: int) -> bool:
        cells = [self.cell(name, index) for name in ("station", "pump", "installation")]
        return "" not in cells and self._totals.isdisjoint(cells)

    def _is_total(self, index: int) -> bool:
        station, pump = self.cell("station", index), self.cell("pump", index)
        if pump != "" and pump not in self._totals and station not in self._totals:
            return False
        is_one_pump = any(self.cell(name, index) != "" for name in _OF_ONE_PUMP)
        if pump in self._totals:
            return not is_one_pump or _TOTALS.issuperset(_words_in(pump))
        if pump != "":
            is_count = bool(_COUNT.fullmatch(str(pump))) or _REMARKS.issuperset(_words_in(pump)[:1])
            return is_count and not is_one_pump
        if any(map(_names_a_total, self.filled(index)[:2])):
            return True
        return "pump" in self.named and not is_one_pump and self._adds_up(index)

    def _adds_up(self, index: int) -> bool:
        """Whether a number is the sum of its column, over all pumps above or since the last gap."""
        for cells, sums in zip(self.columns, self._running_sums, strict=True):
            for row in self.kept[len(sums) - 1 :]:
                sums.append(sums[-1] + (rough_number(cells[row]) or 0))
            number = rough_number(cells[index])
            starts = (start for start in (0, self._run_start) if start < len(self.kept))
            if number and any(
                math.isclose(number, sums[-1] - sums[start], rel_tol=1e-3) for start in starts
            ):
                return len(self.kept) > 1
        return False

    def _is_remark(self, index: int) -> bool:
        station, pump = self.cell("station", index), self.cell("pump", index)
        filled = self.filled(index)
        first = filled[0]
        if len(filled) > _MOST_CELLS_OF_A_REMARK:
            return False
        if all(map(is_empty, filled)) or (
            len(filled) == 1 and not isinstance(first, str) and pump == ""
        ):
            return True
        if not isinstance(first, str) or is_ditto(first):
            return False
        if station != "" and pump != "":
            # A long name is no remark where a pump stands beside it.
            return bool(_FOOTNOTE_MARK.match(first)) or first.endswith(":")
        if len(filled) > 1:
            has_no_number = all(rough_number(cell) is None for cell in filled)
            is_nameless = "pump" in self.named and station == pump == ""
            return has_no_number and (is_nameless or _is_remark(first) or first.endswith(":"))
        is_in_names = first in (station, pump, self.columns[0][index])
        return not _names_a_station(first) and (
            _is_remark(first) or ":" in first[:-1] or not is_in_names
        )

    def _is_heading(self, index: int) -> bool:
        station, pump = self.cell("station", index), self.cell("pump", index)
        if (
            (station != "" and pump != "")
            or "pump" not in self.named
            or len(self.filled(index)) > 1
        ):
            return False
        if pump == "":
            return True
        # Alone in the column of pumps, a text is a pump unless it reads like a station.
        text = title_in(pump)
        has_values = len(self.named) > 1 and "station" not in self.named
        return _names_a_station(text) or (
            has_values and not re.search(r"\d|pump|pomp", text.lower())
        )


def _fill_stations(
    tidied: Tidied,
    table: ListTable,
    row_headings: list[str],
    above_titles: dict[int, str],
    is_one_of_several: bool,
) -> None:
    """A pump with no station takes its heading's, else the one above, else its worksheet's name."""
    given = next((meaning for meaning in tidied.meanings if meaning.name == "station"), None)
    cells = given.column.cells if given else [""] * len(row_headings)
    current: Any = ""
    if cells and cells[0] == "" and not row_headings[0]:
        number = max((n for n, text in above_titles.items() if _names_a_station(text)), default=0)
        if number:
            current = _station_in(above_titles.pop(number))
        elif is_one_of_several and not _DEFAULT_WORKSHEET.fullmatch(table.worksheet):
            current = table.worksheet

    taken: dict[str, list[int]] = defaultdict(list)
    for index, (number, heading) in enumerate(
        zip(tidied.sheet.row_numbers, row_headings, strict=True)
    ):
        if cells[index] == "":
            cells[index] = current = heading or current
            if current != "":
                taken[title_in(current)].append(number)
        elif not is_ditto(cells[index]):
            current = cells[index]
    if taken:
        message = _(
            "Rows with no station take the one named above them, or their worksheet’s: {rows}"
        )
        groups = (f"“{name}” ({table.lines(numbers)})" for name, numbers in taken.items())
        tidied.notes.append(message.format(rows=listed(groups)))
        if not given:
            tidied.meanings.append(
                ColumnMeaning(Column(_("Station"), "", "", cells), "station", "title")
            )


def _follow_dittos(tidied: Tidied, table: ListTable) -> None:
    for meaning in tidied.meanings:
        if meaning.name not in ("", "notes", "network_change_note", "recommendation") and (
            numbers := list(_copy_down(meaning.column, tidied.sheet))
        ):
            message = _("In the column “{title}”, these rows repeat the value above them: {rows}")
            tidied.notes.append(
                message.format(title=meaning.column.title, rows=table.lines(numbers))
            )


def _copy_down(column: Column, sheet: Sheet) -> Iterator[int]:
    """Replace each ditto mark, and yield its row's number."""
    cells = column.cells
    marks = {
        cell
        for cell in set(cells)
        if isinstance(cell, str) and not cell[:1].isdigit() and is_ditto(cell)
    }
    for index, number in enumerate(sheet.row_numbers if marks else ()):
        if cells[index] in marks:
            if index == 0 or cells[index - 1] == "":
                place = place_of(number, column.title, is_turned=sheet.is_turned)
                raise FileError("nothing_above", place=place)
            cells[index] = cells[index - 1]
            yield number
