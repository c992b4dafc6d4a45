"""The optimum over the whole period, by dynamic programming over volume and running set.

A backward pass finds the least cost to go from each node of a grid of volumes. A forward pass
then steers the true, continuous level by those costs, and rotates the pumps.

    J(t, V, set) = least of: price · P · Δt + cost of a start + J(t + Δt, V + (inflow − Q) · Δt)

The search is our own: Kramer (ETH Zurich, 2015) optimises each minute alone. It needs the whole
inflow in advance, and is only near the optimum where rotation or the limit on starts binds.
"""

import math
from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.progress import Progress, part_of, unwatched
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.points import operating_points
from pumpcheck.tools.lift_station.core.simulation import rotation_for, trace_of, water_for
from pumpcheck.tools.lift_station.core.stepping import Choices, compiled, follow_costs
from pumpcheck.tools.lift_station.core.trace import (
    END_TOLERANCE_M,
    Task,
    Trace,
    starts_between,
)

# A band has this many cells. A short task can afford more, and a narrow band needs fewer.
CELLS, MOST_CELLS, FEWEST_CELLS = 80, 1280, 20
AFFORDED_NODES, THINNEST_CELL_M = 100_000, 0.004
CHOICES = 16
# Costs to go are worked out for this many strides at a time, looking this many further ahead.
STRETCH, LOOK_AHEAD = 10_080, 1440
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


