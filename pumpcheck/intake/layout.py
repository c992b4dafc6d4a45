"""How a form asks for an input dataclass: words, order, and what shows when."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import Field, fields_of
from pumpcheck.reports.report import Text

YES_NO: dict[str, Text] = {"no": _("No"), "yes": _("Yes")}

# The size of each unit that people may type, in the declared unit.
OTHER_UNITS: dict[str, dict[str, float]] = {"l/s": {"l/s": 1, "m³/h": 1 / 3.6, "l/min": 1 / 60}}
UNIT_SUFFIX = "__unit"


@dataclass(frozen=True)
class Label:
    text: Text
    hint: Text = ""
    choices: Mapping[str, Text] = field(default_factory=dict)
    # The letter that stands for the field in a drawing.
    mark: str = ""


@dataclass(frozen=True)
class Item:
    """One question. A name that the dataclass lacks is a switch that only steers the form."""

    name: str
    when: Mapping[str, str] = field(default_factory=dict)
    needed: bool = False
    width: Literal["third", "half", "full"] = "half"

    def shows(self, value_of: Callable[[str], object]) -> bool:
        """`when` may list several values as `a|b`. A value of None counts as any."""
        return all(
            value_of(name) in (None, *wanted.split("|")) for name, wanted in self.when.items()
        )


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


@dataclass(frozen=True, kw_only=True)
class Layout:
    input_type: Any
    sections: Sequence[Section]
    labels: Mapping[str, Label]
    problem_texts: Mapping[str, Text] = field(default_factory=dict)

    @property
    def items(self) -> Iterator[Item]:
        for section in self.sections:
            for item in section.items:
                yield replace(item, when={**section.when, **item.when}) if section.when else item

    def is_switch(self, name: str) -> bool:
        return name.split(".")[0] not in fields_of(self.input_type)

    def declaration(self, name: str) -> Field:
        """Find the field behind `flow_l_s`, `pump_curve.0.head_m` or `fixtures.Bath`."""
        if self.is_switch(name):
            choices = tuple(self.labels[name].choices)
            return Field(name, "choice", required=False, default=choices[0], choices=choices)
        holder, parts = self.input_type, name.split(".")
        while (declared := fields_of(holder)[parts[0]]).kind in ("rows", "object"):
            holder, parts = declared.row_type, parts[2 if declared.kind == "rows" else 1 :]
        if declared.kind == "counts":
            return Field(name, "integer", required=False, limits=declared.limits)
        return declared

    def choices(self, name: str) -> Mapping[str, Text]:
        return YES_NO if self.declaration(name).kind == "flag" else self.labels[name].choices


def condition(when: Mapping[str, str]) -> str:
    """Write a condition as static/js/fields.js reads it."""
    return " ".join(f"{name}={value}" for name, value in when.items())
