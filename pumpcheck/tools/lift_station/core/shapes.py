"""From a rule's free choices to its table. Whatever is chosen, the table keeps the rule's limits.

Levels are whole centimetres and speeds whole tenths of a hertz, as a PLC takes them.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from pumpcheck.core.arrays import Array, Indices
from pumpcheck.core.units import MAINS_FREQUENCY_HZ
from pumpcheck.tools.lift_station.core.plant import Counts
from pumpcheck.tools.lift_station.core.points import evaluate, operating_points
from pumpcheck.tools.lift_station.core.rule import Emptying, Stage
from pumpcheck.tools.lift_station.core.trace import Task

SPEEDS = 65
BINS = 240
CM_PER_M = 100
# A pump runs on a little below its switch-off level, and the level rises a little past a
# switch-on level. The search finds out whether more room is needed.
LEAST_MARGIN_CM = 1
RESERVE_MARGIN_CM = 3


@dataclass(frozen=True, kw_only=True)
class Shapes:
    """The free choices of many rules. Each is [rule, 1], from 0 (at its limit) to 1 (far off)."""

    last_on_depth: Array
    stage_spread: Array
    first_hysteresis: Array
    later_hysteresis: Array
    ramp_depth: Array
    ramp_length: Array
    # At 0 all stages share one ramp. At 1 each ramp lies as far down as its stage.
    ramp_stagger: Array
    slow_speed: Array
    first_fast_speed: Array
    later_fast_speed: Array

    @classmethod
    def from_rows(cls, rows: Array) -> "Shapes":
        columns = zip(fields(cls), rows.T, strict=True)
        return cls(**{choice.name: column[:, None] for choice, column in columns})


CHOICES = len(fields(Shapes))


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Each is [rule, stage]. Speeds are indices into the stage's line of speeds."""

    on_m: Array
    off_m: Array
    slow_m: Array
    fast_m: Array
    slow: Indices
    fast: Indices


class Room:
    """Where the limits let the levels of a ladder lie, in centimetres."""

    def __init__(self, task: Task, stages: int, dry_stages: int) -> None:
        limits, sump = task.rule_limits, task.plant.sump
        self.hysteresis = max(_rounded_up(limits.hysteresis_m), 1)
        self.ramp = max(_rounded_up(limits.ramp_m), 1)
        self.floor = _rounded_up(task.min_level_m) + LEAST_MARGIN_CM
        self.top = _rounded_down(task.max_level_m)
        self.above_first = _rounded_up(limits.stage_gap_m) * np.arange(stages)

        headroom = max(_rounded_up(limits.headroom_m), LEAST_MARGIN_CM)
        self.highest_ramp = np.full(stages, self.top)
        ceilings = np.full(stages, self.top - headroom)
        if limits.storm_reserve_m3:
            dry_m3 = sump.volume_m3(task.max_level_m) - limits.storm_reserve_m3
            dry_top = _rounded_down(sump.level_m(float(dry_m3))) - RESERVE_MARGIN_CM
            self.highest_ramp[:dry_stages] = dry_top
            ceilings = np.minimum(ceilings, self.highest_ramp)
        self.highest_on = self.lowered_to_rise(ceilings)

    def lowered_to_rise(self, levels: Array | Indices) -> Array:
        """Lower each stage's level until the next lies a whole gap above it."""
        from_top = (levels - self.above_first)[..., ::-1]
        return np.minimum.accumulate(from_top, axis=-1)[..., ::-1] + self.above_first

    @property
    def missing_m(self) -> float:
        """How much wider the band would have to be. Zero where it is wide enough."""
        for_stages = self.floor + self.hysteresis - self.highest_on[0]
        for_ramp = self.floor + self.ramp - self.highest_ramp[0]
        return float(max(for_stages, for_ramp, 0)) / CM_PER_M


def _rounded_up(metres: float) -> int:
    return math.ceil(metres * CM_PER_M - 1e-6)


def _rounded_down(metres: float) -> int:
    return math.floor(metres * CM_PER_M + 1e-6)


