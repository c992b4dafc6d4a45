"""A quick simulation of many rules side by side, in bins of volume and with no rotation.

Each rule runs three times: as it stands, with a sensor that switches early, and with more inflow.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pumpcheck.core.arrays import Array, Indices, Values
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.shapes import BINS, SPEEDS, Ladder, Rules
from pumpcheck.tools.lift_station.core.trace import Task, starts_between

# The third run is the wet one.
PLAIN, EARLY = 0, 1
_RUNS = 3


@dataclass(frozen=True, kw_only=True)
class Scores:
    """One value for each rule."""

    cost_kwh: Array
    starts: Array
    starts_if_early: Array
    # From the nearer end of the band, as a share of the band. Negative beyond it.
    clearance: Array
    # Steps outside a pump's range, starts beyond the hourly limit, and the like.
    faults: Array


def screen(task: Task, wet: Task, ladder: Ladder, rules: Rules, early_m: float) -> Scores:
    """`wet` is the task with more inflow, and `early_m` how early noise makes a stage switch."""
    race = _Race(task, wet, ladder, rules, early_m)
    hour = max(round(SECONDS_PER_HOUR / task.step_s), 1)
    for first in range(0, task.steps, hour):
        race.run(first, min(hour, task.steps - first))
    return race.scores()


class _Race:
    """Arrays are [run, rule]. Positions count bins, and a row stands for run, rule and stage."""

    def __init__(self, task: Task, wet: Task, ladder: Ladder, rules: Rules, early_m: float) -> None:
        self.task, self.ladder = task, ladder
        count, stages = rules.on_m.shape
        shape = (_RUNS, count)
        early = np.where(np.arange(_RUNS) == EARLY, early_m, 0)[:, None, None]
        never = np.full((*shape, 1), np.inf)
        self.up_at = np.concatenate([self._bins(rules.on_m - early), never], axis=2).ravel()
        self.down_at = np.concatenate([-never, self._bins(rules.off_m + early)], axis=2).ravel()
        self._tabulate(rules)

        self.idle_row = np.arange(_RUNS * count).reshape(shape) * (stages + 1)
        self.table_start = np.tile(np.arange(count * (stages + 1)) * BINS, _RUNS)
        self.row = self.idle_row + min(task.start_running, stages)
        # Going down a stage also starts a pump where a smaller one takes over.
        handovers = [starts_between(upper, lower) for lower, upper in pairwise(ladder.rungs)]
        self.starts_on_way_down = np.tile([0, *handovers, 0], _RUNS * count)

        inflows = np.column_stack([task.inflow_l_s, task.inflow_l_s, wet.inflow_l_s])
        self.rises = inflows[..., None] * task.m3_per_l_s / ladder.bin_m3
        self.start = min(float(self._bins(task.start_level_m)), BINS - 1e-6)
        self.position = np.full(shape, self.start)
        self.free_from = np.zeros(shape, dtype=np.intp)
        self.kwh, self.starts, self.faults = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self.lowest, self.highest = np.full(shape, np.inf), np.full(shape, -np.inf)

    def _bins(self, level_m: Values) -> Values:
        above_empty_m3 = self.task.plant.sump.volume_m3(level_m) - float(self.ladder.empty_m3)
        return above_empty_m3 / float(self.ladder.bin_m3)

    def _tabulate(self, rules: Rules) -> None:
        """Work out fall and power, flat over [rule, stage, bin]. Stage 0 has all pumps off."""
        ladder, (count, stages) = self.ladder, rules.on_m.shape
        ramp_m = (rules.fast_m - rules.slow_m)[..., None]
        share = np.clip((ladder.levels_m - rules.slow_m[..., None]) / ramp_m, 0, 1)
        speed = rules.slow[..., None] + 0.5 + share * (rules.fast - rules.slow)[..., None]
        index = (np.arange(stages)[:, None] * SPEEDS + speed.astype(np.intp)) * BINS + np.arange(
            BINS
        )
        fall, power_kw = np.zeros((2, count, stages + 1, BINS))
        fall[:, 1:] = ladder.flow_l_s.take(index) * (self.task.m3_per_l_s / ladder.bin_m3)
        power_kw[:, 1:] = ladder.power_kw.take(index)
        self.fall, self.power_kw = fall.ravel(), power_kw.ravel()

    def run(self, first: int, steps: int) -> None:
        delay = math.ceil(self.task.rule_limits.delay_s / self.task.step_s - 1e-9)
        rows = np.empty((steps + 1, *self.row.shape), dtype=np.intp)
        cells, reached = np.empty_like(rows[1:]), np.empty(rows[1:].shape)
        rows[0] = row = self.row
        position = self.position
        for offset, (cell, after) in enumerate(zip(cells, reached, strict=True)):
            step = first + offset
            goes_up, goes_down = (
                position >= self.up_at.take(row),
                position <= self.down_at.take(row),
            )
            move = goes_up.view(np.int8) - goes_down.view(np.int8)
            if delay > 1:
                move *= self.free_from <= step
                np.putmask(self.free_from, move, step + delay)
            row = np.add(row, move, out=rows[offset + 1])
            np.add(self.table_start.take(row), position.astype(np.intp), out=cell)
            np.subtract(position, self.fall.take(cell), out=after)
            after += self.rises[step]
            position = np.minimum(np.maximum(after, 0), BINS - 1e-6)
        self.row, self.position = row, position
        self._count(self.task.weights[first : first + steps], rows, cells, reached)

    def _count(self, weights: Array, rows: Indices, cells: Indices, reached: Array) -> None:
        task, power_kw = self.task, self.power_kw.take(cells)
        is_outside = np.isinf(power_kw)
        power_kw[is_outside] = 0
        self.kwh += np.einsum("s,sij->ij", weights, power_kw) * task.step_s / SECONDS_PER_HOUR
        starts = (rows[1:] > rows[:-1]).sum(axis=0)
        if self.starts_on_way_down.any():
            starts += self.starts_on_way_down.take(rows[1:]).sum(axis=0, where=rows[1:] < rows[:-1])
        self.starts += starts
        sharing = max(min(pump.count for pump in task.plant.pumps) - 1, 1)
        self.faults += is_outside.sum(axis=0)
        self.faults += np.maximum(starts - task.max_starts_per_hour * sharing, 0)
        if task.max_level_change_m_s < np.inf and len(reached) > 1:
            steepest = task.max_level_change_m_s * task.step_s / np.diff(self.ladder.levels_m).max()
            self.faults += np.maximum(np.abs(np.diff(reached, axis=0)).max(axis=0) - steepest, 0)
        self.lowest = np.minimum(self.lowest, reached.min(axis=0))
        self.highest = np.maximum(self.highest, reached.max(axis=0))

    def scores(self) -> Scores:
        inflow = self.rises.sum(axis=0)
        water_share = inflow / np.maximum(inflow + self.start - self.position, 1e-9)
        costs = self.kwh * water_share + self.task.start_cost_kwh * self.starts
        return Scores(
            cost_kwh=(costs[PLAIN] + costs[EARLY]) / 2,
            starts=self.starts[PLAIN],
            starts_if_early=self.starts[EARLY],
            clearance=np.minimum(BINS - self.highest, self.lowest).min(axis=0) / BINS,
            faults=self.faults.sum(axis=0),
        )
