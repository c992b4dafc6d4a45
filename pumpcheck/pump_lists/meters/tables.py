"""One table of a list, as single values. Each has its plant, its time and its counter.

Any of the three may stand in the value's column title, in its row, or above the table.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import compress
from typing import Any, cast

from django.utils.translation import gettext as _

from pumpcheck.accounts.names import clean_name
from pumpcheck.core.fields import Field, InvalidInputError, Problem
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.layout import Label
from pumpcheck.intake.problems import explain
from pumpcheck.intake.sheets.dates import AmbiguousDatesError
from pumpcheck.intake.sheets.decimals import decimal_marks
from pumpcheck.intake.sheets.grids import DITTO
from pumpcheck.intake.sheets.lists import ListTable
from pumpcheck.intake.sheets.quantities import CellUnit, read_quantities, rough_number
from pumpcheck.intake.sheets.records import is_empty
from pumpcheck.intake.sheets.sheet import Column, place_of, refuse_unreadable
from pumpcheck.intake.sheets.titles import WantedColumn, conversion
from pumpcheck.intake.sheets.writing import unguarded
from pumpcheck.intake.values import read_value
from pumpcheck.pump_lists.meters.periods import When, split_when, whens_in
from pumpcheck.pump_lists.meters.titles import Title, is_total, read_title
from pumpcheck.readings.core.rows import LIMITS
from pumpcheck.readings.wording import LABELS

LONGEST_NAME = 100
# Utility, station and pump. Each may be empty.
Place = tuple[str, str, str]
_PLAIN = re.compile(r"\d{1,12}(?:[.,]\d\d?)?")
_NAMES = ("utility", "station", "pump")
_DEFAULT_WORKSHEETS = ("sheet", "tabelle", "feuil", "foglio", "blatt")


@dataclass
class Values:
    """One column's values, or those of its rows that are of one counter."""

    title: Title
    # As it stands in the file.
    column_title: str
    # One for each row of its block. None for an empty cell.
    numbers: list[float | None]


@dataclass
class Block:
    """Rows, and the columns whose values in them have the same places and times."""

    row_numbers: list[int]
    places: list[Place]
    whens: list[When]
    # The first day of each one's period.
    firsts: list[When | None]
    values: list[Values] = field(default_factory=list)


@dataclass
class MeterTable:
    blocks: list[Block] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


