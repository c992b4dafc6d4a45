"""How much water the sump holds at each level."""

from bisect import bisect
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from pumpcheck.core.arrays import Array, Values
from pumpcheck.tools.lift_station.core.inputs import StationInput

_LEAST_AREA_M2 = 0.2


@dataclass(frozen=True)
class Sump:
    """Volume against level, as a fine table."""

    levels_m: Array
    volumes_m3: Array

    def volume_m3(self, level_m: Values) -> Values:
        return cast(Values, np.interp(level_m, self.levels_m, self.volumes_m3))

    def level_m(self, volume_m3: Values) -> Values:
        return cast(Values, np.interp(volume_m3, self.volumes_m3, self.levels_m))

    def one_level_m(self, volume_m3: float) -> float:
        """`level_m` for a plain number. Step-by-step simulations need its speed."""
        volumes, levels = self._as_lists
        row = bisect(volumes, volume_m3, 1, len(volumes) - 1)
        share = (volume_m3 - volumes[row - 1]) / (volumes[row] - volumes[row - 1])
        return levels[row - 1] + share * (levels[row] - levels[row - 1])

    @cached_property
    def _as_lists(self) -> tuple[list[float], list[float]]:
        return self.volumes_m3.tolist(), self.levels_m.tolist()


def sump_from(inputs: StationInput) -> Sump:
    # It reaches past the band, since logs and runaway scenarios do.
    top_m = 2 * inputs.max_level_m + 100
    if inputs.sump_area_m2:
        levels = np.array([-100, top_m])
        return Sump(levels, levels * inputs.sump_area_m2)
    if inputs.sump_volumes:
        heights, volumes = np.array([[row.level_m, row.volume_m3] for row in inputs.sump_volumes]).T
        areas = np.maximum(np.diff(volumes) / np.diff(heights), _LEAST_AREA_M2)
        levels = np.concatenate([[-100], heights[1:-1], [top_m + 1]])
        return Sump(levels, np.concatenate([[0], np.cumsum(areas * np.diff(levels))]))
    levels = np.concatenate(
        [[-100], np.linspace(0, inputs.sump_areas[-1].level_m + 0.01, 500), [top_m + 1]]
    )
    table = np.array([[row.level_m, row.area_m2] for row in inputs.sump_areas])
    areas = np.interp((levels[:-1] + levels[1:]) / 2, table[:, 0], table[:, 1])
    return Sump(levels, np.concatenate([[0], np.cumsum(areas * np.diff(levels))]))
