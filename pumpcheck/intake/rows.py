"""The parts of a form, as its template shows them."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

from django.utils.safestring import SafeString, mark_safe

from pumpcheck.core.fields import Field
from pumpcheck.intake.layout import FormTable, Item, Label, Section, condition
from pumpcheck.reports.numbers import unit_name


def field_id(name: str) -> str:
    """Make an element id that is safe in a selector, also from a fixture's name."""
    return "field-" + re.sub(r"\W", lambda odd: f"-{ord(odd[0]):x}-", name, flags=re.ASCII)


@dataclass(frozen=True, kw_only=True)
class Row:
    """One field, ready for the template."""

    item: Item
    declared: Field
    label: Label
    id: str
    text: str
    default: str
    shown: bool
    unit: str
    units: Mapping[str, float]
    choices: list[tuple[str, Any]]
    echo: str
    error: str
    missing: bool
    currency: str = ""

    @property
    def condition(self) -> str:
        return condition(self.item.when)

    @property
    def is_needed(self) -> bool:
        return self.item.needed or self.declared.required

    @property
    def is_number(self) -> bool:
        return self.declared.kind in ("number", "integer") and not self.choices

    @property
    def unit_options(self) -> list[tuple[str, str]]:
        return [(unit, unit_name(unit, self.currency)) for unit in self.units]

    @property
    def is_used(self) -> bool:
        return bool(self.text) and self.text != self.default

    @property
    def limits_json(self) -> str:
        """The declared limits, for the check on the device."""
        limits = self.declared.limits
        is_whole = self.declared.kind == "integer"
        unit = unit_name(limits.unit, self.currency)
        described = {"low": limits.low, "high": limits.high, "whole": is_whole, "unit": unit}
        return json.dumps(described | {"sizes": self.units, "unitEntry": self.item.unit_entry})

    @property
    def may_be_negative(self) -> bool:
        """Number keypads have no minus key, so such a field gets one."""
        return self.is_number and self.declared.limits.low < 0

    @property
    def as_text(self) -> str:
        names = dict(self.choices)
        if self.declared.kind == "words" and self.text not in names:
            return ", ".join(str(names.get(word, word)) for word in self.text.split("+"))
        return f"{names.get(self.text, self.text)} {self.unit}".strip()


@dataclass(frozen=True)
class FilledTable:
    table: FormTable
    row_for: Callable[[Item], Row]
    used_lines: int

    @property
    def condition(self) -> str:
        return condition(self.table.when)

    @property
    def picks_json(self) -> str:
        return json.dumps(self.table.picks)

    @property
    def header(self) -> list[tuple[Label, Row]]:
        return list(zip(self.table.columns.values(), self.lines_in_use[0], strict=True))

    @cached_property
    def lines_in_use(self) -> list[list[Row]]:
        """With the line after them, which may just have been emptied."""
        return self._lines(0, min(self.used_lines + 1, self.table.most_rows))

    @property
    def lines(self) -> list[list[Row]]:
        return self.lines_in_use + self._lines(len(self.lines_in_use), self.table.most_rows)

    @property
    def titled_lines(self) -> list[list[tuple[str, Row]]]:
        """Each cell with its column's title, for screens that have no room for the header."""
        titles = [
            f"{label.text} [{cell.unit}]" if cell.unit and not cell.units else str(label.text)
            for label, cell in self.header
        ]
        return [list(zip(titles, line, strict=True)) for line in self.lines]

    def _lines(self, first: int, end: int) -> list[list[Row]]:
        return [list(map(self.row_for, self.table.cells(line))) for line in range(first, end)]


@dataclass(frozen=True)
class FormSection:
    section: Section
    fields: list[Row]
    tables: list[FilledTable]

    @property
    def rows(self) -> list[Row]:
        lines = (line for table in self.tables for line in table.lines_in_use)
        return [*self.fields, *(cell for line in lines for cell in line)]

    @property
    def condition(self) -> str:
        return condition(self.section.when)

    @property
    def is_open(self) -> bool:
        if self.section.folds == "never" or any(row.error or row.missing for row in self.rows):
            return True
        return self.section.folds == "empty" and any(row.is_used for row in self.rows)

    @property
    def usual_fields(self) -> list[Row]:
        return [row for row in self.fields if not row.item.rare]

    @property
    def rare_fields(self) -> list[Row]:
        return [row for row in self.fields if row.item.rare and not row.item.is_set_by_script]

    @property
    def script_fields(self) -> list[Row]:
        return [row for row in self.fields if row.item.is_set_by_script]

    @property
    def rare_is_open(self) -> bool:
        return any(row.shown and (row.is_used or row.missing) for row in self.rare_fields)

    @property
    def digest(self) -> str:
        """What a folded section holds, in one line."""
        rows = (
            row
            for row in self.rows
            if row.shown and row.text and (not row.choices or (row.item.rare and row.is_used))
        )
        return " · ".join(row.as_text for row in rows if row.unit or not row.is_number)[:200]

    @property
    def notes(self) -> SafeString:
        """Its digest, errors and echoes, for htmx. A template made them a third of a keystroke."""
        notes = [_note("span", f"digest-{self.section.key}", self.digest)]
        for row in self.rows:
            notes.append(_note("p", f"{row.id}-error", row.error))
            if row.is_number:
                notes.append(_note("span", f"{row.id}-echo", row.echo))
        return mark_safe("\n".join(notes))


def _note(tag: str, element_id: str, text: str) -> str:
    return f'<{tag} id="{escape(element_id)}" hx-swap-oob="innerHTML">{escape(str(text))}</{tag}>'
