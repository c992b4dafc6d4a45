"""Statements for many rows, made ready before the write lock is taken.

`bulk_create` spends most of its time in Python, turning values into SQL. That would be under the
lock, where everyone else waits.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model

AnyField = Field[Any, Any]


class Statement:
    """One SQL statement with its values for each row.

    `late` names the fields that are read only when it runs, such as the key of a row that an
    earlier statement adds.
    """

    def __init__(
        self, sql: str, fields: Sequence[AnyField], rows: Iterable[Model], late: Sequence[str]
    ) -> None:
        self._sql, self._rows = sql, list(rows)
        self._database = connections[DEFAULT_DB_ALIAS]
        self._late = [(index, field) for index, field in enumerate(fields) if field.name in late]
        self._values = [
            [None if field.name in late else self._value(row, field) for field in fields]
            for row in self._rows
        ]

    def run(self) -> None:
        for index, field in self._late:
            for row, values in zip(self._rows, self._values, strict=True):
                values[index] = self._value(row, field)
        with self._database.cursor() as cursor:
            cursor.executemany(self._sql, self._values)

    def _value(self, row: Model, field: AnyField) -> Any:
        return field.get_db_prep_save(getattr(row, field.attname), self._database)


def inserting(model: type[Model], rows: Iterable[Model], late: Sequence[str] = ()) -> Statement:
    fields = [field for field in model._meta.fields if field is not model._meta.auto_field]
    columns = ", ".join(_quoted(field.column) for field in fields)
    marks = ", ".join("%s" for _field in fields)
    sql = f"INSERT INTO {_quoted(model._meta.db_table)} ({columns}) VALUES ({marks})"
    return Statement(sql, fields, rows, late)


def updating(model: type[Model], rows: Iterable[Model], names: Sequence[str]) -> Statement:
    fields = [field for field in model._meta.fields if field.name in names]
    settings = ", ".join(f"{_quoted(field.column)} = %s" for field in fields)
    key = model._meta.pk
    sql = f"UPDATE {_quoted(model._meta.db_table)} SET {settings} WHERE {_quoted(key.column)} = %s"
    return Statement(sql, [*fields, key], rows, late=())


def _quoted(name: str | None) -> str:
    return connections[DEFAULT_DB_ALIAS].ops.quote_name(str(name))
