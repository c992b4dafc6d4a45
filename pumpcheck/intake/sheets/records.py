"""A sheet's rows as raw values by field name, ready for `intake.values.read`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.fields import Problem
from pumpcheck.intake.problems import FileError, explain
from pumpcheck.intake.sheets.dates import AmbiguousDatesError, read_moments
from pumpcheck.intake.sheets.decimals import decimal_marks, settled_numbers
from pumpcheck.intake.sheets.sheet import Column, read_sheet
from pumpcheck.intake.sheets.titles import (
    Titles,
    Wanted,
    conversion,
    keys_in_every_language,
    word_key,
)
from pumpcheck.intake.sheets.writing import unguarded
from pumpcheck.intake.values import InUnit
from pumpcheck.reports.numbers import exact
from pumpcheck.reports.report import Text

# What people write into a cell to say that it is empty.
_BLANKS = {"", "-", "–", "—", "n/a", "na", "k.a.", "null"}


@dataclass(frozen=True)
class Understood:
    title: str
    wanted: Wanted
    unit: str


@dataclass
class Records:
    rows: dict[int, dict[str, Any]]
    columns: dict[str, Understood] = field(default_factory=dict)
    # What was decided or left out. Whoever reads a file must show these.
    notes: list[str] = field(default_factory=list)

    def error(self, row: int, problem: Problem, texts: Mapping[str, Text] = {}) -> str:
        column = self.columns.get(problem.field)
        place = _("row {row}, column “{column}”").format(
            row=row, column=column.title if column else problem.field
        )
        return f"{place}: {explain(problem, texts)}"


def read_records(
    content: bytes, wanted: Sequence[Wanted], *, most_rows: int, skipped: Iterable[Text] = ()
) -> Records:
    """`skipped` are the titles of columns to pass over without a note."""
    titles, skipped_keys = Titles(wanted), keys_in_every_language(list(skipped))
    sheet = read_sheet(content, lambda text: bool(titles.find(text)), most_rows=most_rows)
    records = Records({number: {} for number in sheet.row_numbers})
    found = [(column, titles.find(column.title)) for column in sheet.columns]
    file_marks = decimal_marks(
        cell
        for column, match in found
        if match and match[0].declared.kind == "number"
        for cell in column.cells
    )

    for column, match in found:
        if match:
            _take_column(records, column, *match, file_marks=file_marks, is_text=sheet.is_text)
    unknown = [c for c, match in found if not match and word_key(c.name) not in skipped_keys]
    for column in unknown:
        near = titles.nearest(column.title)
        if near and near.declared.name not in records.columns:
            message = _(
                "The column “{title}” is unknown. Did you mean “{nearest}”? Rename or remove it."
            )
            raise FileError(message.format(title=column.title, nearest=near.label.text))
    if unknown:
        names = ", ".join(f"“{column.title}”" for column in unknown)
        records.notes.append(
            _("Columns left out, since they are unknown: {names}").format(names=names)
        )
    return records


def _take_column(
    records: Records,
    column: Column,
    wanted: Wanted,
    named_unit: str,
    *,
    file_marks: set[str],
    is_text: bool,
) -> None:
    name, kind = wanted.declared.name, wanted.declared.kind
    if twin := records.columns.get(name):
        message = _("The columns “{one}” and “{other}” mean the same. Remove one.")
        raise FileError(message.format(one=twin.title, other=column.title))
    converted = conversion(wanted, named_unit, column.unit)
    if converted is None:
        message = _("The unit “{unit}” does not fit the column “{title}”.")
        raise FileError(message.format(unit=column.unit, title=column.title))
    size, currency = converted
    unit = (column.unit or named_unit) if size != 1 else wanted.declared.limits.unit
    records.columns[name] = Understood(column.title, wanted, unit)

    cells = column.cells
    if kind != "text":
        cells = [
            "" if isinstance(cell, str) and cell.lower() in _BLANKS else cell for cell in cells
        ]
    if kind in ("number", "integer"):
        cells = _numbers(records, name, cells, size, file_marks)
    elif kind == "date":
        cells = _dates(records, column, cells)
    else:
        cells = _words(wanted, cells, is_text)

    for (number, row), cell in zip(records.rows.items(), cells, strict=True):
        if cell != "":
            _note_currency(row, number, cell if name == "currency" else currency)
            row.setdefault(name, cell)


def _note_currency(row: dict[str, Any], number: int, currency: str) -> None:
    if currency and row.setdefault("currency", currency.upper()) != currency.upper():
        raise FileError(_("Row {row} has amounts in two currencies.").format(row=number))


def _numbers(
    records: Records, name: str, cells: list[Any], size: float, file_marks: set[str]
) -> list[Any]:
    understood = records.columns[name]
    limits = understood.wanted.declared.limits
    cells = [
        cell.removesuffix(understood.unit).rstrip() or cell if isinstance(cell, str) else cell
        for cell in cells
    ]
    settled = settled_numbers(cells, limits, size, file_marks)
    if settled:
        text = min(settled)
        message = _("In the column “{title}”, “{text}” was read as {value}.")
        records.notes.append(
            message.format(title=understood.title, text=text, value=exact(settled[text]))
        )
    cells = [settled.get(cell, cell) for cell in cells]
    return (
        cells
        if size == 1
        else [cell if cell == "" else InUnit(cell, understood.unit, size) for cell in cells]
    )


def _dates(records: Records, column: Column, cells: list[Any]) -> list[Any]:
    try:
        moments = read_moments(cells)
    except AmbiguousDatesError as error:
        message = _(
            "In row {row}, column “{column}”, “{text}” may have the day or the month first, and "
            "the other rows do not tell. Write dates like 31.12.2025 or 2025-12-31."
        )
        row = list(records.rows)[error.index]
        raise FileError(
            message.format(row=row, column=column.title, text=cells[error.index])
        ) from None
    return [moment.date() if moment else cell for cell, moment in zip(cells, moments, strict=True)]


def _words(wanted: Wanted, cells: list[Any], is_text: bool) -> list[Any]:
    choices = {word_key(word): choice for word, choice in wanted.words.items()}
    for choice, text in wanted.label.choices.items():
        choices |= dict.fromkeys(keys_in_every_language([text]), choice)

    def word(cell: Any) -> str:
        # A spreadsheet holds the serial number 1001 as 1001.0.
        text = re.sub(r"\.0$", "", str(cell)) if isinstance(cell, float) else str(cell)
        if choices:
            return choices.get(word_key(text), text)
        return unguarded(text) if is_text else text

    words = {cell: word(cell) for cell in set(cells)}
    return [words[cell] for cell in cells]
