"""What a column of a pump list is taken to hold, and whether its unit can mean two things."""

import re
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from pumpcheck.core.units import HOURS_PER_DAY
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.quantities import rough_number, split_quantity
from pumpcheck.intake.sheets.records import is_empty
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.sheets.units import unit_key
from pumpcheck.intake.values import clean_text

DAY_OR_YEAR = ("hj", "m3j")
RATINGS_ONLY = ("rated_voltage_v", "rated_speed_rpm", "rated_power_factor")
HOURS_UNITS = ("h/year", "h/day")
_BARE_NUMBER = re.compile(r"\d{1,9}(?:\.(?!\d{3}$)\d+)?")
_NAMES_THE_YEAR = re.compile(r"year|\byr|annu|jahr|anno|/\s*[ay]\b|\ban\b", re.IGNORECASE)


class Sides(NamedTuple):
    """A quantity's field on the plate, and its field as a reading. "" is none."""

    plate: str
    measured: str


SIDES = {
    "flow": Sides("design_flow_l_s", "flow_l_s"),
    "head": Sides("design_head_m", "head_m"),
    "current": Sides("rated_current_a", "current_l1_a"),
    "power": Sides("rated_power_kw", "measured_power_kw"),
    "input_power": Sides("", "measured_power_kw"),
    "frequency": Sides("rated_frequency_hz", "vfd_frequency_hz"),
    "efficiency": Sides("rated_efficiency_pct", ""),
}
Basis = Literal["title", "guess", "unknown", "no_use", "said", "remembered"]


@dataclass(frozen=True)
class ColumnMeaning:
    """`name` is the field, or "" for a column that is left out."""

    column: Column
    name: str
    basis: Basis
    # The unit that the title spells out without brackets.
    named_unit: str = ""
    # Set where the title alone does not tell the plate's value from a reading.
    quantity: str = ""
    # The user has said which unit it has.
    told_unit: bool = False

    @property
    def is_filled(self) -> bool:
        return not all(map(is_empty, self.column.cells))


def title_key(title: str) -> str:
    return " ".join(clean_text(title).casefold().split())


def has_ambiguous_unit(meaning: ColumnMeaning) -> bool:
    """Operating hours that all fit into a day may be a day's, unless their title says otherwise."""
    if meaning.told_unit or meaning.name not in ("hours_per_year", "flow_l_s", "design_flow_l_s"):
        return False
    cells = set(meaning.column.cells)
    # Of the numbers with no unit and one reading, the largest stands for all.
    bare = {cell for cell in cells if type(cell) is str and _BARE_NUMBER.fullmatch(cell)}
    cells = (cells - bare) | set(sorted(bare, key=float)[-1:])
    stated = meaning.column.unit or meaning.named_unit
    units = {unit_key(split_quantity(cell)[1] or stated) for cell in cells if rough_number(cell)}
    if meaning.name != "hours_per_year":
        return not units.isdisjoint(DAY_OR_YEAR)
    numbers = (str(split_quantity(cell)[0]) for cell in cells)
    if any(hours > HOURS_PER_DAY for number in numbers for hours in readings(number)):
        return False
    has_no_period = not units.isdisjoint(("", "h", "hrs", "std", "heures", "ore"))
    return "hj" in units or (has_no_period and not _NAMES_THE_YEAR.search(meaning.column.title))


def with_clear_unit(meaning: ColumnMeaning) -> ColumnMeaning:
    """Raise FileError until the user has said which unit is meant."""
    if has_ambiguous_unit(meaning):
        code = "hours_of_day_or_year" if meaning.name == "hours_per_year" else "flow_or_volume"
        raise FileError(code, title=meaning.column.title)
    if not meaning.told_unit:
        return meaning
    parts = map(split_quantity, meaning.column.cells)
    cells = [
        number if unit_key(unit) in DAY_OR_YEAR else cell
        for cell, (number, unit) in zip(meaning.column.cells, parts, strict=True)
    ]
    return replace(meaning, column=replace(meaning.column, cells=cells))
