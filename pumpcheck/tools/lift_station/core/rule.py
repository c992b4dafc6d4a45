"""Control by level alone, as a PLC does it: a ladder of stages."""

from dataclasses import dataclass

import numpy as np

from pumpcheck.tools.lift_station.core.plant import Counts
from pumpcheck.tools.lift_station.core.points import operating_points
from pumpcheck.tools.lift_station.core.trace import Task, starts_between

LONGEST_EMPTYING_H = 4


@dataclass(frozen=True, kw_only=True)
class Stage:
    """Entered from the stage below at `on_level_m`, and left for it at `off_level_m`.

    Speeds, one for each pump type, rise in a line from `slow_rpm` at `slow_level_m` to
    `fast_rpm` at `fast_level_m`, and hold beyond.
    """

    counts: Counts
    on_level_m: float
    off_level_m: float
    slow_level_m: float
    fast_level_m: float
    slow_rpm: tuple[float, ...]
    fast_rpm: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Emptying:
    """Once a day, this stage runs at a fixed speed until the level is down or the time is up."""

    from_hour: float
    stage: int
    level_m: float
    rpm: tuple[float, ...]


def ladder(task: Task, *, hands_over: bool = True) -> list[Counts]:
    """Order running sets so that each lifts more than the last, at the least kWh/m³.

    With `hands_over`, a larger pump may take the place of a smaller one that runs alone. Higher
    stages only add pumps, since each handover costs a start on the way up and on the way down.
    """
    levels_m = np.array([task.max_level_m - 0.02, task.max_level_m])
    rated = {}
    for counts in task.running_sets[1:]:
        points = operating_points(task.plant, counts, levels_m, 8)
        flows, powers = points.flow_l_s[0, 0], points.power_kw[0, 0]
        if (allowed := np.isfinite(powers)).any():
            rated[counts] = (flows[allowed].max(), (powers[allowed] / flows[allowed]).min())

    rungs, capacity_l_s = [task.running_sets[0]], 0.0
    while higher := [
        counts
        for counts, (flow_l_s, _specific) in rated.items()
        if flow_l_s > 1.01 * capacity_l_s
        and starts_between(rungs[-1], counts) is not None
        and (sum(counts) > sum(rungs[-1]) or (hands_over and sum(counts) == 1))
    ]:
        rungs.append(min(higher, key=lambda counts: rated[counts][1]))
        capacity_l_s = rated[rungs[-1]][0]
    return rungs[1:]


def two_point_stages(
    task: Task, on_level_m: float | None, off_level_m: float | None
) -> list[Stage]:
    """Full speed between two levels. Each further pump joins a little higher."""
    types, sump = task.plant.type_of[: task.max_running], task.plant.sump
    empty_m3, full_m3 = task.volume_grid_m3(1)
    # Unless given, the levels leave room for what one step can move.
    rise_m3 = min(task.inflow_l_s.max() * task.m3_per_l_s, (full_m3 - empty_m3) / (2 + len(types)))
    fall_m3 = min(
        max(pump.max_flow_l_s for pump in task.plant.pumps) * task.m3_per_l_s,
        (full_m3 - empty_m3) / 4,
    )
    last_on_m = float(sump.level_m(full_m3 - rise_m3))
    first_on_m = on_level_m or float(sump.level_m(full_m3 - rise_m3 * (1 + len(types)) / 2))
    first_off_m = off_level_m or float(sump.level_m(empty_m3 + fall_m3))
    stages = []
    for running in range(1, len(types) + 1):
        counts = tuple(types[:running].count(index) for index in range(len(task.plant.pumps)))
        rpm = tuple(
            pump.max_speed * pump.rated_speed_rpm if count else 0.0
            for pump, count in zip(task.plant.pumps, counts, strict=True)
        )
        share = (running - 1) / max(len(types) - 1, 1)
        stages.append(
            Stage(
                counts=counts,
                on_level_m=first_on_m + share * max(last_on_m - first_on_m, 0),
                off_level_m=first_off_m + share * (first_on_m - first_off_m) * 0.7,
                slow_level_m=0,
                fast_level_m=1,
                slow_rpm=rpm,
                fast_rpm=rpm,
            )
        )
    return stages
