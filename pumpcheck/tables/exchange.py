"""Tables as CSV and XLSX. Constants are one row, with a column for each."""

from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.fields import Problem
from pumpcheck.intake.problems import FileError, explain
from pumpcheck.intake.sheets.records import read_records
from pumpcheck.intake.sheets.titles import Wanted
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.editor import MOST_ROWS, PROBLEM_TEXTS, column_titles, read_rows
from pumpcheck.tables.models import Table


def exported(table: Table) -> tuple[list[str], list[list[Any]]]:
    titles = column_titles(table.definition)
    rows = [table.content] if table.definition.is_constants else table.content
    return list(titles.values()), [[row[column] for column in titles] for row in rows]


def imported(definition: TableDefinition, content: bytes) -> tuple[Any, list[str], list[str]]:
    """Return the table's content, the reader's notes, and the errors by row and column."""
    wanted = [
        Wanted(column, definition.labels[name]) for name, column in definition.columns.items()
    ]
    records = read_records(content, wanted, most_rows=MOST_ROWS)
    if definition.is_constants and len(records.rows) > 1:
        raise FileError(_("Constants take one row, with a column for each."))
    rows, problems = read_rows(definition, list(records.rows.values()))

    numbers, errors = list(records.rows), []
    for problem in problems:
        index, _dot, column = problem.field.partition(".")
        if column:
            at_column = Problem(column, problem.code, problem.values)
            errors.append(records.error(numbers[int(index)], at_column, PROBLEM_TEXTS))
        else:
            errors.append(explain(problem, PROBLEM_TEXTS))
    return (rows[0] if definition.is_constants and rows else rows), records.notes, errors
