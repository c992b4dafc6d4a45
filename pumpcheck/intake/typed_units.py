"""The units in which people may type a value, and writing it back as they typed it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pumpcheck.core.unit_table import sizes_in
from pumpcheck.core.units import (
    PA_PER_BAR,
)
from pumpcheck.core.water import Water
from pumpcheck.intake.values import InUnit
from pumpcheck.reports.numbers import exact, with_unit

# The size of each unit in the first, which is the declared one.
Sizes = Mapping[str, float]

FLOWS = sizes_in("l/s", "m³/h", "l/min", "gpm")
HEIGHTS = sizes_in("m", "ft")
LEVELS = sizes_in("m", "cm", "ft")
PRESSURES = sizes_in("bar", "kPa", "psi")
POWERS = sizes_in("kW", "PS", "hp")
PRICES = sizes_in("¤/kWh", "¢/kWh")
TIMES = sizes_in("s", "min", "h")


def heads_of(water: Water) -> Sizes:
    return {"m": 1, "bar": water.head_m(PA_PER_BAR), "ft": HEIGHTS["ft"]}


HEADS = heads_of(Water())


@dataclass(frozen=True)
class TypedUnit:
    name: str
    size: float = 1.0

    def write(self, value: float | None, digits: int, currency: str = "") -> str:
        """Write a value that is held in the declared unit."""
        number = exact(None if value is None else value / self.size, digits)
        return with_unit(number, self.name, currency)


# By field, for the values that were not typed in their declared unit.
TypedUnits = Mapping[str, TypedUnit]
AS_DECLARED: TypedUnits = {}


def units_in(raw: Mapping[str, Any]) -> dict[str, TypedUnit]:
    return {
        name: TypedUnit(value.unit, value.size)
        for name, value in raw.items()
        if isinstance(value, InUnit)
    }
