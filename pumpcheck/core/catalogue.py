"""Pump types with their curves and prices, in a form that tries them all at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array, Indices
from pumpcheck.core.curves import PumpCurve
from pumpcheck.core.pumps import DataSheetPoint, Pump

MOST_RANKED = 5
MOST_MISSES = 3


@dataclass(frozen=True, kw_only=True)
class CatalogueType:
    key: int
    name: str
    points: tuple[DataSheetPoint, ...]
    pump: Pump
    motor_efficiency_pct: float | None = None
    npsh_m: float | None = None
    # Of one pump with its motor.
    price: float | None = None


@dataclass(frozen=True)
class Catalogue:
    types: Sequence[CatalogueType] = ()

    def column(self, name: str) -> Array:
        """One value of each type. NaN where it has none."""
        return np.array(list(map(attrgetter(name), self.types)), dtype=float)

    @cached_property
    def prices(self) -> Array:
        return self.column("price")

    @cached_property
    def pumps(self) -> Any:
        """A `Pump` whose coefficients and flow range are arrays, with one value for each type."""
        pumps = [each.pump for each in self.types]
        curves: Any = np.array(
            [(pump.curve.head_coefficients, pump.curve.power_coefficients) for pump in pumps]
        ).transpose(1, 2, 0)
        ranges: Any = np.array([(pump.min_flow_l_s, pump.max_flow_l_s) for pump in pumps]).T
        return replace(
            pumps[0], curve=PumpCurve(*curves), min_flow_l_s=ranges[0], max_flow_l_s=ranges[1]
        )


def cheapest_first(life_cycle_costs: Array, energies: Array) -> Indices:
    """Those with no price follow, by their energy."""
    return np.lexsort((energies, np.nan_to_num(life_cycle_costs, nan=np.inf)))
