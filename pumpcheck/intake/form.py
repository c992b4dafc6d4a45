"""A layout with its entries: what was read, what is wrong, and what is still missing."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from django.utils.translation import get_language

from pumpcheck.core.fields import Field, InvalidInputError, Problem, fields_of
from pumpcheck.intake.entries import Entries, flattened
from pumpcheck.intake.layout import FormTable, Item, Layout
from pumpcheck.intake.problems import explain, texts_for_devices
from pumpcheck.intake.rows import FilledTable, FormSection, Row, field_id
from pumpcheck.intake.typed_units import TypedUnits, units_in
from pumpcheck.intake.values import InUnit, is_blank, read, read_value
from pumpcheck.reports.numbers import (
    exact,
    typed_day,
    ungrouped,
    unit_name,
    with_decimal_mark,
    with_unit,
)

# A problem with such a code asks for a value. It is no fault while the user is still typing.
_ASKING_CODES = ("required", "_needed")


def _merged(typed: Mapping[str, Any], fixed: Mapping[str, Any]) -> dict[str, Any]:
    """An object or a row can have both typed and fixed values."""
    both = (name for name in fixed if isinstance(fixed[name], dict) and name in typed)
    return {**typed, **fixed} | {name: _merged(typed[name], fixed[name]) for name in both}


class EntryForm:
    """`fixed` holds values that the user does not type. `insist` marks empty fields as errors."""

    def __init__(
        self,
        layout: Layout,
        entries: Entries,
        fixed: Mapping[str, Any] = {},
        *,
        insist: bool = False,
    ) -> None:
        self.layout, self.entries, self.insist = layout, entries, insist
        self.currency = fixed.get("currency", "")
        self._shown = {item.name: item for item in layout.items if self._shows(item)}

        reading = read(layout.input_type, _merged(self._nested_raw(), fixed))
        self.values = reading.values
        self.problems: dict[str, Problem] = {}
        self.add_problems(
            Problem(name, "required")
            for name, item in self._shown.items()
            if item.needed and is_blank(entries.get(name))
        )
        self.add_problems(reading.problems)
        # A field can leave the layout with a row of a table. Its value must not vanish unnoticed.
        known = {name for item in layout.items for name in (item.name, item.unit_entry)}
        self.add_problems(
            Problem(name, "field_gone", {"name": name.rpartition(".")[2], "text": text})
            for name, text in entries.items()
            if name not in known
        )

    def add_problems(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.problems.setdefault(self._place_of(problem), problem)

    @property
    def inputs(self) -> Any:
        """The input dataclass, or None while anything is wrong or missing."""
        return None if self.problems else self.layout.input_type(**self.values)

    @property
    def typed_units(self) -> TypedUnits:
        return units_in({name: self._raw(item) for name, item in self._shown.items()})

    @cached_property
    def sections(self) -> list[FormSection]:
        def filled(table: FormTable) -> FilledTable:
            cells = (
                re.fullmatch(rf"{re.escape(table.name)}\.(\d+)\.\w+", each) for each in self.entries
            )
            return FilledTable(
                table, self._row, max((int(cell[1]) + 1 for cell in cells if cell), default=0)
            )

        return [
            FormSection(each, list(map(self._row, each.items)), list(map(filled, each.tables)))
            for each in self.layout.sections
        ]

    @property
    def rows(self) -> list[Row]:
        return [row for section in self.sections for row in section.rows]

    @property
    def missing(self) -> list[Row]:
        return [row for row in self.rows if row.missing]

    @property
    def wrong(self) -> list[Row]:
        return [row for row in self.rows if row.error and not row.missing]

    @property
    def other_errors(self) -> list[str]:
        """Problems with no field to stand at, unless mending a field will settle them."""
        if any(name in self._shown for name in self.problems):
            return []
        problems = self.problems.values()
        return [
            self._explain(each)
            for each in problems
            if self.insist or not each.code.endswith(_ASKING_CODES)
        ]

    @property
    def device_texts(self) -> dict[str, str]:
        return texts_for_devices()

    def _default(self, name: str) -> str:
        default = self.layout.declaration(name).default
        return "" if default is None else dict(flattened({name: default})).get(name, "")

    def _shows(self, item: Item) -> bool:
        return item.shows(lambda name: self.entries.get(name) or self._default(name))

    def _raw(self, item: Item) -> str | InUnit:
        text, unit = self.entries.get(item.name, ""), self.entries.get(item.unit_entry)
        sizes = self.layout.units(item.name) if unit else {}
        return InUnit(text, unit, sizes[unit]) if unit and unit in sizes else text

    def _nested_raw(self) -> dict[str, Any]:
        raw: dict[str, Any] = {}
        for name, item in self._shown.items():
            if self.layout.is_switch(name) or is_blank(self.entries.get(name)):
                continue
            is_count = fields_of(self.layout.input_type)[name.split(".")[0]].kind == "counts"
            *parents, last = name.split(".", 1 if is_count else -1)
            holder = raw
            for parent in parents:
                holder = holder.setdefault(parent, {})
            holder[last] = self._raw(item)
        return raw

    def _place_of(self, problem: Problem) -> str:
        """A problem with a whole list stands at the list's first field that has no default."""
        inside = [name for name in self._shown if name.startswith(f"{problem.field}.")]
        without_default = (name for name in inside if not self._default(name))
        return next(without_default, inside[0] if inside else problem.field)

    def _explain(self, problem: Problem) -> str:
        return explain(problem, self.layout.problem_texts, self.currency)

    def _row(self, item: Item) -> Row:
        """Most rows are untouched, and each keystroke asks for them all."""
        name = item.name
        if name in self.entries or name in self.problems or item.unit_entry in self.entries:
            return self._new_row(item)
        key = (name, name in self._shown, self.currency, get_language())
        if key not in self.layout.untouched_rows:
            self.layout.untouched_rows[key] = self._new_row(item)
        row: Row = self.layout.untouched_rows[key]
        return row

    def _new_row(self, item: Item) -> Row:
        name, declared = item.name, self.layout.declaration(item.name)
        text, default = self.entries.get(name, ""), self._default(name)
        if declared.kind == "date" and name in self.values:
            text = typed_day(self.values[name])
        problem = self.problems.get(name) if name in self._shown else None
        missing = problem is not None and is_blank(text) and problem.code.endswith(_ASKING_CODES)
        choices = list(self.layout.choices(name).items())
        if choices and item.column:
            # A cell at its default is empty, or no row of a table ever would be.
            choices = [
                ("", dict(choices).get(default, "–")),
                *(c for c in choices if c[0] != default),
            ]
        elif choices and not declared.required and not default:
            choices.insert(0, ("", "–"))
        return Row(
            item=item,
            declared=declared,
            label=self.layout.label(name),
            id=field_id(name),
            text=text or (default if choices and not item.column else ""),
            default=default,
            shown=name in self._shown,
            unit=unit_name(self.entries.get(item.unit_entry, declared.limits.unit), self.currency),
            units=self.layout.units(name),
            currency=self.currency,
            choices=choices,
            echo=self._echo(item, declared),
            error=self._explain(problem) if problem and (self.insist or not missing) else "",
            missing=missing,
        )

    def _echo(self, item: Item, declared: Field) -> str:
        """Show what was read wherever that is not, to the letter, what was typed."""
        raw = self._raw(item)
        if declared.kind not in ("number", "integer") or is_blank(raw):
            return ""
        try:
            value = read_value(declared, raw)
        except InvalidInputError:
            return ""
        number = exact(value, 5 if isinstance(raw, InUnit) else 10)
        spellings = {number, ungrouped(number)} if item.column else {number}
        # A decimal point is understood in every language.
        if isinstance(raw, str) and with_decimal_mark(raw) in spellings:
            return ""
        return f"= {with_unit(number, declared.limits.unit, self.currency)}"