class _Solver:
    def __init__(self, task: Task) -> None:
        self.task, self.stride = task, _stride(task)
        sump, sets = task.plant.sump, task.running_sets
        thin_cells = round((task.max_level_m - task.min_level_m) / THINNEST_CELL_M)
        afforded = min(AFFORDED_NODES // task.steps, MOST_CELLS)
        self.cells = max(min(thin_cells, CELLS), FEWEST_CELLS, afforded)
        volumes = task.volume_grid_m3(self.cells)
        empty_m3, cell_m3 = float(volumes[0]), float(volumes[1] - volumes[0])
        levels_m = sump.level_m(volumes)
        options = CHOICES if any(pump.has_converter for pump in task.plant.pumps) else 1
        points = [operating_points(task.plant, counts, levels_m, options) for counts in sets]
        drop = np.stack([of_set.flow_l_s for of_set in points], axis=2) * task.m3_per_l_s / cell_m3
        power_kw = np.stack([of_set.power_kw for of_set in points], axis=2)
        is_possible = np.isfinite(power_kw)
        kwh = np.where(is_possible, power_kw, 0) * task.step_s / SECONDS_PER_HOUR
        pumping = is_possible & (drop > 0)
        kwh_per_cell = float(np.median(kwh[pumping] / drop[pumping])) if pumping.any() else 1.0
        dearest = max(float(np.abs(task.weights).max()), 1.0)
        starts = np.array([[starts_between(old, new) for new in sets] for old in sets], dtype=float)
        highest_end_m3 = float(sump.volume_m3(task.start_level_m + END_TOLERANCE_M))
        steepest = task.max_level_change_m_s * task.step_s / float(np.diff(levels_m).max())
        self.choices = Choices(
            sets=np.array(sets, dtype=np.intp),
            drop=drop,
            kwh=kwh,
            speeds=np.stack([of_set.speeds for of_set in points], axis=2),
            is_possible=np.asarray(is_possible.all(axis=0)),
            start_kwh=np.where(np.isnan(starts), _NEVER, starts * task.start_cost_kwh),
            weights=np.ascontiguousarray(task.weights, dtype=float),
            empty_m3=empty_m3,
            cell_m3=cell_m3,
            clearance=CLEARANCE,
            highest_end=(highest_end_m3 - empty_m3) / cell_m3 - CLEARANCE,
            steepest=steepest - CLEARANCE,
            penalty=PENALTY * (kwh_per_cell * dearest + task.start_cost_kwh / self.cells),
        )

    def solve(self, progress: Progress) -> tuple[Trace, bool]:
        task, choices, stride = self.task, self.choices, self.stride
        too_high = np.maximum(np.arange(self.cells + 1) - math.floor(choices.highest_end), 0)
        at_end = np.tile(choices.penalty * too_high, (len(task.running_sets), 1))
        # The last few strides are taken step by step, so that the level ends where it must.
        strided = max(task.steps // stride - 4, 0) * stride if stride > 1 else task.steps
        last_costs = self._costs_to_go(strided, task.steps, 1, at_end)
        water, rotation = water_for(task), rotation_for(task, task.start_counts)
        now, was_held_back = task.running_sets.index(task.start_counts), False

        def steer(costs: Array, *steps: int) -> None:
            nonlocal now, was_held_back
            now, held = follow_costs(water, rotation, choices, costs, np.array(steps, np.intp), now)
            was_held_back |= held

        for first in range(0, strided, STRETCH * stride):
            progress(first / task.steps)
            horizon = min(first + (STRETCH + LOOK_AHEAD) * stride, strided)
            costs = self._costs_to_go(first, horizon, stride, last_costs[0])
            steer(costs, first, min(first + STRETCH * stride, strided), stride)
        steer(last_costs, strided, task.steps, 1)
        return trace_of(task, water), was_held_back

    def _costs_to_go(self, first: int, end: int, stride: int, at_end: Array) -> Array:
        """Return [stride, running set, node] for some steps, with one more for their end."""
        choices = self.choices
        if first == end:
            return at_end[None]
        part = self.task.excerpt(first, end - first).coarser(stride)

        def by_node(values: Array) -> Array:
            """Rearrange to [running set, choice, node]."""
            return np.concatenate([values[0], values[1, -1:]]).transpose(1, 2, 0).copy()

        barrier = np.where(np.stack([choices.is_possible] * 2), 0, _NEVER)
        costs = np.empty((part.steps + 1, *at_end.shape))
        costs[-1] = at_end
        _fill_in_costs(
            costs,
            part.inflow_l_s * part.m3_per_l_s / choices.cell_m3,
            part.weights,
            by_node(choices.drop) * stride,
            by_node(choices.kwh) * stride,
            by_node(barrier),
            choices.start_kwh,
            choices.steepest * stride,
            choices.penalty,
        )
        return costs


@compiled
def _fill_in_costs(
    costs: Array,
    rises: Array,
    weights: Array,
    drop: Array,
    kwh: Array,
    barrier: Array,
    start_kwh: Array,
    steepest: float,
    penalty: float,
) -> None:
    """The backward pass. `barrier` is apart from the energy, which a price may make negative."""
    sets, options, nodes = drop.shape
    cheapest, top = np.empty((sets, nodes)), nodes - 1.0
    for step in range(len(rises) - 1, -1, -1):
        rise, weight = rises[step], weights[step]
        for running in range(sets):
            later, best = costs[step + 1, running], cheapest[running]
            best[:] = np.inf
            for option in range(options if running else 1):
                drops, energies = drop[running, option], kwh[running, option]
                barriers = barrier[running, option]
                for node in range(nodes):
                    change = rise - drops[node]
                    kept = min(max(node + change, 0.0), top)
                    beyond = abs(node + change - kept) + max(abs(change) - steepest, 0.0)
                    below = np.uint64(min(kept, top - 1))
                    low, high = later[below], later[below + np.uint64(1)]
                    total = low + (kept - below) * (high - low) + penalty * beyond
                    best[node] = min(best[node], total + weight * energies[node] + barriers[node])
        for before in range(sets):
            row = costs[step, before]
            row[:] = np.inf
            for running in range(sets):
                if start_kwh[before, running] < _NEVER:
                    for node in range(nodes):
                        row[node] = min(
                            row[node], cheapest[running, node] + start_kwh[before, running]
                        )
