"""The units in which people may type a value, and writing it back as they typed it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pumpcheck.core.units import (
    BAR_PER_PSI,
    KW_PER_HP,
    KW_PER_PS,
    L_S_PER_US_GPM,
    M3_H_PER_L_S,
    M_PER_FT,
    PA_PER_BAR,
    SECONDS_PER_HOUR,
    SECONDS_PER_MINUTE,
)
from pumpcheck.core.water import Water
from pumpcheck.intake.values import InUnit
from pumpcheck.reports.numbers import exact, with_unit

# The size of each unit in the first, which is the declared one.
Sizes = Mapping[str, float]

FLOWS: Sizes = {"l/s": 1, "m³/h": 1 / M3_H_PER_L_S, "l/min": 1 / 60, "gpm": L_S_PER_US_GPM}
HEIGHTS: Sizes = {"m": 1, "ft": M_PER_FT}
LEVELS: Sizes = {"m": 1, "cm": 0.01, "ft": M_PER_FT}
PRESSURES: Sizes = {"bar": 1, "kPa": 0.01, "psi": BAR_PER_PSI}
POWERS: Sizes = {"kW": 1, "PS": KW_PER_PS, "hp": KW_PER_HP}
PRICES: Sizes = {"¤/kWh": 1, "¢/kWh": 0.01}
TIMES: Sizes = {"s": 1, "min": SECONDS_PER_MINUTE, "h": SECONDS_PER_HOUR}


def heads_of(water: Water) -> Sizes:
    return {"m": 1, "bar": water.head_m(PA_PER_BAR), "ft": M_PER_FT}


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
