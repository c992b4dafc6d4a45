"""A task as the compiled steps take it, and their record as a trace."""

import math
from collections.abc import Sequence

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.plant import Counts
from pumpcheck.tools.lift_station.core.rule import LONGEST_EMPTYING_H, Emptying, Stage
from pumpcheck.tools.lift_station.core.stepping import Rotation, RuleTable, Water, follow_rule
from pumpcheck.tools.lift_station.core.trace import Task, Trace

NOTICE_S = 900.0


def run_rule(
    task: Task,
    stages: Sequence[Stage],
    *,
    delay_s: float = 0.0,
    emptying: Emptying | None = None,
    sensor_errors_m: Array | None = None,
) -> Trace:
    counts = [task.running_sets[0], *(stage.counts for stage in stages)]
    rated_rpm = np.array([pump.rated_speed_rpm for pump in task.plant.pumps], dtype=float)
    standing = (0.0,) * len(rated_rpm)
    is_emptying_time = np.zeros(0, dtype=bool)
    if emptying:
        since_s = (task.clock_s - emptying.from_hour * SECONDS_PER_HOUR) % SECONDS_PER_DAY
        is_emptying_time = since_s < LONGEST_EMPTYING_H * SECONDS_PER_HOUR
    table = RuleTable(
        counts=np.array(counts, dtype=np.intp),
        up_at_m=np.array([*(stage.on_level_m for stage in stages), math.inf]),
        down_at_m=np.array([-math.inf, *(stage.off_level_m for stage in stages)]),
        slow_level_m=np.array([0.0, *(stage.slow_level_m for stage in stages)]),
        fast_level_m=np.array([1.0, *(stage.fast_level_m for stage in stages)]),
        slow=np.array([standing, *(stage.slow_rpm for stage in stages)]) / rated_rpm,
        fast=np.array([standing, *(stage.fast_rpm for stage in stages)]) / rated_rpm,
        delay_steps=math.ceil(delay_s / task.step_s - 1e-9),
        is_emptying_time=is_emptying_time,
        emptying_stage=emptying.stage if emptying else 0,
        emptying_level_m=float(emptying.level_m) if emptying else 0.0,
        emptying_speeds=np.array(emptying.rpm if emptying else standing) / rated_rpm,
    )
    # A rule may have no stage with just the pumps that run at the start.
    first = min(range(len(counts)), key=lambda stage: abs(sum(counts[stage]) - task.start_running))
    water, errors_m = water_for(task), np.zeros(0) if sensor_errors_m is None else sensor_errors_m
    follow_rule(water, rotation_for(task, counts[first]), table, first, errors_m)
    return trace_of(task, water)


def water_for(task: Task) -> Water:
    plant, steps = task.plant, task.steps
    single, common = plant.resistances_for_l_s
    counts, speeds, flows_l_s = np.zeros((3, steps, len(plant.pumps)))
    return Water(
        head_coefficients=np.array([pump.curve.head_coefficients for pump in plant.pumps], float),
        static_head_m=float(plant.static_head_m),
        single_resistance=single,
        common_resistance=common,
        sump_volumes_m3=plant.sump.volumes_m3.astype(float),
        sump_levels_m=plant.sump.levels_m.astype(float),
        full_m3=float(plant.sump.volume_m3(task.max_level_m)),
        inflow_l_s=np.ascontiguousarray(task.inflow_l_s, dtype=float),
        m3_per_l_s=task.m3_per_l_s,
        volume_m3=np.full(steps + 1, plant.sump.volume_m3(task.start_level_m), dtype=float),
        level_m=np.full(steps + 1, task.start_level_m, dtype=float),
        excess_m3=np.zeros(steps),
        running=np.zeros((steps, len(plant.type_of)), dtype=bool),
        counts=counts,
        speeds=speeds,
        flows_l_s=flows_l_s,
    )


def rotation_for(task: Task, counts: Counts) -> Rotation:
    """It begins with the first pumps of each type."""
    types, hour = task.plant.type_of, round(SECONDS_PER_HOUR / task.step_s)
    ranks = [types[:pump].count(kind) for pump, kind in enumerate(types)]
    return Rotation(
        types=np.array(types, dtype=np.intp),
        is_running=np.array(ranks) < np.take(counts, types),
        counts=np.array(counts, dtype=np.intp),
        since=np.zeros(len(types), dtype=np.intp),
        starts=np.full((len(types), task.max_starts_per_hour), -hour, dtype=np.intp),
        hour=hour,
        longest_idle=task.max_idle_s / task.step_s,
        longest_run=task.max_run_s / task.step_s,
        notice=NOTICE_S / task.step_s,
    )


def trace_of(task: Task, water: Water) -> Trace:
    return Trace(
        task,
        water.level_m,
        water.running,
        range(len(task.plant.pumps)),
        water.counts,
        water.speeds,
        water.flows_l_s,
        water.excess_m3,
        np.arange(len(task.plant.type_of)) < task.start_running,
    )
