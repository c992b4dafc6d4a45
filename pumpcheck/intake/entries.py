"""Entries are a form's fields exactly as typed. Drafts store them, so bad input loses nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any

from pumpcheck.core.fields import values_of
from pumpcheck.intake.days import read_day
from pumpcheck.intake.layout import UNIT_SUFFIX, Layout
from pumpcheck.intake.numbers import as_entry
from pumpcheck.intake.values import clean_text
from pumpcheck.reports.languages import formats_held
from pumpcheck.reports.numbers import CURRENCY_SIGN, month_ranges, with_decimal_mark

Entries = dict[str, str]

# Far beyond every field's own limit, so that an overlong text is refused at its field, not cut.
LONGEST_ENTRY = 20_000


def posted_entries(layout: Layout, posted: Mapping[str, Any]) -> Entries:
    """Pick the layout's fields out of a request, leaving out the empty ones."""
    entries = {}
    for item in layout.items:
        declared = layout.declaration(item.name)
        if text := clean_text(str(posted.get(item.name, "")))[:LONGEST_ENTRY]:
            # One spelling for a date, so that it reads right in a colleague's language.
            typed_day = read_day(text) if declared.kind == "date" else None
            entries[item.name] = typed_day.isoformat() if typed_day else text
        unit = posted.get(item.unit_entry)
        if unit and unit != declared.limits.unit and str(unit) in layout.units(item.name):
            entries[item.unit_entry] = str(unit)
    return entries


def entries_for(
    layout: Layout, values: Mapping[str, Any], units: Mapping[str, str] = {}
) -> Entries:
    """Write typed values as entries, with each switch set so that they show.

    `units` names, by field, the unit to write in. One that the form does not offer is passed over.
    """
    typed = layout.typed({**layout.likely_units(values), **units})
    converted = {
        name: values[name] / unit.size
        for name, unit in typed.items()
        if values.get(name) is not None
    }
    with formats_held():
        written = dict(flattened({**values, **converted}))
    entries = {item.name: written[item.name] for item in layout.items if item.name in written}
    # A field that shows under several settings of a switch must not choose among them first.
    switched = [item for item in layout.items if item.when and item.name in entries]
    for item in sorted(switched, key=lambda item: "|" in "".join(item.when.values())):
        for name, wanted in item.when.items():
            if layout.is_switch(name):
                entries.setdefault(name, wanted.partition("|")[0])
    return entries | {name + UNIT_SUFFIX: unit.name for name, unit in typed.items()}


def chosen_units(entries: Entries) -> dict[str, str]:
    """The unit of each field that was not left at its declared one."""
    return {
        name.removesuffix(UNIT_SUFFIX): unit
        for name, unit in entries.items()
        if name.endswith(UNIT_SUFFIX)
    }


def without_amounts(layout: Layout, entries: Entries) -> Entries:
    """Leave out every price and sum of money."""
    amounts = {
        item.name
        for item in layout.items
        if CURRENCY_SIGN in layout.declaration(item.name).limits.unit
    }
    return {name: text for name, text in entries.items() if name not in amounts}


def as_typed(value: float) -> str:
    """A value that a form fills in has the reader's decimal mark."""
    return with_decimal_mark(as_entry(value))


def flattened(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if value is None:
            continue
        name = f"{prefix}{key}"
        if is_dataclass(value):
            value = values_of(value)
        elif isinstance(value, list | tuple) and all(isinstance(word, str) for word in value):
            value = "+".join(value)
        elif isinstance(value, list | tuple) and all(type(month) is int for month in value):
            value = month_ranges(value)
        elif isinstance(value, list | tuple) and all(type(part) is float for part in value):
            value = " ".join(map(as_typed, value))
        elif isinstance(value, list | tuple):
            value = dict(enumerate(value))
        if isinstance(value, dict):
            yield from flattened(value, f"{name}.")
        elif isinstance(value, bool):
            yield name, "yes" if value else "no"
        elif isinstance(value, int | float):
            yield name, as_typed(value)
        elif value:
            yield name, str(value)
