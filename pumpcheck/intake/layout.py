"""How a form asks for an input dataclass: words, order, and what shows when."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, Literal

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import Field, fields_of
from pumpcheck.core.unit_table import sizes_in
from pumpcheck.intake.typed_units import FLOWS, Sizes, TypedUnit, TypedUnits
from pumpcheck.reports.report import Text

YES_NO: dict[str, Text] = {"no": _("No"), "yes": _("Yes")}

# The size of each unit that people may type, in the declared unit.
OTHER_UNITS: dict[str, Sizes] = {"l/s": FLOWS, "m³/h": sizes_in("m³/h", "l/s")}
UNIT_SUFFIX = "__unit"


@dataclass(frozen=True)
class Label:
    text: Text
    hint: Text = ""
    choices: Mapping[str, Text] = field(default_factory=dict)
    # The letter that stands for the field in a drawing.
    mark: str = ""
    # Where the declared unit alone does not tell: a head may be in bar, but a height may not.
    units: Sizes = field(default_factory=dict)


@dataclass(frozen=True)
class Item:
    """One question. A name that the dataclass lacks is a switch that only steers the form."""

    name: str
    when: Mapping[str, str] = field(default_factory=dict)
    needed: bool = False
    width: Literal["third", "half", "full"] = "half"
    # For a cell of a table, the name of its column, whose cells share one unit.
    column: str = ""
    # A rare field stays folded under its section's `rare_title` until it is used.
    rare: bool = False
    # It has no control of its own, and no line among a report's inputs.
    is_set_by_script: bool = False

    @property
    def unit_entry(self) -> str:
        return (self.column or self.name) + UNIT_SUFFIX

    def shows(self, value_of: Callable[[str], object]) -> bool:
        """`when` may list several values as `a|b`. A value of None counts as any."""
        return all(
            value_of(name) in (None, *wanted.split("|")) for name, wanted in self.when.items()
        )


@dataclass(frozen=True)
class FormTable:
    """A list of rows. The form shows those in use, and one more."""

    name: str
    title: Text
    columns: Mapping[str, Label]
    most_rows: int
    hint: Text = ""
    when: Mapping[str, str] = field(default_factory=dict)
    columns_when: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # For a curve that the catalogue can fill: by each further value of a type, the field for it.
    picks: Mapping[str, str] | None = None
    # Whether it is a curve that can be read off a picture.
    is_traced: bool = False

    def cells(self, row: int) -> list[Item]:
        return [
            Item(
                f"{self.name}.{row}.{column}",
                {**self.when, **self.columns_when.get(column, {})},
                column=f"{self.name}.{column}",
            )
            for column in self.columns
        ]


@dataclass(frozen=True)
class Section:
    key: str
    title: Text
    items: Sequence[Item]
    intro: Text = ""
    drawing_template: str = ""
    when: Mapping[str, str] = field(default_factory=dict)
    # "complete" folds a section that needs nothing more, "empty" one that nobody has used.
    folds: Literal["never", "complete", "empty"] = "never"
    tables: Sequence[FormTable] = ()
    rare_title: Text = ""


@dataclass(frozen=True, kw_only=True)
class Layout:
    input_type: Any
    sections: Sequence[Section]
    labels: Mapping[str, Label]
    problem_texts: Mapping[str, Text] = field(default_factory=dict)

    @cached_property
    def items(self) -> list[Item]:
        """Every field and cell, with its section's condition added to its own."""
        return [
            replace(item, when={**section.when, **item.when}) if section.when else item
            for section in self.sections
            for item in chain(
                section.items,
                *(table.cells(row) for table in section.tables for row in range(table.most_rows)),
            )
        ]

    @property
    def has_curves(self) -> bool:
        return any(table.is_traced for section in self.sections for table in section.tables)

    def label(self, name: str) -> Label:
        if name in self.labels:
            return self.labels[name]
        path, row, column = name.rsplit(".", 2)
        table = next(table for part in self.sections for table in part.tables if table.name == path)
        own = table.columns[column]
        return replace(own, text=f"{table.title}: {own.text} {int(row) + 1}")

    def is_switch(self, name: str) -> bool:
        return name.split(".")[0] not in fields_of(self.input_type)

    def declaration(self, name: str) -> Field:
        """Find the field behind `flow_l_s`, `pump_curve.0.head_m` or `fixtures.Bath`."""
        if name not in self._declarations:
            self._declarations[name] = self._find_declaration(name)
        return self._declarations[name]

    @cached_property
    def _declarations(self) -> dict[str, Field]:
        """Those found so far. An import asks for the same ones in each row."""
        return {}

    @cached_property
    def untouched_rows(self) -> dict[Hashable, Any]:
        """Where forms keep the rows that hold no entry."""
        return {}

    def _find_declaration(self, name: str) -> Field:
        if self.is_switch(name):
            choices = tuple(self.labels[name].choices)
            return Field(name, "choice", required=False, default=choices[0], choices=choices)
        holder, parts = self.input_type, name.split(".")
        while (declared := fields_of(holder)[parts[0]]).kind in ("rows", "object"):
            holder, parts = declared.row_type, parts[2 if declared.kind == "rows" else 1 :]
        if declared.kind == "counts":
            return Field(name, "integer", required=False, limits=declared.limits)
        return declared

    def units(self, name: str) -> Sizes:
        own = self.labels[name].units if name in self.labels else {}
        return own or OTHER_UNITS.get(self.declaration(name).limits.unit, {})

    def typed(self, chosen: Mapping[str, str]) -> TypedUnits:
        """Look up the units that were chosen, by field. Those not on offer are passed over."""
        return {
            name: TypedUnit(unit, self.units(name)[unit])
            for name, unit in chosen.items()
            if name in self.labels and unit in self.units(name)
        }

    def offered_units(self, given: TypedUnits) -> dict[str, str]:
        """What the form calls these units, however a file spelt them."""
        return {
            name: offered
            for name, unit in given.items()
            if name in self.labels
            for offered, size in self.units(name).items()
            if math.isclose(size, unit.size)
        }

    def likely_units(self, values: Mapping[str, Any]) -> dict[str, str]:
        """The units that converted values were given in: 31.9444… l/s were 115 m³/h."""
        likely = {}
        for name, value in values.items():
            if type(value) is float and name in self.labels and not _is_round(value):
                units = self.units(name).items()
                if unit := next((unit for unit, size in units if _is_round(value / size)), None):
                    likely[name] = unit
        return likely

    def choices(self, name: str) -> Mapping[str, Text]:
        return YES_NO if self.declaration(name).kind == "flag" else self.label(name).choices


def _is_round(value: float) -> bool:
    """Nobody reads more than six digits off a plate or a gauge."""
    return f"{value:.6g}" == f"{value:.10g}"


def condition(when: Mapping[str, str]) -> str:
    """Write a condition as static/js/fields.js reads it."""
    return " ".join(f"{name}={value}" for name, value in when.items())
