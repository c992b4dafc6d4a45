"""Control by level alone, as a PLC does it: a ladder of stages, with equal pumps in rotation."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.plant import Counts
from pumpcheck.tools.lift_station.core.points import operating_points
from pumpcheck.tools.lift_station.core.trace import Recorder, Task, Trace, starts_between

# A limit is attended to this early, since one step allows only one switching.
NOTICE_S = 900.0
LONGEST_EMPTYING_H = 4


@dataclass(frozen=True)
class Due:
    """A pump of this type must soon stop, or start."""

    pump_type: int
    must_stop: bool
    steps_left: float


class Rotation:
    def __init__(self, task: Task) -> None:
        self._types = task.plant.type_of
        self._hour = round(SECONDS_PER_HOUR / task.step_s)
        self._longest = (task.max_idle_s / task.step_s, task.max_run_s / task.step_s)
        self._notice = NOTICE_S / task.step_s
        self._running = [number < task.start_running for number in range(len(self._types))]
        self._since = [0] * len(self._types)
        self._starts = [deque[int](maxlen=task.max_starts_per_hour) for _ in self._types]
        self.counts = task.start_counts
        self._note_change()

    def begin_with(self, counts: Counts) -> None:
        """Start from the first pumps of each type, where a rule cannot run the given ones."""
        ranks = [self._types[:number].count(kind) for number, kind in enumerate(self._types)]
        self._running = [rank < counts[kind] for rank, kind in zip(ranks, self._types, strict=True)]
        self.counts = counts
        self._note_change()

    def due(self, step: int) -> Due | None:
        if step < self._deadline - self._notice:
            return None
        return Due(self._types[self._urgent], self._running[self._urgent], self._deadline - step)

    def spare(self, pump_type: int, step: int) -> int | None:
        """Return the pump that has stood longest, of those with a start left in this hour."""
        ready = [
            number
            for number, starts in enumerate(self._starts)
            if self._types[number] == pump_type
            and not self._running[number]
            and (len(starts) != starts.maxlen or step - starts[0] >= self._hour)
        ]
        return min(ready, key=self._since.__getitem__, default=None)

    def can_reach(self, counts: Counts, step: int) -> bool:
        rising = (index for index, count in enumerate(counts) if count > self.counts[index])
        return all(self.spare(index, step) is not None for index in rising)

    def can_hand_over(self, due: Due, step: int) -> bool:
        return self.counts[due.pump_type] > 0 and self.spare(due.pump_type, step) is not None

    def serves(self, due: Due, counts: Counts, step: int) -> bool:
        """Return whether going to these counts would stop, or start, the pump that is due."""
        if counts == self.counts:
            return self.can_hand_over(due, step)
        change = counts[due.pump_type] - self.counts[due.pump_type]
        return change < 0 if due.must_stop else change > 0

    def switch(self, counts: Counts, step: int, due: Due | None) -> None:
        """Go to these counts. If they stay and a pump is due, hand over."""
        if counts != self.counts:
            pairs = list(enumerate(zip(self.counts, counts, strict=True)))
            to_start = [index for index, (old, new) in pairs if new > old]
            to_stop = [index for index, (old, new) in pairs if new < old]
        elif due and self.can_hand_over(due, step):
            to_start = to_stop = [due.pump_type]
        else:
            return
        changing = [self.spare(index, step) for index in to_start]
        for index in to_stop:
            running = (
                n for n, kind in enumerate(self._types) if kind == index and self._running[n]
            )
            changing.append(min(running, key=self._since.__getitem__))
        for number in changing:
            assert number is not None
            self._running[number], self._since[number] = not self._running[number], step
            if self._running[number]:
                self._starts[number].append(step)
        self.counts = counts
        self._note_change()

    def _note_change(self) -> None:
        self.bits = sum(running << number for number, running in enumerate(self._running))
        ends = [
            since + self._longest[on] for since, on in zip(self._since, self._running, strict=True)
        ]
        self._deadline = min(ends, default=math.inf)
        self._urgent = ends.index(self._deadline)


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


def run_rule(
    task: Task,
    stages: Sequence[Stage],
    progress: Progress = unwatched,
    *,
    delay_s: float = 0.0,
    emptying: Emptying | None = None,
    sensor_errors_m: Array | None = None,
) -> Trace:
    """Each step sees only its own starting level, and moves by at most one stage."""
    recorder, rotation = Recorder(task), Rotation(task)
    counts = [task.running_sets[0], *(stage.counts for stage in stages)]
    on_m = [*(stage.on_level_m for stage in stages), math.inf]
    off_m = [-math.inf, *(stage.off_level_m for stage in stages)]
    rated = [pump.rated_speed_rpm for pump in task.plant.pumps]
    ramps = [_Ramp.standing(rated), *(_Ramp.of(stage, rated) for stage in stages)]
    now = min(range(len(counts)), key=lambda index: abs(sum(counts[index]) - task.start_running))
    rotation.begin_with(counts[now])
    errors_m = None if sensor_errors_m is None else sensor_errors_m.tolist()
    timer = _EmptyingTimer(task, emptying) if emptying else None
    delay_steps, free_from = math.ceil(delay_s / task.step_s - 1e-9), 0

    for step in range(task.steps):
        if step % 20_000 == 0:
            progress(step / task.steps)
        level_m = recorder.level_m + errors_m[step] if errors_m else recorder.level_m
        least_stage = timer.least_stage(step, level_m) if timer else 0
        if step >= free_from:
            wanted, due = now, rotation.due(step)
            if level_m >= on_m[now] or now < least_stage:
                wanted += 1
            elif level_m <= off_m[now] and now > least_stage:
                wanted -= 1
            elif due and not rotation.can_hand_over(due, step):
                # With no equal pump to take over, the ladder is climbed or left out of turn.
                if due.must_stop:
                    wanted -= 1
                elif now < len(stages) and level_m > off_m[now + 1]:
                    wanted += 1
            if wanted != now and not rotation.can_reach(counts[wanted], step):
                wanted = now
            if due or wanted != now:
                before = rotation.bits
                rotation.switch(counts[wanted], step, due)
                if rotation.bits != before:
                    free_from = step + delay_steps
            now = wanted
        is_emptying = timer and least_stage and now == least_stage
        speeds = timer.speeds if timer and is_emptying else ramps[now].speeds_at(level_m)
        recorder.advance(step, counts[now], speeds, rotation.bits)
    return recorder.trace()


@dataclass(frozen=True, slots=True)
class _Ramp:
    """A stage's speeds as shares of the rated ones."""

    slow_level_m: float
    fast_level_m: float
    slow: list[float]
    fast: list[float]

    @classmethod
    def of(cls, stage: Stage, rated_rpm: Sequence[float]) -> "_Ramp":
        slow, fast = np.divide([stage.slow_rpm, stage.fast_rpm], rated_rpm).tolist()
        return cls(stage.slow_level_m, stage.fast_level_m, slow, fast)

    @classmethod
    def standing(cls, rated_rpm: Sequence[float]) -> "_Ramp":
        return cls(math.inf, math.inf, [0.0] * len(rated_rpm), [0.0] * len(rated_rpm))

    def speeds_at(self, level_m: float) -> list[float]:
        if level_m <= self.slow_level_m:
            return self.slow
        if level_m >= self.fast_level_m:
            return self.fast
        share = (level_m - self.slow_level_m) / (self.fast_level_m - self.slow_level_m)
        ends = zip(self.slow, self.fast, strict=True)
        return [slow + share * (fast - slow) for slow, fast in ends]


class _EmptyingTimer:
    def __init__(self, task: Task, emptying: Emptying) -> None:
        since_s = (task.clock_s - emptying.from_hour * SECONDS_PER_HOUR) % SECONDS_PER_DAY
        self._is_time = (since_s < LONGEST_EMPTYING_H * SECONDS_PER_HOUR).tolist()
        self._emptying, self._is_done = emptying, False
        pumps = zip(emptying.rpm, task.plant.pumps, strict=True)
        self.speeds = [rpm / pump.rated_speed_rpm for rpm, pump in pumps]

    def least_stage(self, step: int, level_m: float) -> int:
        if not self._is_time[step]:
            self._is_done = False
            return 0
        self._is_done |= level_m <= self._emptying.level_m
        return 0 if self._is_done else self._emptying.stage
