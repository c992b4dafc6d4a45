"""Tables as CSV and XLSX. Constants are one row, with a column for each.

Downloads hold efficiencies as fractions. Uploads may hold them as fractions or in per cent.
"""

from dataclasses import replace
from typing import Any

from pumpcheck.core.fields import Limits, Problem
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import explain
from pumpcheck.intake.sheets.records import Records, read_records
from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.editor import MOST_ROWS, PROBLEM_TEXTS, column_titles, read_rows
from pumpcheck.tables.models import Table
from pumpcheck.tables.per_cent import PerCentView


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
