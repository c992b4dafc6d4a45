"""Whether the pumps suit the system, and whether they can lift the inflow."""

from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.series import clock_text
from pumpcheck.tools.lift_station.core.plant import Plant
from pumpcheck.tools.lift_station.core.points import operating_points
from pumpcheck.tools.lift_station.core.trace import Task

MOST_OVERLOADS_LISTED = 20


@dataclass(frozen=True, kw_only=True)
class Mismatch:
    """One pump of this type, alone at top speed, against its allowed range."""

    pump_type: int
    code: str
    level_m: float
    flow_l_s: float
    min_flow_l_s: float
    max_flow_l_s: float


@dataclass(frozen=True, kw_only=True)
class Overload:
    start: str
    minutes: float
    peak_l_s: float
    excess_m3: float


def mismatches(plant: Plant, min_level_m: float, max_level_m: float) -> tuple[Mismatch, ...]:
    found = []
    for index, pump in enumerate(plant.pumps):
        speed = pump.without_converter().max_speed
        for level_m in ((min_level_m + max_level_m) / 2, min_level_m):
            flow_l_s = plant.flow_alone_l_s(index, speed, level_m)
            if not pump.in_range(flow_l_s, speed):
                found.append(
                    Mismatch(
                        pump_type=index + 1,
                        code="outside_flow_range" if flow_l_s else "curves_do_not_meet",
                        level_m=level_m,
                        flow_l_s=flow_l_s,
                        min_flow_l_s=pump.min_flow_l_s * speed,
                        max_flow_l_s=pump.max_flow_l_s * speed,
                    )
                )
                break
    return tuple(found)


def capacity_l_s(task: Task) -> float:
    """Return the most that the station lifts with every pump in its range. 0 if it cannot run."""
    levels_m = np.linspace(task.min_level_m, task.max_level_m, 41)
    points = (operating_points(task.plant, counts, levels_m, 4) for counts in task.running_sets)
    return max(float((of_set.flow_l_s * np.isfinite(of_set.power_kw)).max()) for of_set in points)


def overloads(task: Task, clock_s: Array, capacity: float) -> tuple[Overload, ...]:
    """Return the largest spells of inflow beyond the capacity, in order of time."""
    over = np.maximum(task.inflow_l_s - capacity, 0)
    edges = np.flatnonzero(np.diff(over > 0, prepend=False, append=False)).reshape(-1, 2)
    largest = sorted(edges.tolist(), key=lambda edge: -over[edge[0] : edge[1]].sum())
    return tuple(
        Overload(
            start=clock_text(clock_s[start]),
            minutes=(end - start) * task.step_s / 60,
            peak_l_s=float(task.inflow_l_s[start:end].max()),
            excess_m3=float(over[start:end].sum() * task.m3_per_l_s),
        )
        for start, end in sorted(largest[:MOST_OVERLOADS_LISTED])
    )
