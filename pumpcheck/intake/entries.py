"""Entries are a form's fields exactly as typed. Drafts store them, so bad input loses nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any

from pumpcheck.core.fields import values_of
from pumpcheck.intake.layout import OTHER_UNITS, Layout
from pumpcheck.intake.numbers import as_entry
from pumpcheck.intake.values import clean_text

Entries = dict[str, str]

# Far beyond every field's own limit, so that an overlong text is refused at its field, not cut.
LONGEST_ENTRY = 20_000


def posted_entries(layout: Layout, posted: Mapping[str, Any]) -> Entries:
    """Pick the layout's fields out of a request, leaving out the empty ones."""
    entries = {}
    for item in layout.items:
        if text := clean_text(str(posted.get(item.name, "")))[:LONGEST_ENTRY]:
            entries[item.name] = text
        declared_unit = layout.declaration(item.name).limits.unit
        unit = str(posted.get(item.unit_entry))
        if unit != declared_unit and unit in OTHER_UNITS.get(declared_unit, ()):
            entries[item.unit_entry] = unit
    return entries


def entries_for(layout: Layout, values: Mapping[str, Any]) -> Entries:
    """Write typed values as entries, with each switch set so that they show."""
    written = dict(flattened(values))
    entries = {item.name: written[item.name] for item in layout.items if item.name in written}
    for item in layout.items:
        if item.name in entries:
            for name, wanted in item.when.items():
                if layout.is_switch(name):
                    entries.setdefault(name, wanted.partition("|")[0])
    return entries


def flattened(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        name = f"{prefix}{key}"
        if is_dataclass(value):
            value = values_of(value)
        elif isinstance(value, list | tuple):
            value = dict(enumerate(value))
        if isinstance(value, dict):
            yield from flattened(value, f"{name}.")
        elif isinstance(value, bool):
            yield name, "yes" if value else "no"
        elif isinstance(value, int | float):
            yield name, as_entry(value)
        elif value:
            yield name, str(value)
