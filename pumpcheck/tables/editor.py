"""Reading an edited table, cell by cell."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import Limits, Problem, values_of
from pumpcheck.intake.entries import Entries, flattened, posted_entries
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Item, Layout, Section
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import explain
from pumpcheck.intake.rows import field_id
from pumpcheck.intake.sheets.records import Records, read_records
from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.intake.values import is_blank, read
from pumpcheck.reports.numbers import unit_name
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.models import Table
from pumpcheck.tables.per_cent import PerCentView
from pumpcheck.tables.plausibility import FRACTION_TEXT, Doubt, meant_per_cent

MOST_ROWS = 200
SPARE_ROWS = 3

PROBLEM_TEXTS = {
    "fraction_for_per_cent": FRACTION_TEXT,
    "key_must_rise": _("Keys must rise: enter more than {previous}."),
    "key_repeated": _("This name appears in the table twice."),
    "too_few_rows": _("This table needs at least {least} rows."),
    "too_many_rows": _("A table can have at most {most} rows."),
}


@dataclass(frozen=True)
class Cell:
    name: str
    id: str
    label: str
    text: str
    is_number: bool
    error: str


def column_titles(definition: TableDefinition) -> dict[str, str]:
    titles = {}
    for name, column in definition.columns.items():
        unit = unit_name(column.limits.unit)
        titles[name] = f"{definition.labels[name].text}" + (f" [{unit}]" if unit else "")
    return titles


def read_rows(
    definition: TableDefinition, raw_rows: Sequence[Mapping[str, Any]]
) -> tuple[list[dict[str, Any]], list[Problem]]:
    """Return the rows that could be read, and problems at `ROW.column`. Empty rows are skipped."""
    rows: dict[int, dict[str, Any]] = {}
    problems: list[Problem] = []
    for index, raw in enumerate(raw_rows):
        if not all(map(is_blank, raw.values())):
            reading = read(definition.row_type, raw)
            problems += [
                _with_fraction_named(definition, problem, raw).under(str(index))
                for problem in reading.problems
            ]
            if not reading.problems:
                rows[index] = reading.values
    problems += _key_problems(definition, rows)

    least = 2 if definition.plots else 1
    if not (problems or definition.may_be_empty) and len(rows) < least:
        problems.append(Problem("", "too_few_rows", {"least": least}))
    if len(rows) > MOST_ROWS:
        problems.append(Problem("", "too_many_rows", {"most": MOST_ROWS}))
    return list(rows.values()), problems


def _with_fraction_named(
    definition: TableDefinition, problem: Problem, raw: Mapping[str, Any]
) -> Problem:
    if problem.code == "out_of_range":
        for value in readings(str(raw.get(problem.field))):
            if meant := meant_per_cent(definition.columns[problem.field], value):
                return Problem(problem.field, "fraction_for_per_cent", {"meant": meant})
    return problem


def _key_problems(
    definition: TableDefinition, rows: dict[int, dict[str, Any]]
) -> Iterator[Problem]:
    key, declared = next(iter(definition.columns.items()))
    earlier: list[Any] = []
    for index, row in rows.items():
        if declared.kind == "text":
            if row[key] in earlier:
                yield Problem(f"{index}.{key}", "key_repeated")
        elif earlier and row[key] <= earlier[-1]:
            yield Problem(f"{index}.{key}", "key_must_rise", {"previous": earlier[-1]})
        earlier.append(row[key])


class RowsEditor:
    def __init__(self, definition: TableDefinition, entries: Entries) -> None:
        self.definition = definition
        self.titles = column_titles(definition)
        texts = [
            {column: entries.get(f"{index}.{column}", "") for column in definition.columns}
            for index in range(MOST_ROWS + SPARE_ROWS)
        ]
        key = next(iter(definition.columns))
        on_page = sum(f"{index}.{key}" in entries for index in range(len(texts)))
        used = max((index + 1 for index, row in enumerate(texts) if any(row.values())), default=0)
        self._texts = texts[: max(on_page, used + SPARE_ROWS)]
        self.content, problems = read_rows(definition, self._texts)
        self.errors = {problem.field: explain(problem, PROBLEM_TEXTS) for problem in problems}

    def id_of(self, doubt: Doubt) -> str:
        return field_id(f"{self._rows_read[doubt.row or 0]}.{doubt.column}")

    @cached_property
    def _rows_read(self) -> list[int]:
        """The content lacks the rows that are empty or could not be read."""
        return [
            index
            for index, row in enumerate(self._texts)
            if not all(map(is_blank, row.values()))
            and not read(self.definition.row_type, row).problems
        ]

    @property
    def is_valid(self) -> bool:
        return not self.errors

    @property
    def table_error(self) -> str:
        return self.errors.get("", "")

    @property
    def rows(self) -> list[list[Cell]]:
        return [
            [self._cell(index, column, text) for column, text in row.items()]
            for index, row in enumerate(self._texts)
        ]

    def _cell(self, index: int, column: str, text: str) -> Cell:
        name = f"{index}.{column}"
        is_number = self.definition.columns[column].kind != "text"
        label = f"{self.titles[column]}, {index + 1}"
        return Cell(name, field_id(name), label, text, is_number, self.errors.get(name, ""))


class ConstantsEditor:
    def __init__(self, definition: TableDefinition, entries: Entries) -> None:
        section = Section(
            "constants", definition.title, [Item(name) for name in definition.columns]
        )
        layout = Layout(
            input_type=definition.row_type,
            sections=[section],
            labels=definition.labels,
            problem_texts=PROBLEM_TEXTS,
        )
        self.form = EntryForm(layout, posted_entries(layout, entries), insist=True)
        self.form.problems = {
            name: _with_fraction_named(definition, problem, entries)
            for name, problem in self.form.problems.items()
        }
        constants = self.form.inputs
        self.content = values_of(constants) if constants else self.form.values
        self.is_valid = not self.form.problems

    def id_of(self, doubt: Doubt) -> str:
        return field_id(doubt.column)


def editor_for(definition: TableDefinition, entries: Entries) -> RowsEditor | ConstantsEditor:
    return (ConstantsEditor if definition.is_constants else RowsEditor)(definition, entries)


def stored_entries(content: Any) -> Entries:
    return dict(flattened(content if isinstance(content, dict) else dict(enumerate(content))))


def exported(table: Table) -> tuple[list[str], list[list[Any]]]:
    titles = column_titles(table.definition)
    rows = [table.content] if table.definition.is_constants else table.content
    return list(titles.values()), [[row[column] for column in titles] for row in rows]


def imported(definition: TableDefinition, content: bytes) -> tuple[Any, list[str], list[str]]:
    """Return the table's content, the reader's notes, and the errors by row and column."""
    either_way = Limits("%", 0, 100)
    wanted = [
        WantedColumn(
            replace(column, limits=either_way) if name in definition.fractions else column,
            definition.labels[name],
        )
        for name, column in definition.columns.items()
    ]
    records = read_records(content, wanted, most_rows=MOST_ROWS)
    if definition.is_constants and len(records.rows) > 1:
        raise FileError("constants_in_rows")
    view = PerCentView(
        definition, tuple(name for name in definition.fractions if _is_in_per_cent(records, name))
    )
    given, problems = read_rows(view.definition, list(records.rows.values()))
    rows = view.stored(given)

    numbers, errors = list(records.rows), []
    for problem in problems:
        index, _dot, column = problem.field.partition(".")
        if column:
            at_column = Problem(column, problem.code, problem.values)
            errors.append(records.error(numbers[int(index)], at_column, PROBLEM_TEXTS))
        else:
            errors.append(explain(problem, PROBLEM_TEXTS))
    return (rows[0] if definition.is_constants and rows else rows), records.notes, errors


def _is_in_per_cent(records: Records, column: str) -> bool:
    """A title that says so decides. Otherwise most of the column's values do."""
    if column in records.columns and "%" in records.columns[column].title:
        return True
    values = [
        value for row in records.rows.values() for value in readings(str(row.get(column)))[:1]
    ]
    return sum(value > 1 for value in values) > len(values) / 2
