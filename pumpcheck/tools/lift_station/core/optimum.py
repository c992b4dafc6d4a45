"""The optimum over the whole period, by dynamic programming over volume and running set.

A backward pass finds the least cost to go from each node of a grid of volumes. A forward pass
then steers the true, continuous level by those costs, and rotates the pumps.

    J(t, V, set) = least of: price · P · Δt + cost of a start + J(t + Δt, V + (inflow − Q) · Δt)

The search is our own: Kramer (ETH Zurich, 2015) optimises each minute alone. It needs the whole
inflow in advance, and is only near the optimum where rotation or the limit on starts binds.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.progress import Progress, part_of, unwatched
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.points import operating_points
from pumpcheck.tools.lift_station.core.rule import Rotation
from pumpcheck.tools.lift_station.core.trace import (
    END_TOLERANCE_M,
    Recorder,
    Task,
    Trace,
    starts_between,
)

CELLS = 80
CHOICES = 16
# Costs to go are kept for this many steps at a time, and worked out again for each stretch.
STRETCH = 10_080
# Breaking a limit by the whole band costs this many times the energy to empty it.
PENALTY = 300.0
# The forward pass keeps this share of a cell off each limit, for its interpolation's error.
CLEARANCE = 0.01
RETRIES = 3
# Beyond this many steps times running sets, a large sump's costs to go take longer steps.
MOST_WORK = 10_000
LONGEST_STRIDES = (15, 10, 5, 3, 2)
_NEVER = 1e15


def optimum(task: Task, progress: Progress = unwatched) -> Trace:
    """Where the hourly limit on starts spoils the plan, starts are made dearer until it holds."""
    trace, was_held_back = _Solver(task).solve(part_of(progress, 0, 0.95))
    cost_kwh = max(
        task.start_cost_kwh, 0.2 * float(trace.power_kw.max()) * task.step_s / SECONDS_PER_HOUR
    )
    for _ in range(RETRIES):
        if not was_held_back or not trace.broken_limits(must_end_low=True):
            break
        cost_kwh *= 4
        trace, was_held_back = _Solver(replace(task, start_cost_kwh=cost_kwh)).solve(
            part_of(progress, 0.95, 0.95)
        )
    return replace(trace, task=task)


def _stride(task: Task) -> int:
    """Return how many steps the backward pass joins: too few for a pump to move the level far."""
    largest_l_s = max(pump.max_flow_l_s for pump in task.plant.pumps)
    harmless = np.ptp(task.volume_grid_m3(1)) / (3 * largest_l_s * task.m3_per_l_s)
    wanted = task.steps * len(task.running_sets) / MOST_WORK
    return next((stride for stride in LONGEST_STRIDES if stride <= min(harmless, wanted)), 1)


@dataclass(frozen=True)
class _Stretch:
    steps: range
    stride: int


def _stretches(steps: int, stride: int) -> list[_Stretch]:
    """The last few strides are taken step by step, so that the level ends where it must."""
    strided = max(steps // stride - 4, 0) * stride if stride > 1 else steps
    stretches = [
        _Stretch(range(first, min(first + STRETCH, strided)), stride)
        for first in range(0, strided, STRETCH)
    ]
    return [*stretches, _Stretch(range(strided, steps), 1)] if strided < steps else stretches


class _Solver:
    def __init__(self, task: Task) -> None:
        self.task, sump, sets = task, task.plant.sump, task.running_sets
        volumes = task.volume_grid_m3(CELLS)
        self.empty_m3, self.cell_m3 = float(volumes[0]), float(volumes[1] - volumes[0])
        self.levels_m = sump.level_m(volumes)
        cells_per_l_s = task.m3_per_l_s / self.cell_m3

        # All [end of the cell, cell, running set, choice].
        choices = CHOICES if any(pump.has_converter for pump in task.plant.pumps) else 1
        points = [operating_points(task.plant, counts, self.levels_m, choices) for counts in sets]
        self.speeds = np.stack([of_set.speeds for of_set in points], axis=2)
        self.drop = np.stack([of_set.flow_l_s for of_set in points], axis=2) * cells_per_l_s
        kwh = (
            np.stack([of_set.power_kw for of_set in points], axis=2)
            * task.step_s
            / SECONDS_PER_HOUR
        )
        is_possible = np.isfinite(kwh)
        # Kept apart from the energy, which a price of zero or less would make attractive.
        self.barrier = np.where(is_possible, 0, _NEVER)
        self.kwh = np.where(is_possible, kwh, 0)

        pumping = is_possible & (self.drop > 0)
        kwh_per_cell = float(np.median(kwh[pumping] / self.drop[pumping])) if pumping.any() else 1.0
        dearest = max(np.abs(task.weights).max(), 1.0)
        self.penalty = PENALTY * (kwh_per_cell * dearest + task.start_cost_kwh / CELLS)
        starts = np.array([[starts_between(old, new) for new in sets] for old in sets], dtype=float)
        self.start_kwh = np.where(np.isnan(starts), _NEVER, starts * task.start_cost_kwh)

        self.rises = task.inflow_l_s * cells_per_l_s
        self.stride = _stride(task)
        # Rows of costs are padded on both sides, so that no look-up needs a check.
        self.pad = math.ceil(self.drop.max() * self.stride) + 2
        self.ramp = self.penalty * np.arange(1, self.pad + 1)
        self.width = CELLS + 1 + 2 * self.pad
        self.row_starts = np.arange(len(sets))[:, None] * self.width + self.pad
        cell_m = np.diff(self.levels_m)
        self.steepest = task.max_level_change_m_s * task.step_s / cell_m.max() - CLEARANCE

    def solve(self, progress: Progress) -> tuple[Trace, bool]:
        task = self.task
        highest_end_m3 = task.plant.sump.volume_m3(task.start_level_m + END_TOLERANCE_M)
        self.highest_end = (highest_end_m3 - self.empty_m3) / self.cell_m3 - CLEARANCE
        too_high = np.maximum(np.arange(CELLS + 1) - math.floor(self.highest_end), 0)
        stretches = _stretches(task.steps, self.stride)
        at_ends = [np.tile(self.penalty * too_high, (len(task.running_sets), 1))]
        for number, stretch in enumerate(reversed(stretches[1:])):
            progress(0.3 * number / len(stretches))
            at_ends.insert(0, self._costs_to_go(stretch, at_ends[0])[0].copy())

        recorder, rotation, was_held_back = Recorder(task), Rotation(task), False
        for number, (stretch, at_end) in enumerate(zip(stretches, at_ends, strict=True)):
            progress(0.3 + 0.7 * number / len(stretches))
            costs = self._costs_to_go(stretch, at_end)
            was_held_back |= self._steer(stretch, costs, recorder, rotation)
        return recorder.trace(), was_held_back

    def _costs_to_go(self, stretch: _Stretch, at_end: Array) -> Array:
        """Return [stride, running set, node] for one stretch, with one more for its end."""
        stride = stretch.stride
        part = self.task.excerpt(stretch.steps.start, len(stretch.steps)).coarser(stride)
        steps = part.steps
        costs = np.empty((steps + 1, *at_end.shape))
        costs[steps] = at_end

        def by_node(values: Array) -> Array:
            """Rearrange to [choice, running set, node], which makes the minimum quick."""
            return np.ascontiguousarray(
                np.concatenate([values[0], values[1, -1:]]).transpose(2, 1, 0)
            )

        drop, kwh = by_node(self.drop) * stride, by_node(self.kwh) * stride
        barrier, steepest = by_node(self.barrier), self.steepest * stride
        base = self.row_starts + np.arange(CELLS + 1) - drop
        padded, pad = np.empty((len(at_end), self.width)), self.pad
        flat, switching = padded.ravel(), self.start_kwh[:, :, None]
        weight, weighted = 1.0, kwh + barrier
        rises = np.minimum(part.inflow_l_s * part.m3_per_l_s / self.cell_m3, pad - 1).tolist()
        weights = part.weights.tolist()
        for step in range(steps - 1, -1, -1):
            later = costs[step + 1]
            padded[:, pad:-pad] = later
            padded[:, :pad] = later[:, :1] + self.ramp[::-1]
            padded[:, -pad:] = later[:, -1:] + self.ramp
            if weights[step] != weight:
                weight, weighted = weights[step], kwh * weights[step] + barrier
            total = base + rises[step]
            node = total.astype(np.intp)
            total -= node
            total *= (flat[1:] - flat[:-1]).take(node)
            total += flat.take(node)
            total += weighted
            if self.steepest < math.inf:
                total += self.penalty * np.maximum(np.abs(rises[step] - drop) - steepest, 0)
            (total.min(axis=0) + switching).min(axis=1, out=costs[step])
        return costs

    def _steer(
        self, stretch: _Stretch, costs: Array, recorder: Recorder, rotation: Rotation
    ) -> bool:
        """Take the cheapest choice at each step. Return whether a start had to be withheld."""
        task, sets = self.task, self.task.running_sets
        now, was_held_back = sets.index(rotation.counts), False
        drop_slope, kwh_slope = self.drop[1] - self.drop[0], self.kwh[1] - self.kwh[0]
        nodes = np.arange(len(sets) * (CELLS + 1), dtype=float)
        row_starts = nodes[:: CELLS + 1, None]

        barrier = self.barrier.max(axis=0)

        for step in stretch.steps:
            position = (recorder.volume_m3 - self.empty_m3) / self.cell_m3
            cell = min(max(int(position), 0), CELLS - 1)
            within = min(max(position - cell, 0.0), 1.0)
            change = self.rises[step] - self.drop[0, cell] - within * drop_slope[cell]
            top = (
                CELLS - CLEARANCE
                if step < task.steps - 1
                else min(CELLS - CLEARANCE, self.highest_end)
            )
            kept = np.minimum(np.maximum(position + change, min(CLEARANCE, position)), top)
            beyond = np.abs(position + change - kept)
            if self.steepest < math.inf:
                beyond += np.maximum(np.abs(change) - self.steepest, 0)
            total = (self.kwh[0, cell] + within * kwh_slope[cell]) * task.weights[step]
            total += beyond * (1e4 * self.penalty) + self.start_kwh[now, :, None] + barrier[cell]
            if step < task.steps - 1:
                later = costs[(step - stretch.steps.start) // stretch.stride + 1]
                total += np.interp(row_starts + kept, nodes, later.ravel())

            chosen, choice = divmod(int(total.argmin()), total.shape[1])
            due = rotation.due(step)
            if due or (chosen != now and not rotation.can_reach(sets[chosen], step)):
                is_reachable = np.array([rotation.can_reach(counts, step) for counts in sets])
                was_held_back |= not is_reachable[chosen]
                total[~is_reachable] = np.inf
                if due:
                    # Serve it when that is cheap, and at the last moment unless a level breaks.
                    is_last = due.steps_left <= len(task.plant.type_of) + 1
                    serves = np.array([rotation.serves(due, counts, step) for counts in sets])
                    total[~serves] += self.penalty * (30 if is_last else 0.01)
                chosen, choice = divmod(int(total.argmin()), total.shape[1])
            if due or chosen != now:
                rotation.switch(sets[chosen], step, due)
            low, high = self.speeds[:, cell, chosen, choice].tolist()
            speeds = [a + within * (b - a) for a, b in zip(low, high, strict=True)]
            recorder.advance(step, sets[chosen], speeds, rotation.bits)
            now = chosen
        return was_held_back
