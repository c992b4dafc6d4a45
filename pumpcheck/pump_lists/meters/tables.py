"""One table of a list, as single values. Each has its plant, its time and its counter.

Any of the three may stand in the value's column title, in its row, or above the table.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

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
from pumpcheck.intake.sheets.quantities import CellUnit, read_quantities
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
_NAMES = ("utility", "station", "pump")
_DEFAULT_WORKSHEETS = ("sheet", "tabelle", "feuil", "foglio", "blatt")


@dataclass
class Values:
    """One column's values, or those of its rows that are of one counter."""

    title: Title
    column: Column
    # For each: its row's number, its place, its time, the first day of its period, and itself.
    cells: list[tuple[int, Place, When, When | None, float]]


@dataclass
class MeterTable:
    values: list[Values] = field(default_factory=list)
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
        self._marks: set[str] = set()
        self._undated: set[int] = set()

    def read(self) -> MeterTable:
        by_row = self._titles_of_rows()
        value_columns = self._value_columns(has_counters_in_rows=any(by_row))
        for column in (*(column for column, _title in value_columns), *self._columns(*_NAMES)):
            refuse_unreadable(self.table.sheet, column)
        if not value_columns:
            return self.found
        places, times, firsts = self._places(), self._times("when"), self._times("since")
        self._marks = decimal_marks(
            cell for column, _title in value_columns for cell in set(column.cells)
        )
        for column, title in value_columns:
            own_titles = (
                [title] if title.counter or title.role else dict.fromkeys(filter(None, by_row))
            )
            for own in own_titles:
                rows = [
                    index
                    for index, place in enumerate(places)
                    if place and (own is title or by_row[index] == own)
                ]
                merged = own if own is title else own._replace(when=title.when)
                self._take(column, merged, rows, places, times, firsts)
        for index in sorted(self._undated) if not self.found.errors else ():
            self._refuse(self.roles["when"][0], index, explain(Problem("when", "required")))
        return self.found

    def _take(
        self,
        column: Column,
        title: Title,
        rows: Sequence[int],
        places: Sequence[Any],
        times: Sequence[When | None],
        firsts: Sequence[When | None],
    ) -> None:
        wider = (title.when or When()).within(self._time_above())
        pump = clean_name(title.rest) if "pump" not in self.roles and title.counter else ""
        numbers, cells = self._numbers(column, title, rows), []
        whens = {time: time.within(wider) if time else None for time in set(times)}
        for index, value in zip(rows, numbers, strict=True):
            if value is None:
                continue
            if (when := whens[times[index]]) is None:
                self._undated.add(index)
            else:
                place = (*places[index][:2], pump) if pump else places[index]
                cells.append((self.numbers[index], place, when, firsts[index], value))
        self.found.values.append(Values(title, column, cells))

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
        for utility, station, pump, time in zip(utilities, stations, pumps, times, strict=True):
            # An empty pump beside a named station stands for the station's shared meter.
            repeats_pump = pump == DITTO or (
                not pump and (station in ("", DITTO) or (has_rows_of_a_kind and station == last[1]))
            )
            place = (
                last[0] if utility in ("", DITTO) else utility,
                last[1] if station in ("", DITTO) else station,
                last[2] if repeats_pump or (not pump and "station" not in self.roles) else pump,
            )
            if _is_total(station) or _is_total(pump) or _is_total(time):
                places.append(None)
            else:
                places.append(last := place)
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

    def _numbers(self, column: Column, title: Title, rows: Sequence[int]) -> Iterator[float | None]:
        name = title.counter or title.role
        declared = Field(name, "number", required=False, limits=LIMITS[name])
        wanted, size = WantedColumn(declared, Label(LABELS[name])), title.size
        if title.role:
            converted = conversion(wanted, "", column.unit)
            if converted is None:
                raise FileError("unit_does_not_fit", unit=column.unit, title=column.title)
            size = converted[0]
        cells = [column.cells[index] for index in rows]
        stated = CellUnit(column.unit or declared.limits.unit, size)
        plain = [
            float(cell) if type(cell) is str and cell.isascii() and cell.isdigit() else cell
            for cell in cells
        ]
        others = [cell for cell in plain if type(cell) is not float and not is_empty(cell)]
        read = read_quantities(replace(column, cells=others), wanted, stated, lambda: self._marks)
        self.found.notes += read.notes
        settled = dict(zip(others, read.values, strict=True))
        low, high = declared.limits.low, declared.limits.high
        for index, cell in zip(rows, plain, strict=True):
            if type(cell) is float and low <= size * cell <= high:
                yield size * cell
            elif is_empty(cell) or (title.role and cell == 0):
                yield None
            else:
                try:
                    yield read_value(
                        declared, size * cell if type(cell) is float else settled[cell]
                    )
                except InvalidInputError as error:
                    self._refuse(column, index, explain(error.problems[0]))
                    yield None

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


def _is_total(cell: Any) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and is_total(cell)


def _name_in(cell: Any, *, is_text: bool) -> str:
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    return "" if is_empty(text) else clean_name(unguarded(text) if is_text else text)
