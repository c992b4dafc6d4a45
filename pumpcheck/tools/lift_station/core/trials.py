"""The days that a rule is tuned on, and its tests with noise, more inflow and other days."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.units import LITRES_PER_M3, SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.trace import Task, Trace

# A day with more inflow than this times the median day's is wet.
WET_FACTOR = 1.2
LEAST_KNOWN_SHARE = 0.8
MOST_TUNING_DAYS = 5
# The standard deviation of the level sensor, which is read this often.
NOISE_M = 0.01
NOISE_STEP_S = 5
MORE_INFLOW = 1.2
# Noise may raise the starts by this factor, and by this many more.
STARTS_FACTOR = 1.5
STARTS_ALLOWANCE = 2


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


@dataclass(frozen=True, kw_only=True)
class RuleTest:
    """`key` is tuned_days, noise, more_inflow or other_days. It is passed with no broken limit."""

    key: str
    days: float
    starts: int
    min_level_m: float
    max_level_m: float
    energy_kwh_m3: float | None
    broken_limits: tuple[str, ...]


def with_more_inflow(task: Task, capacity_l_s: float) -> tuple[Task, bool]:
    """Return the wetter task, and whether it was capped because no control could lift it."""
    inflow_l_s = task.inflow_l_s * MORE_INFLOW
    surplus_m3 = np.concatenate([[0], np.cumsum(inflow_l_s - capacity_l_s) * task.m3_per_l_s])
    stored_m3 = (surplus_m3 - np.minimum.accumulate(surplus_m3)).max()
    is_capped = bool(stored_m3 > np.ptp(task.volume_grid_m3(1)))
    if is_capped:
        inflow_l_s = np.minimum(inflow_l_s, np.maximum(task.inflow_l_s, capacity_l_s))
    return replace(task, inflow_l_s=inflow_l_s), is_capped


def trial_of(key: str, trace: Trace, steps: Mask | None = None) -> RuleTest:
    task = trace.task
    steps = np.ones(task.steps, dtype=bool) if steps is None else steps
    breaches = trace.breaches(must_end_low=False)
    pumped_m3_h = trace.flow_l_s[steps].sum() * SECONDS_PER_HOUR / LITRES_PER_M3
    return RuleTest(
        key=key,
        days=float(steps.sum() * task.step_s / SECONDS_PER_DAY),
        starts=int(trace.started[steps].sum()),
        min_level_m=float(trace.level_m[1:][steps].min()),
        max_level_m=float(trace.level_m[1:][steps].max()),
        energy_kwh_m3=float(trace.power_kw[steps].sum() / pumped_m3_h) if pumped_m3_h else None,
        broken_limits=tuple(limit for limit, broken in breaches.items() if broken[steps].any()),
    )


@dataclass(frozen=True, kw_only=True)
class Reserve:
    """The volume that is free below the highest level in dry weather, also as mean inflow."""

    mean_m3: float
    mean_h: float
    # What is free for 99 % of that time.
    least_m3: float
    least_h: float


def storm_reserve(trace: Trace) -> Reserve:
    """Return V(highest level) − V(level) in dry weather. `days.py` says which days are dry."""
    task, sump = trace.task, trace.task.plant.sump
    is_counted = Days.of(task).dry_steps
    if task.days > 0.25:  # the first hour still shows the level that the log began with
        is_counted = is_counted & (task.clock_s >= task.clock_s[0] + SECONDS_PER_HOUR)
    stored_m3 = sump.volume_m3(trace.level_m[:-1][is_counted])
    free_m3 = np.maximum(sump.volume_m3(task.max_level_m) - stored_m3, 0)
    mean_m3, least_m3 = float(free_m3.mean()), float(np.quantile(free_m3, 0.01))
    inflow_m3_h = float(task.inflow_l_s.mean()) * SECONDS_PER_HOUR / LITRES_PER_M3
    return Reserve(
        mean_m3=mean_m3,
        mean_h=mean_m3 / inflow_m3_h,
        least_m3=least_m3,
        least_h=least_m3 / inflow_m3_h,
    )
