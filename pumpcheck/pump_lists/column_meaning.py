"""What a column of a pump list is taken to hold, and on what ground."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pumpcheck.intake.sheets.records import is_empty
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.values import clean_text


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
DAY_OR_YEAR = ("hj", "m3j")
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


RATINGS_ONLY = ("rated_voltage_v", "rated_speed_rpm", "rated_power_factor")
