"""A column of numbers, whose cells may carry units of their own: `115 m³/h`, `Fr. 0.20`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from pumpcheck.core.fields import Limits
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.decimals import settled_numbers
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.intake.sheets.units import unit_key
from pumpcheck.intake.values import InUnit
from pumpcheck.reports.numbers import exact

MOST_UNITS_NAMED = 5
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
class CellUnit:
    name: str
    size: float = 1
    currency: str = ""


class Amount(NamedTuple):
    """A cell's number, still as text if it can be read in two ways, and its own unit."""

    number: Any
    unit: CellUnit | None = None


# By distinct cell.
Amounts = dict[Any, Amount]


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
    column: Column,
    wanted: WantedColumn,
    stated: CellUnit | None,
    file_marks: Callable[[], set[str]],
) -> Quantities:
    """`stated` is the title's unit. Each distinct cell is parsed once."""
    limits = wanted.declared.limits
    usual = stated or CellUnit(limits.unit)
    amounts = {cell: _amount_in(cell, wanted) for cell in dict.fromkeys(column.cells)}
    own_units = list(dict.fromkeys(amount.unit for amount in amounts.values() if amount.unit))
    if not stated and any(unit.size != 1 for unit in own_units):
        _refuse_bare_numbers(column, amounts)

    reread = _ambiguous_numbers_settled(amounts, limits, usual, file_marks)
    reread |= _shares_as_per_cent(amounts | reread, limits)
    values = {cell: _with_its_unit(amount, usual) for cell, amount in (amounts | reread).items()}
    return Quantities(
        # True equals 1 as a key, and must not become it.
        [cell if type(cell) is bool else values[cell] for cell in column.cells],
        _currencies(column, amounts, usual),
        ", ".join(unit.name for unit in own_units[:MOST_UNITS_NAMED]),
        [*_note_on_rereading(column, amounts, reread), *_note_on_units(column, stated, own_units)],
    )


def _ambiguous_numbers_settled(
    amounts: Amounts, limits: Limits, usual: CellUnit, file_marks: Callable[[], set[str]]
) -> Amounts:
    """Decide what 1.250 means, by the other cells and by the field's range."""
    texts = (amount.number for amount in amounts.values() if isinstance(amount.number, str))
    if not any(len(readings(text)) == 2 for text in texts):
        return {}
    sizes = {cell: (amount.unit or usual).size for cell, amount in amounts.items()}
    numbers = list(map(number_in, amounts))
    settled = {
        size: settled_numbers(numbers, limits, size, file_marks()) for size in set(sizes.values())
    }
    return {
        cell: amount._replace(number=settled[sizes[cell]][amount.number])
        for cell, amount in amounts.items()
        if amount.number in settled[sizes[cell]]
    }


def _shares_as_per_cent(amounts: Amounts, limits: Limits) -> Amounts:
    """A spreadsheet holds 91 % as 0.91."""
    if limits.unit != "%" or limits.low <= 1:
        return {}
    return {
        cell: Amount(round(number * 100, 10), CellUnit("%"))
        for cell, (number, unit) in amounts.items()
        if unit is None and type(number) in (int, float) and number <= 1
    }


def _with_its_unit(amount: Amount, usual: CellUnit) -> Any:
    unit = amount.unit or usual
    is_converted = unit.size != 1 and amount.number != ""
    return InUnit(amount.number, unit.name, unit.size) if is_converted else amount.number


def _currencies(column: Column, amounts: Amounts, usual: CellUnit) -> list[str]:
    named = {cell: unit.currency for cell, (_number, unit) in amounts.items() if unit}
    if not any(named.values()):
        return [usual.currency] * len(column.cells)
    return [named.get(cell) or usual.currency for cell in column.cells]


def _note_on_rereading(column: Column, amounts: Amounts, reread: Amounts) -> list[str]:
    """The first such cell stands for all."""
    if not reread:
        return []
    cell = next(cell for cell in amounts if cell in reread)
    is_share = reread[cell].unit != amounts[cell].unit
    text, value = cell if is_share else amounts[cell].number, exact(reread[cell].number)
    message = _("In the column “{title}”, “{text}” was read as {value}.")
    return [
        message.format(title=column.title, text=text, value=f"{value} %" if is_share else value)
    ]


def _note_on_units(column: Column, stated: CellUnit | None, own_units: list[CellUnit]) -> list[str]:
    others = [unit.name for unit in own_units if stated and unit.size != stated.size]
    if not others:
        return []
    message = _("In the column “{title}”, cells in {units} were read in their own unit.")
    return [message.format(title=column.title, units=", ".join(others[:MOST_UNITS_NAMED]))]


def _amount_in(cell: Any, wanted: WantedColumn) -> Amount:
    if not isinstance(cell, str):
        return Amount(float(cell) if isinstance(cell, bool) else cell)
    if _PLAIN.fullmatch(cell):
        return Amount(float(cell))
    number, unit_text = split_quantity(cell)
    unit = None
    if unit_text:
        is_money = "¤" in wanted.declared.limits.unit
        fits = wanted.size_of(unit_text) if is_money or unit_key(unit_text) else None
        if fits is None:
            return Amount(cell)
        size, currency = fits
        unit = CellUnit(unit_text if size != 1 else wanted.declared.limits.unit, size, currency)
    meanings = readings(number)
    if not meanings:
        return Amount(cell)
    return Amount(meanings[0] if len(meanings) == 1 else number, unit)


def _refuse_bare_numbers(column: Column, amounts: Amounts) -> None:
    """Under `115 m³/h`, a bare 120 is hardly in l/s."""
    for cell, (_number, unit) in amounts.items():
        if unit is None and rough_number(cell) is not None and not split_quantity(cell)[1]:
            raise FileError("bare_number", title=column.title, text=cell)
