"""A column of numbers, whose cells may carry units of their own: `115 m³/h`, `Fr. 0.20`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.decimals import settled_numbers
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.sheets.titles import Wanted
from pumpcheck.intake.sheets.units import unit_key
from pumpcheck.intake.values import InUnit
from pumpcheck.reports.numbers import exact

_LONGEST = 60
# No mark in it can be one of thousands.
_PLAIN = re.compile(r"\d{1,15}(?:\.(?!\d{3}$)\d{1,15})?", re.ASCII)
_QUANTITY = re.compile(
    r"""(?P<before>[A-Za-z]{2,3}\.?|[€$£])?\s*
        (?P<number>[-+−]?[.,]?\d(?:[\d.,'’ \u00a0\u202f]*?\d)??)(?:\.[-–])?
        (?:\s*(?P<after>(?:[^\W\d]|[%€$£¢/])[^*]*?)|\s+(?P<per_minute>1/min))?
        \s*(?:\*+\)?)?""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Unit:
    name: str
    size: float = 1
    currency: str = ""


@dataclass(frozen=True)
class Quantities:
    """A cell that is no quantity stays as it is, for `intake.values` to name."""

    values: list[Any]
    currencies: list[str]
    # Those that the cells name.
    units: str
    notes: list[str]


def split_quantity(cell: Any) -> tuple[Any, str]:
    """Return the number, still as text, and the unit around it. A footnote's star is dropped."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return cell, ""
    match = _QUANTITY.fullmatch(cell)
    if not match:
        return cell, ""
    unit = (match["before"] or "") + (match["after"] or match["per_minute"] or "")
    return match["number"], unit


def number_in(cell: Any) -> Any:
    return split_quantity(cell)[0]


def rough_number(cell: Any) -> float | None:
    """The first reading of a cell, whatever its unit: enough to tell what a column holds."""
    if type(cell) in (int, float):
        return float(cell)
    return next(iter(readings(number_in(cell))), None) if isinstance(cell, str) else None


def read_quantities(
    column: Column, wanted: Wanted, stated: Unit | None, file_marks: Callable[[], set[str]]
) -> Quantities:
    """`stated` is the title's unit. Each distinct cell is parsed once."""
    limits = wanted.declared.limits
    usual = stated or Unit(limits.unit)
    split = {cell: _number_and_unit(cell, wanted) for cell in dict.fromkeys(column.cells)}
    own_units = list(dict.fromkeys(unit for _number, unit in split.values() if unit))
    if not stated and any(unit.size != 1 for unit in own_units):
        _refuse_bare_numbers(column, split)

    values: dict[Any, Any] = {}
    notes: list[str] = []
    texts = [number for number, _unit in split.values() if isinstance(number, str)]
    is_in_doubt = any(len(readings(text)) == 2 for text in texts)
    settled = {
        size: settled_numbers([number_in(cell) for cell in split], limits, size, file_marks())
        for size in {unit.size for unit in (usual, *own_units) if is_in_doubt}
    }
    for cell, (number, own_unit) in split.items():
        unit = own_unit or usual
        if number in settled.get(unit.size, ()):
            message = _("In the column “{title}”, “{text}” was read as {value}.")
            text, number = number, settled[unit.size][number]
            notes = notes or [message.format(title=column.title, text=text, value=exact(number))]
        # A spreadsheet holds 91 % as 0.91.
        if limits.unit == "%" and not own_unit and _is_number(number) and number <= 1 < limits.low:
            message = _("In the column “{title}”, “{text}” was read as {value}.")
            number = round(number * 100, 10)
            notes = notes or [
                message.format(title=column.title, text=cell, value=f"{exact(number)} %")
            ]
        is_converted = unit.size != 1 and number != ""
        values[cell] = InUnit(number, unit.name, unit.size) if is_converted else number

    if stated and (others := [unit.name for unit in own_units if unit.size != stated.size]):
        message = _("In the column “{title}”, cells in {units} were read in their own unit.")
        notes.append(message.format(title=column.title, units=", ".join(others[:5])))
    currencies = [usual.currency] * len(column.cells)
    if any(unit.currency for unit in own_units):
        units = (split[cell][1] or usual for cell in column.cells)
        currencies = [unit.currency or usual.currency for unit in units]
    return Quantities(
        # True equals 1 as a key, and must not become it.
        [cell if type(cell) is bool else values[cell] for cell in column.cells],
        currencies,
        ", ".join(unit.name for unit in own_units[:5]),
        notes,
    )


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _number_and_unit(cell: Any, wanted: Wanted) -> tuple[Any, Unit | None]:
    if not isinstance(cell, str):
        return (float(cell) if isinstance(cell, bool) else cell), None
    if _PLAIN.fullmatch(cell):
        return float(cell), None
    number, unit_text = split_quantity(cell)
    unit = None
    if unit_text:
        is_money = "¤" in wanted.declared.limits.unit
        fits = wanted.size_of(unit_text) if is_money or unit_key(unit_text) else None
        if fits is None:
            return cell, None
        size, currency = fits
        unit = Unit(unit_text if size != 1 else wanted.declared.limits.unit, size, currency)
    meanings = readings(number)
    if not meanings:
        return cell, None
    return (meanings[0] if len(meanings) == 1 else number), unit


def _refuse_bare_numbers(column: Column, split: dict[Any, tuple[Any, Unit | None]]) -> None:
    """Under `115 m³/h`, a bare 120 is hardly in l/s."""
    for cell, (_number, unit) in split.items():
        if unit is None and rough_number(cell) is not None and not split_quantity(cell)[1]:
            message = _(
                "In the column “{title}”, some cells name a unit, but “{text}” does not. "
                "Give the column a unit."
            )
            raise FileError(message.format(title=column.title, text=cell))
