"""What tables there are. Each tool registers its own when its app loads."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pumpcheck.core.fields import Field, fields_of, values_of
from pumpcheck.intake.layout import Label
from pumpcheck.intake.values import build
from pumpcheck.reports.report import Text
from pumpcheck.system.paths import ASSETS


@dataclass(frozen=True, kw_only=True)
class TableDefinition:
    """The first column is the key. Constants are a table of one row, stored as that row."""

    key: str
    title: Text
    row_type: Any
    labels: Mapping[str, Label]
    source: Text
    standing: Text
    is_constants: bool = False
    may_be_empty: bool = False
    # The title of the y axis, where the table is a curve over its key.
    plots: Text = ""
    # The columns that are stored as fractions, but typed and shown in per cent.
    fractions: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, Field]:
        return fields_of(self.row_type)

    def default_content(self) -> Any:
        path = ASSETS / "fixtures" / "tables" / f"{self.key.replace('_', '-')}.csv"
        with path.open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        if self.is_constants:
            return self._read({row["name"]: row["value"] for row in rows})
        return list(map(self._read, rows))

    def _read(self, row: dict[str, str]) -> dict[str, Any]:
        numeric = {
            name for name, declared_field in self.columns.items() if declared_field.kind == "number"
        }
        typed = {name: float(text) if name in numeric else text for name, text in row.items()}
        return values_of(build(self.row_type, typed))


@dataclass(frozen=True)
class Effect:
    """What another version of the tables would make of one record."""

    name: str
    url: str
    before: str
    after: str

    @property
    def changes(self) -> bool:
        return self.before != self.after


DEFINITIONS: dict[str, TableDefinition] = {}
# Dotted paths of tools that have `effects_of`. A command need not load them.
AFFECTED_TOOLS: list[str] = []


def register(*definitions: TableDefinition) -> None:
    DEFINITIONS.update({definition.key: definition for definition in definitions})
