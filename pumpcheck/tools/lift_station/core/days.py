"""The days of a log: which are dry, which are typical, and which a rule is tuned on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.units import SECONDS_PER_DAY
from pumpcheck.tools.lift_station.core.task import Task

# A day with more inflow than this times the median day's is wet.
WET_FACTOR = 1.2
LEAST_KNOWN_SHARE = 0.8
MOST_TUNING_DAYS = 5


@dataclass(frozen=True)
class Days:
    """Calendar days. Those that the log nearly covers are `whole`, from the driest on."""

    of_step: NDArray[np.intp]
    mean_inflows_l_s: Array
    whole: list[int]

    @classmethod
    def of(cls, task: Task) -> "Days":
        dates = task.clock_s // SECONDS_PER_DAY
        _dates, of_step, steps = np.unique(dates, return_inverse=True, return_counts=True)
        means = np.bincount(of_step, task.inflow_l_s) / steps
        is_whole = steps * task.step_s >= LEAST_KNOWN_SHARE * SECONDS_PER_DAY
        return cls(of_step, means, [int(day) for day in means.argsort() if is_whole[day]])

    @property
    def typical(self) -> int:
        return self.whole[(len(self.whole) - 1) // 2]

    @property
    def wettest(self) -> int:
        return self.whole[-1]

    def steps_of(self, *days: int) -> Mask:
        return np.isin(self.of_step, days)

    @property
    def dry_steps(self) -> Mask:
        if len(self.whole) < 2:
            return np.ones(len(self.of_step), dtype=bool)
        most_l_s = WET_FACTOR * self.mean_inflows_l_s[self.typical]
        return np.asarray((self.mean_inflows_l_s <= most_l_s)[self.of_step])


def tuning_steps(task: Task) -> Mask:
    """Take the hardest and some ordinary days, and leave at least half for a test."""
    days = Days.of(task)
    if len(days.whole) < 2:
        return np.ones(task.steps, dtype=bool)
    highest = int(days.of_step[task.inflow_l_s.argmax()])
    steepest = int(days.of_step[np.diff(task.inflow_l_s).argmax()])
    # The day of the highest inflow may be a mere stub, so a whole one always comes with it.
    first = [highest] if highest in days.whole else [highest, days.wettest]
    ranked = list(dict.fromkeys([*first, days.typical, days.wettest, steepest, days.whole[0]]))
    count = min(max(len(days.whole) // 2, len(first)), MOST_TUNING_DAYS)
    return days.steps_of(*ranked[:count])
