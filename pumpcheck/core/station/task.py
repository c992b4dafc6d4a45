"""What one scenario must do: lift this inflow, within these limits."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from pumpcheck.core.series import Array
from pumpcheck.core.station.plant import Counts, Plant
from pumpcheck.core.units import LITRES_PER_M3

END_TOLERANCE_M = 0.01


@dataclass(frozen=True, kw_only=True)
class Task:
    plant: Plant
    step_s: float
    inflow_l_s: Array
    # The price of each step over the mean price.
    weights: Array
    min_level_m: float
    max_level_m: float
    start_level_m: float
    start_running: int
    max_running: int
    max_starts_per_hour: int
    start_cost_kwh: float
    max_run_s: float = math.inf
    max_idle_s: float = math.inf
    max_level_change_m_s: float = math.inf

    @property
    def steps(self) -> int:
        return len(self.inflow_l_s)

    @property
    def m3_per_l_s(self) -> float:
        """The volume that one l/s moves in one step."""
        return self.step_s / LITRES_PER_M3

    def volume_grid_m3(self, cells: int) -> Array:
        empty_m3, full_m3 = self.plant.sump.volume_m3([self.min_level_m, self.max_level_m])
        return np.linspace(float(empty_m3), float(full_m3), cells + 1)

    @cached_property
    def running_sets(self) -> list[Counts]:
        """Each way to run pumps, with all of them off first."""
        every = product(*(range(pump.count + 1) for pump in self.plant.pumps))
        return sorted((counts for counts in every if sum(counts) <= self.max_running), key=sum)

    @property
    def start_counts(self) -> Counts:
        first = self.plant.type_of[: self.start_running]
        return tuple(first.count(index) for index in range(len(self.plant.pumps)))

    def finer(self, parts: int) -> "Task":
        inflow, weights = (np.repeat(each, parts) for each in (self.inflow_l_s, self.weights))
        return replace(self, step_s=self.step_s / parts, inflow_l_s=inflow, weights=weights)

    def excerpt(self, start: int, steps: int) -> "Task":
        part = slice(start, start + steps)
        return replace(self, inflow_l_s=self.inflow_l_s[part], weights=self.weights[part])


def starts_between(before: Counts, after: Counts) -> int | None:
    """One step allows one start, one stop, or a handover, which is one of each. Else None."""
    started = sum(max(new - old, 0) for old, new in zip(before, after, strict=True))
    stopped = sum(max(old - new, 0) for old, new in zip(before, after, strict=True))
    return started if started <= 1 and stopped <= 1 else None
