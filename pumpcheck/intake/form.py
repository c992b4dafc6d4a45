"""A layout with its entries: what was read, what is wrong, and what is still missing."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pumpcheck.core.fields import Field, InvalidInputError, Problem, fields_of
from pumpcheck.intake.entries import Entries, flattened
from pumpcheck.intake.layout import (
    OTHER_UNITS,
    UNIT_SUFFIX,
    Item,
    Label,
    Layout,
    Section,
    condition,
)
from pumpcheck.intake.problems import explain, texts_for_devices
from pumpcheck.intake.values import InUnit, is_blank, read, read_value
from pumpcheck.reports.numbers import exact, unit_name, with_unit

# A problem with such a code asks for a value. It is no fault while the user is still typing.
_ASKING_CODES = ("required", "_needed")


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

    @property
    def condition(self) -> str:
        return condition(self.item.when)

    @property
    def is_number(self) -> bool:
        return self.declared.kind in ("number", "integer")

    @property
    def limits_json(self) -> str:
        """The declared limits, for the check on the device."""
        limits = self.declared.limits
        is_whole = self.declared.kind == "integer"
        unit = limits.unit if self.units else self.unit
        described = {"low": limits.low, "high": limits.high, "whole": is_whole, "unit": unit}
        return json.dumps(described | {"sizes": self.units})

    @property
    def may_be_negative(self) -> bool:
        """Number keypads have no minus key, so such a field gets one."""
        return self.is_number and self.declared.limits.low < 0

    @property
    def as_text(self) -> str:
        return f"{dict(self.choices).get(self.text, self.text)} {self.unit}".strip()


@dataclass(frozen=True)
class FormSection:
    section: Section
    rows: list[Row]

    @property
    def condition(self) -> str:
        return condition(self.section.when)

    @property
    def is_open(self) -> bool:
        if self.section.folds == "never" or any(row.error or row.missing for row in self.rows):
            return True
        used = any(row.text != row.default for row in self.rows if row.text)
        return self.section.folds == "empty" and used

    @property
    def digest(self) -> str:
        """What a folded section holds, in one line."""
        rows = (row for row in self.rows if row.shown and row.text and not row.choices)
        return " · ".join(row.as_text for row in rows if row.unit or not row.is_number)[:200]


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

        reading = read(layout.input_type, {**self._nested_raw(), **fixed})
        self.values = reading.values
        self.problems: dict[str, Problem] = {}
        self.add_problems(
            Problem(name, "required")
            for name, item in self._shown.items()
            if item.needed and is_blank(entries.get(name))
        )
        self.add_problems(reading.problems)
        # A field can leave the layout with a row of a table. Its value must not vanish unnoticed.
        known = {item.name for item in layout.items}
        self.add_problems(
            Problem(name, "field_gone", {"name": name.rpartition(".")[2], "text": text})
            for name, text in entries.items()
            if name.removesuffix(UNIT_SUFFIX) not in known
        )

    def add_problems(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.problems.setdefault(self._place_of(problem), problem)

    @property
    def inputs(self) -> Any:
        """The input dataclass, or None while anything is wrong or missing."""
        return None if self.problems else self.layout.input_type(**self.values)

    @cached_property
    def sections(self) -> list[FormSection]:
        return [
            FormSection(each, list(map(self._row, each.items))) for each in self.layout.sections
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
        return [self._explain(problem) for problem in self.problems.values()]

    @property
    def device_texts(self) -> dict[str, str]:
        return texts_for_devices()

    def _default(self, name: str) -> str:
        return dict(flattened({name: self.layout.declaration(name).default})).get(name, "")

    def _shows(self, item: Item) -> bool:
        return item.shows(lambda name: self.entries.get(name) or self._default(name))

    def _raw(self, name: str) -> str | InUnit:
        text, unit = self.entries.get(name, ""), self.entries.get(name + UNIT_SUFFIX)
        sizes = OTHER_UNITS.get(self.layout.declaration(name).limits.unit, {})
        return InUnit(text, unit, sizes[unit]) if unit and unit in sizes else text

    def _nested_raw(self) -> dict[str, Any]:
        raw: dict[str, Any] = {}
        for name in self._shown:
            if self.layout.is_switch(name) or is_blank(self.entries.get(name)):
                continue
            is_count = fields_of(self.layout.input_type)[name.split(".")[0]].kind == "counts"
            *parents, last = name.split(".", 1 if is_count else -1)
            holder = raw
            for parent in parents:
                holder = holder.setdefault(parent, {})
            holder[last] = self._raw(name)
        return raw

    def _place_of(self, problem: Problem) -> str:
        """A problem with a whole list stands at the list's first field."""
        inside = (name for name in self._shown if name.startswith(f"{problem.field}."))
        return next(inside, problem.field)

    def _explain(self, problem: Problem) -> str:
        return explain(problem, self.layout.problem_texts, self.currency)

    def _row(self, item: Item) -> Row:
        name, declared = item.name, self.layout.declaration(item.name)
        text, default = self.entries.get(name, ""), self._default(name)
        problem = self.problems.get(name) if name in self._shown else None
        missing = problem is not None and is_blank(text) and problem.code.endswith(_ASKING_CODES)
        choices = list(self.layout.choices(name).items())
        if choices and not declared.required and not default:
            choices.insert(0, ("", "–"))
        return Row(
            item=item,
            declared=declared,
            label=self.layout.labels[name],
            id=field_id(name),
            text=text or (default if choices else ""),
            default=default,
            shown=name in self._shown,
            unit=self.entries.get(name + UNIT_SUFFIX)
            or unit_name(declared.limits.unit, self.currency),
            units=OTHER_UNITS.get(declared.limits.unit, {}),
            choices=choices,
            echo=self._echo(name, declared),
            error=self._explain(problem) if problem and (self.insist or not missing) else "",
            missing=missing,
        )

    def _echo(self, name: str, declared: Field) -> str:
        """Show what was read wherever that is not, to the letter, what was typed."""
        raw = self._raw(name)
        if declared.kind not in ("number", "integer") or is_blank(raw):
            return ""
        try:
            value = read_value(declared, raw)
        except InvalidInputError:
            return ""
        number = exact(value, 5 if isinstance(raw, InUnit) else 10)
        return (
            "" if number == raw else f"= {with_unit(number, declared.limits.unit, self.currency)}"
        )
