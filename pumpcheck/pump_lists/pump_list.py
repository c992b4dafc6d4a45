"""A file of pumps as raw values by field, with all that was decided or left out on the way."""

import functools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.fields import Limits, Problem, fields_of
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.grids import CellGrid
from pumpcheck.intake.sheets.lists import ListTable, find_tables, listed
from pumpcheck.intake.sheets.quantities import rough_number, split_quantity
from pumpcheck.intake.sheets.records import Records, is_empty, note_unknown, records_of
from pumpcheck.intake.sheets.sheet import refuse_unreadable
from pumpcheck.intake.sheets.titles import WantedColumn, keys_in_every_language, word_key
from pumpcheck.pump_lists.column_mapping import ColumnMapper
from pumpcheck.pump_lists.column_meaning import ColumnMeaning, title_key, with_clear_unit
from pumpcheck.pump_lists.non_pump_rows import tidy
from pumpcheck.pump_lists.windings import choose_winding
from pumpcheck.reports.numbers import exact, unit_name
from pumpcheck.reports.report import Text

# Lists have these in several units, so a title without one leaves a doubt.
UNITS_IN_DOUBT = (
    "design_flow_l_s",
    "flow_l_s",
    "design_head_m",
    "head_m",
    "rated_power_kw",
    "measured_power_kw",
    "suction_pressure_bar",
    "discharge_pressure_bar",
)
# A register that cannot leave a number empty holds 0.
_ZERO_MEANS_UNKNOWN = [
    name for name, declared in fields_of(Nameplate).items() if declared.limits.low > 0
]
_YEAR = re.compile(r"(?<!\d)(?:18|19|20)\d\d(?!\d)")


@dataclass(frozen=True)
class UserAnswers:
    """What the user said of a file. A meaning is `FIELD`, `FIELD:UNIT` or "", by `title_key`."""

    meanings: Mapping[str, str] = field(default_factory=dict)
    remembered: Mapping[str, str] = field(default_factory=dict)
    skipped_sheets: Collection[str] = ()


@dataclass
class PumpList(Records):
    """A row's key is its number, counted on through the worksheets."""

    # By `title_key`, in the file's order.
    meanings: dict[str, ColumnMeaning] = field(default_factory=dict)
    # Those that hold pumps.
    worksheets: list[str] = field(default_factory=list)
    # By key: what to put before a message, the row's table, and its number there.
    origins: dict[int, tuple[str, Records, int]] = field(default_factory=dict)

    def error(self, row: int, problem: Problem, texts: Mapping[str, Text] = {}) -> str:
        prefix, records, number = self.origins[row]
        return prefix + records.error(number, problem, texts)


class ListError(FileError):
    """A list that may become readable once the user says what its columns are."""

    def __init__(self, cause: FileError, so_far: PumpList) -> None:
        super().__init__(cause.code, **cause.values)
        self.so_far = so_far


def lacks_unit(meaning: ColumnMeaning) -> bool:
    if meaning.name not in UNITS_IN_DOUBT or meaning.column.unit or meaning.named_unit:
        return False
    filled = (cell for cell in meaning.column.cells if not is_empty(cell))
    return any(not split_quantity(cell)[1] for cell in filled)


