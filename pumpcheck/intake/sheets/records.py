"""A sheet's rows as raw values by field name, ready for `intake.values.read`."""

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.fields import Problem
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.layout import YES_NO
from pumpcheck.intake.problems import explain
from pumpcheck.intake.sheets.dates import AmbiguousDatesError, read_moments
from pumpcheck.intake.sheets.decimals import decimal_marks
from pumpcheck.intake.sheets.quantities import CellUnit, number_in, read_quantities
from pumpcheck.intake.sheets.sheet import Column, Sheet, place_of, read_sheet
from pumpcheck.intake.sheets.titles import (
    Titles,
    WantedColumn,
    conversion,
    keys_in_every_language,
    word_key,
)
from pumpcheck.intake.sheets.writing import unguarded
from pumpcheck.reports.report import Text

# What people write into a cell to say that it is empty.
_BLANKS = {
    "",
    "-",
    "–",
    "—",
    "n/a",
    "na",
    "k.a.",
    "null",
    "?",
    "--",
    "n.a.",
    "n.d.",
    "n.c.",
    "k. a.",
    "unbekannt",
    "unknown",
    "inconnu",
    "sconosciuto",
}


@dataclass(frozen=True)
class UnderstoodColumn:
    title: str
    wanted: WantedColumn
    unit: str


@dataclass
class Records:
    rows: dict[int, dict[str, Any]]
    columns: dict[str, UnderstoodColumn] = field(default_factory=dict)
    # What was decided or left out. Whoever reads a file must show these.
    notes: list[str] = field(default_factory=list)
    is_turned: bool = False
    # By field, for naming a column that the file lacks.
    labels: Mapping[str, Text] = field(default_factory=dict)

    def error(self, row: int, problem: Problem, texts: Mapping[str, Text] = {}) -> str:
        column = self.columns.get(problem.field)
        title = column.title if column else str(self.labels.get(problem.field, problem.field))
        place = place_of(row, title, is_turned=self.is_turned)
        return f"{place}: {explain(problem, texts)}"


# A column with its field, and the unit that its title spells out.
Match = tuple[Column, WantedColumn, str]


def read_records(content: bytes, wanted: Sequence[WantedColumn], *, most_rows: int) -> Records:
    titles = Titles(wanted)
    sheet = read_sheet(content, lambda text: bool(titles.find(text)), most_rows=most_rows)
    found = [(column, titles.find(column.title)) for column in sheet.columns]
    records = records_of(sheet, [(column, *match) for column, match in found if match])
    records.labels = {target.declared.name: target.label.text for target in wanted}
    note_unknown(records, [column.title for column, match in found if not match], titles.nearest)
    return records


def records_of(sheet: Sheet, matches: Sequence[Match]) -> Records:
    records = Records({number: {} for number in sheet.row_numbers}, is_turned=sheet.is_turned)

    @functools.cache
    def file_marks() -> set[str]:
        numeric = (column for column, wanted, _unit in matches if wanted.declared.kind == "number")
        return decimal_marks(number_in(cell) for column in numeric for cell in set(column.cells))

    for match in matches:
        _take_column(records, *match, file_marks=file_marks, is_text=sheet.is_text)
    return records


def note_unknown(
    records: Records, titles: Sequence[str], nearest: Callable[[str], WantedColumn | None]
) -> None:
    """Name the unknown columns, and refuse one that looks like a slip of the pen."""
    for title in titles:
        near = nearest(title)
        if near and near.declared.name not in records.columns:
            raise FileError("misspelt_column", title=title, nearest=near.label.text)
    if titles:
        names = ", ".join(f"“{title}”" for title in titles)
        records.notes.append(
            _("Columns left out, since they are unknown: {names}").format(names=names)
        )


def is_empty(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in _BLANKS


def _take_column(
    records: Records,
    column: Column,
    wanted: WantedColumn,
    named_unit: str,
    *,
    file_marks: Callable[[], set[str]],
    is_text: bool,
) -> None:
    name, kind = wanted.declared.name, wanted.declared.kind
    if twin := records.columns.get(name):
        raise FileError("columns_alike", one=twin.title, other=column.title)
    converted = conversion(wanted, named_unit, column.unit)
    if converted is None:
        raise FileError("unit_does_not_fit", unit=column.unit, title=column.title)
    size, currency = converted
    unit = (column.unit or named_unit) if size != 1 else wanted.declared.limits.unit
    records.columns[name] = UnderstoodColumn(column.title, wanted, unit)

    cells = column.cells
    if kind != "text" and (blanks := set(filter(is_empty, set(cells)))):
        cells = ["" if cell in blanks else cell for cell in cells]
    currencies = [currency] * len(cells)
    if kind in ("number", "integer"):
        stated = CellUnit(unit, size, currency) if column.unit or named_unit else None
        quantities = read_quantities(replace(column, cells=cells), wanted, stated, file_marks)
        cells, currencies = quantities.values, quantities.currencies
        records.notes += quantities.notes
        records.columns[name] = UnderstoodColumn(column.title, wanted, quantities.units or unit)
    elif kind == "date":
        cells = _dates(records, column, cells)
    else:
        cells = _words(wanted, cells, is_text)

    if name == "currency":
        _note_currencies(records, cells, cells)
        return
    if any(currencies):
        _note_currencies(records, cells, currencies)
    for row, cell in zip(records.rows.values(), cells, strict=True):
        if cell != "":
            row[name] = cell


def _note_currencies(records: Records, cells: list[Any], currencies: list[str]) -> None:
    for (number, row), cell, currency in zip(records.rows.items(), cells, currencies, strict=True):
        code = currency.upper()
        if cell != "" and code and row.setdefault("currency", code) != code:
            raise FileError("two_currencies", row=number)


def _dates(records: Records, column: Column, cells: list[Any]) -> list[Any]:
    try:
        moments = read_moments(cells, counts_from_1904=column.counts_from_1904)
    except AmbiguousDatesError as error:
        row, text = list(records.rows)[error.index], cells[error.index]
        raise FileError("ambiguous_date", row=row, column=column.title, text=text) from None
    return [moment.date() if moment else cell for cell, moment in zip(cells, moments, strict=True)]


def _words(wanted: WantedColumn, cells: list[Any], is_text: bool) -> list[Any]:
    choices = {word_key(word): choice for word, choice in wanted.words.items()}
    worded = YES_NO if wanted.declared.kind == "flag" else wanted.label.choices
    for choice, text in worded.items():
        choices |= dict.fromkeys(keys_in_every_language([text]), choice)

    def word(cell: Any) -> str:
        # A spreadsheet holds the serial number 1001 as 1001.0.
        text = re.sub(r"\.0$", "", str(cell)) if isinstance(cell, float) else str(cell)
        if choices:
            return choices.get(word_key(text), text)
        return unguarded(text) if is_text else text

    words = {cell: word(cell) for cell in set(cells)}
    return [words[cell] for cell in cells]