class Ladder:
    """What each stage lifts and draws, as [stage, speed, bin of volume]."""

    def __init__(self, task: Task, rungs: list[Counts], dry_peak_l_s: float) -> None:
        self.task, self.rungs, sump = task, rungs, task.plant.sump
        edges_m3 = task.volume_grid_m3(BINS)
        self.empty_m3, self.bin_m3 = edges_m3[0], edges_m3[1] - edges_m3[0]
        self.levels_m = sump.level_m((edges_m3[:-1] + edges_m3[1:]) / 2)
        self.rpm = np.array([self._line_of_speeds(counts) for counts in rungs])
        rated = np.array([pump.rated_speed_rpm for pump in task.plant.pumps])
        flows, powers = np.stack(
            [
                evaluate(task.plant, counts, (rpm / rated)[:, None], sump.level_m(edges_m3))
                for counts, rpm in zip(rungs, self.rpm, strict=True)
            ],
            axis=1,
        )
        self.flow_l_s = (flows[..., 1:] + flows[..., :-1]) / 2
        self.power_kw = (powers[..., 1:] + powers[..., :-1]) / 2
        is_allowed = np.isfinite(self.power_kw)
        self._holds_to_top = np.logical_and.accumulate(is_allowed[..., ::-1], axis=2)[..., ::-1]

        self.capacities_l_s = self.flow_l_s[..., BINS // 2].max(axis=1)
        self.dry_stages = min(int((self.capacities_l_s < dry_peak_l_s).sum()) + 1, len(rungs))
        self.room = Room(task, len(rungs), self.dry_stages)

    def _line_of_speeds(self, counts: Counts) -> Array:
        task, pumps = self.task, self.task.plant.pumps
        ends = np.array([[pump.min_speed, pump.max_speed] for pump in pumps]).T * np.sign(counts)
        if np.count_nonzero(counts) > 1:  # from the most efficient point to the largest flow
            levels_m = np.array([(task.min_level_m + task.max_level_m) / 2, task.max_level_m])
            points = operating_points(task.plant, counts, levels_m, 12)
            flows, powers = points.flow_l_s[1, 0], points.power_kw[1, 0]
            most_efficient = (powers / np.maximum(flows, 1e-9)).argmin()
            ends = points.speeds[1, 0, [most_efficient, flows.argmax()]]
        tenths = 10 * MAINS_FREQUENCY_HZ
        slow, fast = np.ceil(ends[0] * tenths - 1e-6), np.floor(ends[1] * tenths + 1e-6)
        rated = np.array([pump.rated_speed_rpm for pump in pumps])
        rpm = (np.linspace(slow, fast, SPEEDS).round() / tenths * rated).round()
        lowest, highest = np.array([[pump.min_speed, pump.max_speed] for pump in pumps]).T * rated
        return np.asarray(np.clip(rpm, lowest, highest).round(6) * np.sign(counts))

    def rules(self, shapes: Shapes) -> Rules:
        room, stage = self.room, np.arange(len(self.rungs))
        is_first, is_last = stage == 0, stage == stage[-1]
        below_last = 1 - stage / max(stage[-1], 1)

        def centimetres(choice: Array) -> Array:
            """Small distances matter most, so they get most of a choice's range."""
            return np.asarray(choice**2.5 * (room.top - room.floor))

        depth = centimetres(shapes.last_on_depth) + centimetres(shapes.stage_spread) * below_last
        lowest_off = room.floor + room.above_first
        on = np.maximum(room.highest_on - (0.8 * depth).round(), lowest_off + room.hysteresis)
        wider = centimetres(np.where(is_first, shapes.first_hysteresis, shapes.later_hysteresis))
        off = room.lowered_to_rise(np.maximum(on - room.hysteresis - wider.round(), lowest_off))

        stagger = shapes.ramp_stagger * (on[:, -1:] - on)
        ramp_end = (room.top - centimetres(shapes.ramp_depth) - stagger).round()
        ramp_end = np.clip(ramp_end, room.floor + room.ramp, room.highest_ramp)
        ramp_start = ramp_end - room.ramp - centimetres(shapes.ramp_length).round()

        slowest, fastest = self._speed_range(off / CM_PER_M)
        # The slowest speed is usually the best, so half of the range stands for it.
        slow = np.rint(
            slowest + np.maximum(2 * shapes.slow_speed - 1, 0) ** 2 * (fastest - slowest)
        )
        reach = np.where(is_first, shapes.first_fast_speed, shapes.later_fast_speed)
        # The last stage always reaches full speed, for storms that the log does not hold.
        reach = np.where(is_last, 1, reach)
        if self.task.rule_limits.storm_reserve_m3:
            reach = np.where(stage == self.dry_stages - 1, 1, reach)
        fast = np.rint(slow + reach * (fastest - slow))
        return Rules(
            on_m=on / CM_PER_M,
            off_m=off / CM_PER_M,
            slow_m=np.maximum(ramp_start, room.floor) / CM_PER_M,
            fast_m=ramp_end / CM_PER_M,
            # A ramp that ends below the off level is no ramp.
            slow=np.where(ramp_end <= off, fast, slow).astype(int),
            fast=fast.astype(int),
        )

    def _speed_range(self, off_m: Array) -> tuple[Indices, Indices]:
        """A speed must keep the pumps in range from somewhat below the off level to the top."""
        run_on_m = 0.05 * (self.task.max_level_m - self.task.min_level_m)
        lowest_bin = np.maximum(np.searchsorted(self.levels_m, off_m - run_on_m) - 1, 0)
        usable = self._holds_to_top[np.arange(len(self.rungs)), :, lowest_bin]
        return usable.argmax(axis=2), SPEEDS - 1 - usable[..., ::-1].argmax(axis=2)

    def stages(self, rules: Rules, number: int) -> list[Stage]:
        return [
            Stage(
                counts=counts,
                on_level_m=float(rules.on_m[number, index]),
                off_level_m=float(rules.off_m[number, index]),
                slow_level_m=float(rules.slow_m[number, index]),
                fast_level_m=float(rules.fast_m[number, index]),
                slow_rpm=tuple(self.rpm[index, rules.slow[number, index]].tolist()),
                fast_rpm=tuple(self.rpm[index, rules.fast[number, index]].tolist()),
            )
            for index, counts in enumerate(self.rungs)
        ]

    def emptying(self, inflow_l_s: float, step_s: float) -> Emptying | None:
        """The lowest stage that empties the sump in two hours, against this inflow."""
        task, from_hour = self.task, self.task.rule_limits.empty_daily_at_h
        if from_hour is None:
            return None
        needed_l_s = inflow_l_s + BINS * self.bin_m3 / 7.2
        index = min(int((self.capacities_l_s < needed_l_s).sum()), len(self.rungs) - 1)
        # The further stages stop one by one, and pump on meanwhile.
        run_on_s = step_s + index * max(task.rule_limits.delay_s, step_s)
        run_on_m3 = self.flow_l_s[index].max() * run_on_s / 1000
        lowest_m = task.plant.sump.level_m(float(self.empty_m3 + run_on_m3))
        level_m = (_rounded_up(lowest_m) + RESERVE_MARGIN_CM) / CM_PER_M
        _slowest, fastest = self._speed_range(np.full((1, len(self.rungs)), task.min_level_m))
        rpm = tuple(self.rpm[index, fastest[0, index]].tolist())
        return Emptying(from_hour=from_hour, stage=index + 1, level_m=level_m, rpm=rpm)
