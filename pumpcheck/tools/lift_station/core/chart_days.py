"""Scenarios thinned out for charts: a typical day, the wettest, and the whole period."""

import math
from collections.abc import Mapping

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.series import clock_text
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.days import Days
from pumpcheck.tools.lift_station.core.result import ChartDay, View
from pumpcheck.tools.lift_station.core.task import Task
from pumpcheck.tools.lift_station.core.trace import Trace

DAY_POINTS = 720
PERIOD_POINTS = 400


def views_of(task: Task, traces: Mapping[str, Trace]) -> dict[str, View]:
    """A log of less than two whole days is shown only as a whole."""
    days = Days.of(task)

    def view(steps: Mask, origin_s: float, points: int) -> View:
        lines = {
            key: _in_slots(trace, steps.repeat(trace.task.steps // task.steps), origin_s, points)
            for key, trace in traces.items()
        }
        return View(start=clock_text(origin_s), scenarios=lines)

    def day_view(day: int) -> View:
        steps = days.steps_of(day)
        return view(steps, task.clock_s[steps][0] // SECONDS_PER_DAY * SECONDS_PER_DAY, DAY_POINTS)

    everything, start_s = np.ones(task.steps, dtype=bool), float(task.clock_s.min())
    if len(days.whole) < 2:
        return {"period": view(everything, start_s, DAY_POINTS)}
    return {
        "typical": day_view(days.typical),
        "wettest": day_view(days.wettest),
        "period": view(everything, start_s, PERIOD_POINTS),
    }


def _in_slots(trace: Trace, steps: Mask, origin_s: float, points: int) -> ChartDay:
    """Give the highest level of each slot of time, and the mean of all else."""
    seconds = trace.task.clock_s[steps] - origin_s
    slot_s = 60 * math.ceil((seconds.max() + 1) / points / 60)
    slots, slot_of, sizes = np.unique(seconds // slot_s, return_inverse=True, return_counts=True)
    highest_m = np.full(len(slots), -np.inf)
    np.maximum.at(highest_m, slot_of, trace.level_m[:-1][steps])

    def means(values: Array) -> tuple[float, ...]:
        return tuple((np.bincount(slot_of, values[steps]) / sizes).round(2).tolist())

    return ChartDay(
        hours=tuple((slots * slot_s / SECONDS_PER_HOUR).round(3).tolist()),
        inflow_l_s=means(trace.task.inflow_l_s),
        level_m=tuple(highest_m.round(3).tolist()),
        running=means(trace.counts.sum(axis=1)),
        power_kw=means(trace.power_kw),
    )
