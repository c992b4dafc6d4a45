"""A report's list of inputs, in the words and the order of the form."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from pumpcheck.core.fields import values_of
from pumpcheck.intake.layout import FormTable, Item, Layout
from pumpcheck.intake.typed_units import AS_DECLARED, TypedUnit, TypedUnits
from pumpcheck.reports.numbers import day, exact, month_ranges
from pumpcheck.reports.report import Grid, Notes, Text

# A meter's register can be longer than any other value.
_METER_DIGITS = 12


def input_grids(
    layout: Layout, values: Mapping[str, Any], units: TypedUnits = AS_DECLARED
) -> list[Grid]:
    """`values` may also hold the switches, to leave out the fields that they hide."""

    word_for = {name: _word(value) for name, value in values.items()}.get
    grids = []
    for section in layout.sections:
        if section.when and not Item(section.key, section.when).shows(word_for):
            continue
        rows = [
            (f"{layout.labels[item.name].mark} {layout.labels[item.name].text}".strip(), shown)
            for item in section.items
            if (word_for(item.name) is not None or "." in item.name)
            and not (layout.is_switch(item.name) or item.is_set_by_script)
            and item.shows(word_for)
            and not (
                item.rare and _value_at(values, item.name) == layout.declaration(item.name).default
            )
            and (shown := shown_value(layout, values, item.name, units))
        ]
        if rows:
            grids.append(Grid(section.title, rows))
        grids += filter(None, (_table_grid(layout, values, table) for table in section.tables))
    return grids


def remarks_in(layout: Layout, values: Mapping[str, Any]) -> list[Notes]:
    """The longer texts, which `input_grids` leaves out."""
    names = (item.name for item in layout.items if layout.declaration(item.name).is_long_text)
    return [Notes(layout.labels[name].text, [values[name]]) for name in names if values.get(name)]


def _table_grid(layout: Layout, values: Mapping[str, Any], table: FormTable) -> Grid | None:
    """It has all the rows, even beyond the form's, and only the columns in use."""
    count = len(_value_at(values, table.name) or ())
    lines = [
        [shown_value(layout, values, cell.name) for cell in table.cells(row)]
        for row in range(count)
    ]
    used = [index for index in range(len(table.columns)) if any(line[index] for line in lines)]
    titles = [label.text for label in table.columns.values()]
    rows = [[line[index] for index in used] for line in lines]
    widths = [100 // len(used) for _at in used]
    return (
        Grid(table.title, rows, [titles[index] for index in used], widths=widths) if rows else None
    )


def shown_value(
    layout: Layout, values: Mapping[str, Any], name: str, units: TypedUnits = AS_DECLARED
) -> Text:
    if layout.declaration(name).is_long_text:
        return ""
    value = _word(_value_at(values, name))
    if isinstance(value, date):
        return day(value)
    if isinstance(value, int | float):
        unit = units.get(name) or TypedUnit(layout.declaration(name).limits.unit)
        return unit.write(
            value, _METER_DIGITS if unit.name in ("m³", "kWh") else 8, values.get("currency", "")
        )
    if isinstance(value, tuple) and layout.declaration(name).kind == "numbers":
        return "; ".join(map(exact, value))
    if isinstance(value, tuple):
        value = (
            month_ranges(value) if layout.declaration(name).kind == "months" else "+".join(value)
        )
    return layout.choices(name).get(value, value) or ""


def _word(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value


def _value_at(values: Mapping[str, Any], name: str) -> Any:
    first, _dot, rest = name.partition(".")
    value = values.get(first)
    if not rest or value is None:
        return value
    if isinstance(value, dict):
        return value.get(rest) or None
    if isinstance(value, tuple):
        index, _dot, rest = rest.partition(".")
        if int(index) >= len(value):
            return None
        value = value[int(index)]
    return _value_at(values_of(value), rest)