class ListReader:
    def __init__(
        self, wanted: Sequence[WantedColumn], said: UserAnswers, skipped: Iterable[Text]
    ) -> None:
        """`skipped` are the titles of columns to pass over without a note."""
        self.interpreter, self.said = ColumnMapper(wanted), said
        self.skipped = keys_in_every_language(list(skipped))
        self.nearest = functools.cache(self.interpreter.titles.nearest)

    def read(self, content: bytes, *, most_rows: int) -> PumpList:
        tables, worksheets = find_tables(
            content, functools.cache(self._is_title), most_rows=most_rows
        )
        found = _with_pumps([(table, self._meanings(table)) for table in tables])
        pumps = PumpList({}, worksheets=list(dict.fromkeys(table.worksheet for table, _m in found)))
        taken = [
            candidate
            for candidate in found
            if candidate[0].worksheet not in self.said.skipped_sheets
        ]
        for _table, meanings in taken:
            for meaning in meanings:
                if meaning.name or word_key(meaning.column.name) not in self.skipped:
                    pumps.meanings.setdefault(title_key(meaning.column.title), meaning)
        if taken and not any(meaning.name for meaning in pumps.meanings.values()):
            raise ListError(FileError("no_header"), pumps)

        notes: dict[str, list[str]] = {}
        for table, meanings in taken:
            prefix = (
                _("Worksheet “{name}”").format(name=table.worksheet) + ", "
                if len(worksheets) > 1
                else ""
            )
            try:
                records = self._records(
                    table, meanings, is_one_of_several=len(pumps.worksheets) > 1
                )
            except FileError as error:
                on_worksheet = FileError("on_worksheet", name=table.worksheet, text=error)
                raise ListError(on_worksheet if prefix else error, pumps) from None
            _append(pumps, records, prefix)
            for note in records.notes:
                notes.setdefault(note, []).append(table.worksheet)
        if not pumps.rows:
            raise ListError(FileError("no_pump"), pumps)

        # What holds for every worksheet is said once.
        read_sheets = {table.worksheet for table, _meanings in taken}
        for note, names in notes.items():
            where = listed(dict.fromkeys(names))
            pumps.notes.append(note if read_sheets == set(names) else _on_worksheet(where, note))
        pumps.notes += _notes_on_the_rest(tables, [table for table, _m in taken], worksheets)
        return pumps

    def _is_title(self, text: str) -> bool:
        told = {**self.said.remembered, **self.said.meanings}
        return bool(told.get(title_key(text))) or self.interpreter.is_title(text)

    def _meanings(self, table: ListTable) -> list[ColumnMeaning]:
        told = self.said.meanings, self.said.remembered
        if not table.sheet.is_turned:
            return self.interpreter.meanings(table.sheet.columns, *told)
        columns = self.interpreter.in_sections(table.sheet.columns)
        return _with_names_on_top(self.interpreter.meanings(columns, *told))

    def _records(
        self, table: ListTable, meanings: list[ColumnMeaning], *, is_one_of_several: bool
    ) -> Records:
        tidied = tidy(table, meanings, is_one_of_several=is_one_of_several)
        wanted, taken = (
            self.interpreter.wanted,
            [with_clear_unit(meaning) for meaning in tidied.meanings if meaning.name],
        )
        cell_notes = []
        for meaning in taken:
            refuse_unreadable(tidied.sheet, meaning.column)
            if meaning.name == "year_built":
                limits = wanted[meaning.name].declared.limits
                cell_notes += _keep_years(meaning, tidied.sheet.row_numbers, table, limits)
            elif meaning.name in _ZERO_MEANS_UNKNOWN:
                cell_notes += _clear_zeros(meaning, tidied.sheet.row_numbers, table)
        records = records_of(
            tidied.sheet,
            [(meaning.column, wanted[meaning.name], meaning.named_unit) for meaning in taken],
        )
        records.labels = {name: label_of(target) for name, target in wanted.items()}
        records.notes += [
            *table.notes,
            *tidied.notes,
            *cell_notes,
            *_choose_windings(records, table),
        ]
        records.notes += self._notes_on_meanings(tidied.meanings)
        unknown = [
            meaning.column.title
            for meaning in meanings
            if meaning.basis == "unknown" and word_key(meaning.column.name) not in self.skipped
        ]
        note_unknown(records, unknown, self._near_miss)
        return records

    def _near_miss(self, title: str) -> WantedColumn | None:
        """A known title in a unit that does not fit, as `Strom [kWh]`, is no slip of the pen."""
        return None if self.interpreter.is_title(title) else self.nearest(title)

    def _notes_on_meanings(self, meanings: Sequence[ColumnMeaning]) -> Iterator[str]:
        def described(meaning: ColumnMeaning) -> str:
            wanted = self.interpreter.wanted.get(meaning.name)
            label = label_of(wanted) if wanted else _("left out")
            return f"“{meaning.column.title}” → {label}"

        def with_unit(meaning: ColumnMeaning) -> str:
            unit = self.interpreter.wanted[meaning.name].declared.limits.unit
            return f"“{meaning.column.title}” → {unit_name(unit)}"

        filled = [meaning for meaning in meanings if meaning.is_filled]
        groups = {
            _("These titles can mean two things. Check how they were read: {columns}"): [
                described(meaning) for meaning in filled if meaning.basis == "guess"
            ],
            _("These columns name no unit. Check the one that was taken: {columns}"): [
                with_unit(meaning) for meaning in filled if lacks_unit(meaning)
            ],
            _("Read as you chose for an earlier list: {columns}"): [
                f"{described(meaning)} [{meaning.column.unit}]".removesuffix(" []")
                for meaning in meanings
                if meaning.basis == "remembered"
            ],
            _("Columns left out, since the coarse check does not use them: {columns}"): [
                f"“{meaning.column.title}”" for meaning in meanings if meaning.basis == "no_use"
            ],
            _("Columns left out, as you said: {columns}"): [
                f"“{meaning.column.title}”"
                for meaning in meanings
                if meaning.basis == "said" and not meaning.name
            ],
        }
        yield from (
            text.format(columns="; ".join(names)) for text, names in groups.items() if names
        )


def label_of(wanted: WantedColumn) -> str:
    """The form tells the measured flow from the plate's by its section. A list has none."""
    if wanted.declared.name in ("flow_l_s", "head_m"):
        return _("{quantity}, measured").format(quantity=wanted.label.text)
    return str(wanted.label.text)


def _on_worksheet(name: str, text: str) -> str:
    return _("Worksheet “{name}”: {text}").format(name=name, text=text)


Found = list[tuple[ListTable, list[ColumnMeaning]]]