class TableReader:
    def __init__(self, table: ListTable) -> None:
        self.table, self.found = table, MeterTable(notes=list(table.notes))
        self.numbers = table.sheet.row_numbers
        self.titles = [(column, _title_of(column)) for column in table.sheet.columns]
        self.roles: dict[str, list[Column]] = {}
        for column, title in self.titles:
            self.roles.setdefault(title.role, []).append(column)
        # What holds for the whole table. The worksheet's name goes before its headings.
        name = table.worksheet
        self.worksheet = "" if name.lower().startswith(_DEFAULT_WORKSHEETS) else name
        self.above = [self.worksheet, *reversed(table.headings.values())]

    def read(self) -> MeterTable:
        by_row = self._titles_of_rows()
        value_columns = self._value_columns(has_counters_in_rows=any(by_row))
        for column in self._columns(*_NAMES):
            refuse_unreadable(self.table.sheet, column)
        if not value_columns:
            return self.found
        places, times, firsts = self._places(), self._times("when"), self._times("since")
        marks = cache(
            lambda: decimal_marks(cell for column, _title in value_columns for cell in column.cells)
        )
        undated: set[int] = set()
        for (kind, when, pump), columns in self._alike(value_columns, by_row).items():
            rows = [
                index
                for index, place in enumerate(places)
                if place and (not kind or by_row[index] == kind)
            ]
            wider = (when or When()).within(self._time_above())
            whens = {time: (time or When()).within(wider) for time in set(times)}
            own_places = {
                place: (*place[:2], pump or place[2]) for place in filter(None, set(places))
            }
            block = Block(
                [self.numbers[index] for index in rows],
                [own_places[place] for index in rows if (place := places[index])],
                [whens[times[index]] for index in rows],
                [firsts[index] for index in rows],
            )
            for column, title in columns:
                numbers = self._numbers(column, title, rows, marks)
                block.values.append(Values(title, column.title, numbers))
                if None in whens:
                    filled = compress(rows, (number is not None for number in numbers))
                    undated.update(index for index in filled if times[index] is None)
            self.found.blocks.append(block)
        for index in sorted(undated) if not self.found.errors else ():
            self._refuse(self.roles["when"][0], index, explain(Problem("when", "required")))
        return self.found

    def _alike(
        self, value_columns: list[tuple[Column, Title]], by_row: list[Title | None]
    ) -> dict[tuple[Title | None, When | None, str], list[tuple[Column, Title]]]:
        """By the counter that their rows must name, if any, and by their title's time and pump."""
        alike = defaultdict(list)
        for column, title in value_columns:
            names_its_own = title.counter or title.role
            for kind in [None] if names_its_own else dict.fromkeys(filter(None, by_row)):
                own = kind._replace(when=title.when) if kind else title
                pump = clean_name(own.rest) if "pump" not in self.roles and own.counter else ""
                alike[kind, own.when, pump].append((column, own))
        return alike

    def _columns(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.roles.get(role, ())]

    def _titles_of_rows(self) -> list[Title | None]:
        """Where each month has a column, the rows or the heading say which counter they hold."""
        texts = [column.cells for column in self.roles.get("quantity", ())]
        if not texts:
            texts = [
                column.cells
                for column, title in self.titles
                if not (title.counter or title.when or title.role in _NAMES)
                and sum(bool(read_title(str(cell)).counter) for cell in column.cells[:10]) > 1
            ]
        if texts:
            titles = (read_title(" ".join(map(str, cells))) for cells in zip(*texts, strict=True))
            return [title._replace(rest="") if title.counter else None for title in titles]
        above = (title for title in map(read_title, self.above) if title.counter)
        return [next((title._replace(rest="") for title in above), None)] * len(self.numbers)

    def _value_columns(self, *, has_counters_in_rows: bool) -> list[tuple[Column, Title]]:
        taken = [
            (column, title)
            for column, title in self.titles
            if title.role in ("head_m", "factor")
            or (title.counter and not is_total(title.rest))
            or (has_counters_in_rows and title.when and not title.rest)
        ]
        if any(title.when and title.when.month for _column, title in taken):
            # Beside its months, a year's column is their total.
            taken = [
                pair for pair in taken if pair[1].role or (pair[1].when and pair[1].when.month)
            ]
        if has_counters_in_rows and not any(
            title.counter or title.when for _column, title in taken
        ):
            taken += self._columns_of_pumps_or_values()
        taken = self._without_doubles(taken)
        used = [column for column, _title in taken]
        others = [
            f"“{column.title}”"
            for column, title in self.titles
            if not title.role and not any(column is each for each in used)
        ]
        if others and taken:
            text = _("Columns left out, since they are unknown: {names}")
            self.found.notes.append(text.format(names=", ".join(others)))
        return taken

    def _columns_of_pumps_or_values(self) -> list[tuple[Column, Title]]:
        """Under a heading such as `kWh`, each other column of numbers is one pump's."""
        (counter, *_others) = filter(None, self._titles_of_rows())
        unknown = [
            column
            for column, title in self.titles
            if not (title.is_known or is_total(column.title))
            and any(
                isinstance(cell, int | float) or str(cell)[:1].isdigit() for cell in column.cells
            )
        ]
        if "quantity" in self.roles:
            return [(column, Title()) for column in unknown[:1]] if len(unknown) == 1 else []
        if "pump" in self.roles:
            return []
        return [(column, counter._replace(rest=column.name)) for column in unknown]

    def _without_doubles(self, taken: list[tuple[Column, Title]]) -> list[tuple[Column, Title]]:
        """A plain title goes before one with more words, and a counter before its difference."""
        has_pump_column = "pump" in self.roles
        if not has_pump_column:
            # One name in one title alone is a word of that title, and no pump.
            rests = Counter(title.rest for _column, title in taken if title.counter)
            counters = Counter(title.counter for _column, title in taken)
            taken = [
                (column, title._replace(rest=""))
                if rests[title.rest] == 1 == counters[title.counter]
                else (column, title)
                for column, title in taken
            ]
        alike: dict[Any, list[tuple[Column, Title]]] = {}
        for column, title in taken:
            key = (title.role, title.counter, title.when, "" if has_pump_column else title.rest)
            alike.setdefault(key, []).append((column, title))
        kept = []
        for pairs in alike.values():
            ranks = [
                (bool(title.rest), {"counters": 0, None: 1, "sums": 2}[title.holds])
                for _c, title in pairs
            ]
            best = [pair for pair, rank in zip(pairs, ranks, strict=True) if rank == min(ranks)]
            if len(best) > 1:
                raise FileError("columns_alike", one=best[0][0].title, other=best[1][0].title)
            kept += best
        return kept

    def _places(self) -> list[Place | None]:
        """None for a row of totals. A name that is left out is the one above."""
        utilities, stations, pumps = (self._names(role) for role in _NAMES)
        if "station" not in self.roles:
            stations = [self._name_above()] * len(self.numbers)
        has_rows_of_a_kind = "quantity" in self.roles
        places: list[Place | None] = []
        last = ("", "", "")
        times = self._columns("when")[0].cells if "when" in self.roles else stations
        totals = set(filter(_is_total, {*stations, *pumps, *times}))
        for names, time in zip(zip(utilities, stations, pumps, strict=True), times, strict=True):
            if names == last and time not in totals:
                places.append(last)
                continue
            utility, station, pump = names
            # An empty pump beside a named station stands for the station's shared meter.
            repeats_pump = pump == DITTO or (
                not pump and (station in ("", DITTO) or (has_rows_of_a_kind and station == last[1]))
            )
            place = (
                last[0] if utility in ("", DITTO) else utility,
                last[1] if station in ("", DITTO) else station,
                last[2] if repeats_pump or (not pump and "station" not in self.roles) else pump,
            )
            if totals.isdisjoint((station, pump, time)):
                places.append(last := place)
            else:
                places.append(None)
        return places

    def _names(self, role: str) -> list[str]:
        if role not in self.roles:
            return [""] * len(self.numbers)
        column = self.roles[role][0]
        names = {
            cell: _name_in(cell, is_text=self.table.sheet.is_text) for cell in set(column.cells)
        }
        for cell, name in names.items():
            if len(name) > LONGEST_NAME:
                problem = Problem(role, "too_long", {"most": LONGEST_NAME})
                self._refuse(column, column.cells.index(cell), explain(problem))
        return [names[cell] for cell in column.cells]

    def _name_above(self) -> str:
        for text in self.above:
            label, colon, value = text.partition(":")
            if colon and read_title(label).role == "station":
                return clean_name(value)[:LONGEST_NAME]
        names = (split_when(text)[1].strip() for text in self.above if not read_title(text).counter)
        return clean_name(next(filter(None, names), ""))[:LONGEST_NAME]

    def _time_above(self) -> When:
        years = (when.year for text in self.above if (when := split_when(text)[0]))
        return When(next(filter(None, years), None))

    def _times(self, role: str) -> list[When | None]:
        """Year and month may have a column each. None stands for a cell that is no date."""
        times: list[When | None] = [When() if role == "when" else None] * len(self.numbers)
        for column in self.roles.get(role, ()):
            try:
                known = whens_in(column.cells, counts_from_1904=column.counts_from_1904)
            except AmbiguousDatesError as error:
                text = list(dict.fromkeys(column.cells))[error.index]
                row = self.numbers[column.cells.index(text)]
                raise FileError("ambiguous_date", row=row, column=column.title, text=text) from None
            last: When | None = None
            for index, cell in enumerate(column.cells):
                last = last if cell in ("", DITTO) else known[cell]
                if last is None and cell != "" and not _is_total(cell):
                    problem = Problem(role, "not_a_date", {"text": cell})
                    self._refuse(column, index, explain(problem))
                wider = times[index]
                times[index] = last.within(wider) if last and wider and any(wider) else last
        return times

    def _numbers(
        self, column: Column, title: Title, rows: Sequence[int], marks: Callable[[], set[str]]
    ) -> list[float | None]:
        name = title.counter or title.role
        declared = Field(name, "number", required=False, limits=LIMITS[name])
        wanted, size = WantedColumn(declared, Label(LABELS[name])), title.size
        if title.role:
            converted = conversion(wanted, "", column.unit)
            if converted is None:
                raise FileError("unit_does_not_fit", unit=column.unit, title=column.title)
            size = converted[0]
        low, high = declared.limits.low, declared.limits.high
        cells = column.cells
        if len(rows) < len(cells):
            cells = [cells[index] for index in rows]
        # Nearly all are plain numbers, which need no more care than their limits.
        numbers = _plain_numbers(cells, is_text=self.table.sheet.is_text)
        if size != 1:
            numbers = [size * number for number in numbers]
        others = [place for place, number in enumerate(numbers) if not low <= number <= high]
        filled = [place for place in others if not is_empty(cells[place])]
        if filled:
            refuse_unreadable(self.table.sheet, column)
        stated = CellUnit(column.unit or declared.limits.unit, size)
        read = read_quantities(
            replace(column, cells=[cells[place] for place in filled]), wanted, stated, marks
        )
        self.found.notes += read.notes
        taken = cast(list[float | None], numbers)
        for place in others:
            taken[place] = None
        for place, value in zip(filled, read.values, strict=True):
            try:
                if not (title.role and rough_number(cells[place]) == 0):
                    taken[place] = read_value(declared, value)
            except InvalidInputError as error:
                self._refuse(column, rows[place], explain(error.problems[0]))
        return taken

    def _refuse(self, column: Column, index: int, cause: str) -> None:
        place = place_of(self.numbers[index], column.title, is_turned=False)
        self.found.errors.append(f"{place}: {cause}")


def _title_of(column: Column) -> Title:
    """A group above it and a row of units below it are part of a column's title."""
    text = column.title
    if column.row_unit and not text.endswith(("]", ")")):
        text = f"{text} [{column.row_unit}]"
    own = read_title(column.name)
    return own if own.role else read_title(text)


def _plain_numbers(cells: list[Any], *, is_text: bool) -> list[float]:
    """NaN for any other cell. Three decimals are not plain, since they may be thousands."""
    if is_text and all(cells) and "".join(cells).isdecimal():
        return list(map(float, cells))
    return [
        float(cell.replace(",", "."))
        if type(cell) is str and _PLAIN.fullmatch(cell)
        else (cell if type(cell) is float else math.nan)
        for cell in cells
    ]


def _is_total(cell: Any) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and is_total(cell)


def _name_in(cell: Any, *, is_text: bool) -> str:
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    return "" if is_empty(text) else clean_name(unguarded(text) if is_text else text)
