"""A quick simulation of many rules side by side, in bins of volume and with no rotation.

Each rule runs three times: as it stands, with a sensor that switches early, and with more inflow.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pumpcheck.core.arrays import Array, Values
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.shapes import BINS, SPEEDS, Ladder, Rules
from pumpcheck.tools.lift_station.core.stepping import compiled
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


class _Tables(NamedTuple):
    """Positions and moves count bins of volume. Stage 0 has all pumps off."""

    # [run, rule, stage]
    up_at: Array
    down_at: Array
    # [rule, stage, bin]
    fall: Array
    power_kw: Array
    # [run, step]
    rises: Array
    weights: Array
    # Going down a stage also starts a pump where a smaller one takes over.
    starts_on_way_down: Array
    start: float
    first_stage: int
    delay_steps: int
    hour: int
    most_starts_an_hour: int
    steepest: float


def screen(task: Task, wet: Task, ladder: Ladder, rules: Rules, early_m: float) -> Scores:
    """`wet` is the task with more inflow, and `early_m` how early noise makes a stage switch."""
    tables = _tables(task, wet, ladder, rules, early_m)
    outcomes = np.zeros((6, _RUNS, len(rules.on_m)))
    _race(tables, outcomes)
    kw_steps, starts, faults, lowest, highest, end = outcomes
    inflow = tables.rises.sum(axis=1, keepdims=True)
    water_share = inflow / np.maximum(inflow + tables.start - end, 1e-9)
    costs = kw_steps * task.step_s / SECONDS_PER_HOUR * water_share + task.start_cost_kwh * starts
    return Scores(
        cost_kwh=(costs[PLAIN] + costs[EARLY]) / 2,
        starts=starts[PLAIN],
        starts_if_early=starts[EARLY],
        clearance=np.minimum(BINS - highest, lowest).min(axis=0) / BINS,
        faults=faults.sum(axis=0),
    )


def _tables(task: Task, wet: Task, ladder: Ladder, rules: Rules, early_m: float) -> _Tables:
    def bins(level_m: Values) -> Values:
        return (task.plant.sump.volume_m3(level_m) - float(ladder.empty_m3)) / float(ladder.bin_m3)

    count, stages = rules.on_m.shape
    early = np.where(np.arange(_RUNS) == EARLY, early_m, 0)[:, None, None]
    never = np.full((_RUNS, count, 1), np.inf)
    ramp_m = (rules.fast_m - rules.slow_m)[..., None]
    share = np.clip((ladder.levels_m - rules.slow_m[..., None]) / ramp_m, 0, 1)
    speed = rules.slow[..., None] + 0.5 + share * (rules.fast - rules.slow)[..., None]
    index = (np.arange(stages)[:, None] * SPEEDS + speed.astype(np.intp)) * BINS + np.arange(BINS)
    bins_per_l_s = task.m3_per_l_s / ladder.bin_m3
    fall, power_kw = np.zeros((2, count, stages + 1, BINS))
    fall[:, 1:] = ladder.flow_l_s.take(index) * bins_per_l_s
    power_kw[:, 1:] = ladder.power_kw.take(index)
    handovers = [starts_between(upper, lower) for lower, upper in pairwise(ladder.rungs)]
    sharing = max(min(pump.count for pump in task.plant.pumps) - 1, 1)
    return _Tables(
        up_at=np.concatenate([bins(rules.on_m - early), never], axis=2),
        down_at=np.concatenate([-never, bins(rules.off_m + early)], axis=2),
        fall=fall,
        power_kw=power_kw,
        rises=np.array([task.inflow_l_s, task.inflow_l_s, wet.inflow_l_s]) * bins_per_l_s,
        weights=task.weights,
        starts_on_way_down=np.array([0, *handovers, 0], dtype=float),
        start=min(float(bins(task.start_level_m)), BINS - 1e-6),
        first_stage=min(task.start_running, stages),
        delay_steps=math.ceil(task.rule_limits.delay_s / task.step_s - 1e-9),
        hour=max(round(SECONDS_PER_HOUR / task.step_s), 1),
        most_starts_an_hour=task.max_starts_per_hour * sharing,
        steepest=task.max_level_change_m_s * task.step_s / float(np.diff(ladder.levels_m).max()),
    )


@compiled
def _race(tables: _Tables, outcomes: Array) -> None:
    """Note each run's weighted power, starts, faults, and lowest, highest and last position."""
    runs, steps = tables.rises.shape
    for rule in range(len(tables.fall)):
        fall, power_kw = tables.fall[rule], tables.power_kw[rule]
        for run in range(runs):
            up_at, down_at = tables.up_at[run, rule], tables.down_at[run, rule]
            position, stage, free_from = tables.start, tables.first_stage, 0
            kw_steps, starts, faults, lowest, highest = 0.0, 0.0, 0.0, np.inf, -np.inf
            for first in range(0, steps, tables.hour):
                starts_before, fastest = starts, 0.0
                for step in range(first, min(first + tables.hour, steps)):
                    if step >= free_from and position >= up_at[stage]:
                        stage, starts, free_from = stage + 1, starts + 1, step + tables.delay_steps
                    elif step >= free_from and position <= down_at[stage]:
                        stage, free_from = stage - 1, step + tables.delay_steps
                        starts += tables.starts_on_way_down[stage]
                    drawn_kw = power_kw[stage, int(position)]
                    if drawn_kw == np.inf:
                        faults += 1
                    else:
                        kw_steps += tables.weights[step] * drawn_kw
                    change = tables.rises[run, step] - fall[stage, int(position)]
                    reached, fastest = position + change, max(fastest, abs(change))
                    lowest, highest = min(lowest, reached), max(highest, reached)
                    position = min(max(reached, 0.0), BINS - 1e-6)
                faults += max(starts - starts_before - tables.most_starts_an_hour, 0)
                faults += max(fastest - tables.steepest, 0)
            for place, value in enumerate((kw_steps, starts, faults, lowest, highest, position)):
                outcomes[place, run, rule] = value