def _with_pumps(found: Found) -> Found:
    """Keep the best table, and each other that has pumps with plates or readings."""
    best = max(found, key=lambda pair: pair[0].known_titles)
    technical = {*fields_of(Nameplate), *UNITS_IN_DOUBT}

    def holds_pumps(meanings: list[ColumnMeaning]) -> bool:
        names = {meaning.name for meaning in meanings}
        return "pump" in names and (
            not names.isdisjoint(technical) or names == {meaning.name for meaning in best[1]}
        )

    return [pair for pair in found if pair is best or holds_pumps(pair[1])]


def _with_names_on_top(meanings: list[ColumnMeaning]) -> list[ColumnMeaning]:
    """Where each pump has a column, the top row names the pumps, whatever stands in its corner."""
    if any(meaning.name == "pump" for meaning in meanings):
        return meanings
    for index, meaning in enumerate(meanings):
        if meaning.basis == "unknown" and "" not in meaning.column.cells:
            return [
                *meanings[:index],
                replace(meaning, name="pump", basis="guess"),
                *meanings[index + 1 :],
            ]
        if meaning.name not in ("", "station", "utility"):
            break
    return meanings


def _append(pumps: PumpList, records: Records, prefix: str) -> None:
    last = next(reversed(pumps.rows), 0)
    offset = last if next(iter(records.rows), 0) <= last else 0
    for number, row in records.rows.items():
        pumps.rows[offset + number] = row
        pumps.origins[offset + number] = (prefix, records, number)
    pumps.columns = records.columns | pumps.columns


def _keep_years(
    meaning: ColumnMeaning, numbers: list[int], table: ListTable, limits: Limits
) -> list[str]:
    """`ca. 1998` and a date give a year. What gives none is no reason to refuse the pump."""
    cells, unclear = meaning.column.cells, []
    for index, cell in enumerate(cells):
        years = [int(year) for year in _YEAR.findall(str(cell))]
        is_clear = len(years) == 1 and limits.low <= years[0] <= date.today().year + 1
        cells[index] = years[0] if is_clear else ""
        if not is_clear and not is_empty(cell):
            unclear.append(numbers[index])
    message = _("In the column “{title}”, these rows give no one year, so it is left out: {rows}")
    return (
        [message.format(title=meaning.column.title, rows=table.lines(unclear))] if unclear else []
    )


def _clear_zeros(meaning: ColumnMeaning, numbers: list[int], table: ListTable) -> list[str]:
    cells = meaning.column.cells
    zeros = {cell for cell in set(cells) if str(cell)[:1] == "0" and rough_number(cell) == 0}
    if not zeros:
        return []
    rows = [number for number, cell in zip(numbers, cells, strict=True) if cell in zeros]
    cells[:] = ["" if cell in zeros else cell for cell in cells]
    message = _("In the column “{title}”, 0 was read as unknown in these rows: {rows}")
    return [message.format(title=meaning.column.title, rows=table.lines(rows))]


def _choose_windings(records: Records, table: ListTable) -> Iterator[str]:
    chosen: dict[str, list[int]] = {}
    for number, row in records.rows.items():
        if winding := choose_winding(row):
            ratings: dict[str, tuple[Any, str]] = {
                "rated_voltage_v": (winding.voltage_v, "V"),
                "rated_current_a": (winding.current_a, "A"),
            }
            ratings = {name: rating for name, rating in ratings.items() if name in row}
            before = ", ".join(f"“{row[name]}”" for name in ratings if isinstance(row[name], str))
            after = ", ".join(f"{exact(value)} {unit}" for value, unit in ratings.values())
            chosen.setdefault(f"{before} → {after}", []).append(number)
            row |= {name: value for name, (value, _unit) in ratings.items()}
    if chosen:
        message = _(
            "Of the nameplate’s values for star and delta, these were taken as in use: {rows}"
        )
        yield message.format(
            rows=listed(f"{text} ({table.lines(rows)})" for text, rows in chosen.items())
        )


def _notes_on_the_rest(
    tables: list[ListTable], taken: list[ListTable], worksheets: list[CellGrid]
) -> Iterator[str]:
    read = {table.worksheet for table in taken}
    for table in tables:
        if table.worksheet in read and not any(table is other for other in taken):
            numbers = table.sheet.row_numbers
            rows = f"{table.lines(numbers[:1])}–{table.lines(numbers[-1:])}"
            note = _("Rows left out, since their table holds no pumps: {rows}").format(rows=rows)
            yield _on_worksheet(table.worksheet, note) if worksheets else note
    rest = [grid for grid in worksheets if grid.name not in read]
    if hidden := [f"“{grid.name}”" for grid in rest if grid.is_hidden]:
        yield _("Hidden worksheets left out: {names}").format(names=", ".join(hidden))
    if visible := [f"“{grid.name}”" for grid in rest if next(grid.rows(), None)]:
        yield _("Worksheets left out: {names}").format(names=", ".join(visible))
    if any(grid.hidden_rows is None for grid in worksheets):
        yield _(
            "In an old .xls, hidden rows are read too, and a cell with an error counts as empty."
        )
