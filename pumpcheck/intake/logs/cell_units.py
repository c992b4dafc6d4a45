"""Columns whose cells carry their own unit, such as `54 m³/h`."""

from dataclasses import replace
from typing import Any

from pumpcheck.core.unit_table import QUANTITIES, spelt_sizes_in
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.cells import first_filled
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.quantities import split_quantity
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.sheets.units import unit_key

_LOGGED = "flow length power energy volume current frequency speed share"
_SYMBOLS = {
    spelling: symbol
    for quantity in _LOGGED.split()
    for symbol, unit in QUANTITIES[quantity].items()
    for spelling in unit.spellings.split()
}


def unit_in(cell: Any) -> str:
    """The symbol of the unit after a cell's number, if it has one."""
    number, unit = split_quantity(cell)
    return _SYMBOLS.get(unit_key(unit), "") if unit and cell.startswith(number) else ""


def without_cell_units(column: Column) -> Column:
    """Each cell counts in its own unit, and a bare number in the title's."""
    if not any(map(unit_in, first_filled(column.cells, 200))):
        return column
    units = {cell: unit_in(cell) for cell in dict.fromkeys(column.cells)}
    named = list(dict.fromkeys(filter(None, units.values())))
    stated = _SYMBOLS.get(unit_key(column.unit))
    sizes = spelt_sizes_in(stated or named[0])
    plain: dict[Any, Any] = {}
    for cell, unit in units.items():
        number, spelling = split_quantity(cell)
        meanings = readings(str(number))
        if not unit and not stated and len(named) > 1 and any(meanings):
            raise FileError("bare_number", title=column.title, text=cell)
        if unit and unit_key(spelling) not in sizes:
            raise FileError("unit_does_not_fit", title=column.title, unit=spelling)
        size = sizes[unit_key(spelling)] if unit else 1
        if size != 1 and len(meanings) > 1:
            raise FileError("ambiguous_number", title=column.title, text=cell)
        plain[cell] = cell if not unit else meanings[0] * size if size != 1 and meanings else number
    return replace(column, unit=stated or named[0], cells=[plain[cell] for cell in column.cells])
