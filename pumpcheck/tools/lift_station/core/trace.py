"""What a scenario must do, its steps, and the check of its limits, which trusts no control."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.units import LITRES_PER_M3, SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.plant import Counts, Plant

END_TOLERANCE_M = 0.01
_NOISE = 1e-6


@dataclass(frozen=True, kw_only=True)
class RuleLimits:
    """What keeps a rule fit for a real sensor and a real storm. Zero or None is no limit."""

    hysteresis_m: float = 0.0
    stage_gap_m: float = 0.0
    ramp_m: float = 0.0
    headroom_m: float = 0.0
    delay_s: float = 0.0
    storm_reserve_m3: float | None = None
    empty_daily_at_h: float | None = None


@dataclass(frozen=True, kw_only=True)
class Task:
    plant: Plant
    step_s: float
    inflow_l_s: Array
    # The price of each step over the mean size of the prices. It may be zero or negative.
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
    rule_limits: RuleLimits = field(default_factory=RuleLimits)
    # How often the pumps start today, where the log shows it.
    logged_starts_a_day: float = math.inf
    # The local clock at each step. Without it, the first step is at midnight.
    logged_clock_s: Array | None = None

    @property
    def clock_s(self) -> Array:
        if self.logged_clock_s is None:
            return np.arange(self.steps, dtype=np.float64) * self.step_s
        return self.logged_clock_s

    @property
    def days(self) -> float:
        return self.steps * self.step_s / SECONDS_PER_DAY

    @property
    def steps(self) -> int:
        return len(self.inflow_l_s)

    @property
    def m3_per_l_s(self) -> float:
        """The volume that one l/s moves in one step."""
        return self.step_s / LITRES_PER_M3

    def volume_grid_m3(self, cells: int) -> Array:
        empty_m3, full_m3 = self.plant.sump.volume_m3(
            np.array([self.min_level_m, self.max_level_m])
        )
        return np.linspace(float(empty_m3), float(full_m3), cells + 1)

    @cached_property
    def running_sets(self) -> list[Counts]:
        """Each way to run pumps, with all of them off first."""
        all_sets = product(*(range(pump.count + 1) for pump in self.plant.pumps))
        return sorted((counts for counts in all_sets if sum(counts) <= self.max_running), key=sum)

    @property
    def start_counts(self) -> Counts:
        first = self.plant.type_of[: self.start_running]
        return tuple(first.count(index) for index in range(len(self.plant.pumps)))

    def finer(self, parts: int) -> "Task":
        inflow, weights = (np.repeat(by_step, parts) for by_step in (self.inflow_l_s, self.weights))
        step_s = self.step_s / parts
        clock_s = (self.clock_s[:, None] + step_s * np.arange(parts)).ravel()
        return replace(
            self, step_s=step_s, inflow_l_s=inflow, weights=weights, logged_clock_s=clock_s
        )

    def coarser(self, joined: int) -> "Task":
        """Join this many steps into one, at their mean."""
        firsts = np.arange(0, self.steps, joined)
        sizes = np.diff(firsts, append=self.steps)
        return replace(
            self,
            step_s=self.step_s * joined,
            inflow_l_s=np.add.reduceat(self.inflow_l_s, firsts) / sizes,
            weights=np.add.reduceat(self.weights, firsts) / sizes,
            logged_clock_s=self.clock_s[firsts],
        )

    def at_one_price(self) -> "Task":
        return replace(self, weights=np.ones(self.steps))

    def excerpt(self, start: int, steps: int) -> "Task":
        return self.only(slice(start, start + steps))

    def only(self, steps: Mask | slice) -> "Task":
        return replace(
            self,
            inflow_l_s=self.inflow_l_s[steps],
            weights=self.weights[steps],
            logged_clock_s=self.clock_s[steps],
        )


def starts_between(before: Counts, after: Counts) -> int | None:
    """One step allows one start, one stop, or a handover, which is one of each. Else None."""
    started = sum(max(new - old, 0) for old, new in zip(before, after, strict=True))
    stopped = sum(max(old - new, 0) for old, new in zip(before, after, strict=True))
    return started if started <= 1 and stopped <= 1 else None


@dataclass(frozen=True)
class Trace:
    """Each step holds the flow that its starting level gives. A group is pumps at one speed."""

    task: Task
    level_m: Array
    running: Mask  # [step, pump]
    types: Sequence[int]  # of each group
    counts: Array  # [step, group]
    speeds: Array
    flows_l_s: Array
    excess_m3: Array
    running_before: Mask

    @cached_property
    def flow_l_s(self) -> Array:
        return np.asarray((self.counts * self.flows_l_s).sum(axis=1))

    @cached_property
    def power_kw(self) -> Array:
        counts, speeds, flows = (
            list(by_group.T) for by_group in (self.counts, self.speeds, self.flows_l_s)
        )
        return np.asarray(self.task.plant.power_kw(counts, speeds, flows, self.types))

    @property
    def energy_kwh(self) -> float:
        return float(self.power_kw.sum() * self.task.step_s / SECONDS_PER_HOUR)

    @cached_property
    def started(self) -> Mask:
        return self.running & ~np.vstack([self.running_before, self.running[:-1]])

    @property
    def water_share(self) -> float:
        """Inflow over what was pumped. It charges the water left at the trace's own kWh/m³."""
        pumped = self.flow_l_s.sum()
        return float(self.task.inflow_l_s.sum() / pumped) if pumped > 0 else 1.0

    def broken_limits(self, *, must_end_low: bool) -> dict[str, int]:
        """Return each broken limit with the first step that breaks it."""
        breaches = self.breaches(must_end_low=must_end_low)
        return {limit: int(steps.argmax()) for limit, steps in breaches.items() if steps.any()}

    def breaches(self, *, must_end_low: bool) -> dict[str, Mask]:
        """Return for each limit the steps that break it."""
        task, level = self.task, self.level_m
        pumps = [task.plant.pumps[index] for index in self.types]
        groups = list(zip(pumps, self.counts.T > 0, self.speeds.T, self.flows_l_s.T, strict=True))
        hour = round(SECONDS_PER_HOUR / task.step_s)
        so_far = self.started.cumsum(axis=0, dtype=np.int32)
        in_hour = so_far - np.vstack([np.zeros_like(so_far[:hour]), so_far[:-hour]])
        ends_high = must_end_low and level[-1] > task.start_level_m + END_TOLERANCE_M + _NOISE
        return {
            "level_too_high": (self.excess_m3 > 0) | (level[1:] > task.max_level_m + _NOISE),
            "level_too_low": level[1:] < task.min_level_m - _NOISE,
            "level_change": np.abs(np.diff(level))
            > task.max_level_change_m_s * task.step_s + _NOISE,
            "end_level": ends_high & (np.arange(task.steps) == task.steps - 1),
            "flow_range": np.any(
                [
                    is_on & ~pump.in_range(flow, speed, -_NOISE)
                    for pump, is_on, speed, flow in groups
                ],
                axis=0,
            ),
            "speed_range": np.any(
                [
                    is_on & ((speed < pump.min_speed - _NOISE) | (speed > pump.max_speed + _NOISE))
                    for pump, is_on, speed, _flow in groups
                ],
                axis=0,
            ),
            "max_running": self.running.sum(axis=1) > task.max_running,
            "starts_per_hour": (in_hour > task.max_starts_per_hour).any(axis=1),
            "max_run": self._lasts_longer(self.running, task.max_run_s),
            "max_idle": self._lasts_longer(~self.running, task.max_idle_s),
        }

    def _lasts_longer(self, state: Mask, longest_s: float) -> Mask:
        if longest_s == np.inf:
            return np.zeros(len(state), dtype=bool)
        steps = np.arange(len(state), dtype=np.int32)[:, None]
        last_break = np.maximum.accumulate(np.where(state, -1, steps), axis=0)
        is_too_long = steps - last_break > longest_s / self.task.step_s + _NOISE
        return np.asarray(is_too_long.any(axis=1))
