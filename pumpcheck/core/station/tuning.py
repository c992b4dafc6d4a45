"""Finding the rule's levels and speeds: many rules are simulated at once, and the best are bred.

A rule is ten numbers from 0 to 1. Levels are whole centimetres and speeds whole rpm, as a
PLC takes them.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pumpcheck.core.progress import Progress, part_of, unwatched
from pumpcheck.core.series import Array
from pumpcheck.core.station.plant import Counts
from pumpcheck.core.station.points import evaluate, operating_points
from pumpcheck.core.station.rule import Stage, ladder, run_rule
from pumpcheck.core.station.task import Task
from pumpcheck.core.station.trace import Trace
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR

GENES = 10
POPULATION = 160
PARENTS = 16
SPEEDS = 65
BINS = 240
# The search simulates about this many steps for each day that it looks at, in all its rounds.
STEPS_PER_DAY = 23_000
MOST_ROUNDS = 16
SAMPLE_DAYS = 6
FINALISTS = 3


def best_rule(task: Task, progress: Progress = unwatched) -> tuple[list[Stage], Trace] | None:
    rungs = ladder(task)
    if not rungs:
        return None
    search = _Search(_sample(task), rungs)
    tried = []
    for number, genes in enumerate(search.breed(part_of(progress, 0, 0.5))):
        stages = search.stages(genes)
        trace = run_rule(task, stages, part_of(progress, 0.5 + number / 6, 0.5 + (number + 1) / 6))
        if not trace.broken_limits(must_end_low=False):
            return stages, trace
        tried.append((stages, trace))
    return min(tried, key=lambda each: each[1].excess_m3.sum())


def _sample(task: Task) -> Task:
    """Of a long log take typical days, and those of the highest and the steepest inflow."""
    day = round(SECONDS_PER_DAY / task.step_s)
    if task.steps <= (SAMPLE_DAYS + 2) * day:
        return task
    days = task.inflow_l_s[: task.steps // day * day].reshape(-1, day)
    ranks = ((np.arange(SAMPLE_DAYS) + 0.5) / SAMPLE_DAYS * len(days)).astype(int)
    extremes = days.max(axis=1).argmax(), np.diff(days).max(axis=1).argmax()
    chosen = np.unique([*days.sum(axis=1).argsort()[ranks], *extremes])
    steps = (chosen[:, None] * day + np.arange(day)).ravel()
    return replace(task, inflow_l_s=task.inflow_l_s[steps], weights=task.weights[steps])


@dataclass(frozen=True)
class _Rules:
    """Each is [rule, stage]. Speeds are indices into the stage's line of speeds."""

    on_m: Array
    off_m: Array
    slow_m: Array
    fast_m: Array
    slow: Any
    fast: Any


class _Search:
    def __init__(self, task: Task, rungs: list[Counts]) -> None:
        self.task, self.rungs, sump = task, rungs, task.plant.sump
        edges = task.volume_grid_m3(BINS)
        self.bin_m3, self.empty_m3 = edges[1] - edges[0], edges[0]
        self.levels_m = sump.level_m((edges[:-1] + edges[1:]) / 2)
        self.rpm = np.array([self._line_of_speeds(counts) for counts in rungs])
        rated = np.array([pump.rated_speed_rpm for pump in task.plant.pumps])
        # [stage, speed, level], checked at both edges of each bin.
        flows, powers = np.stack(
            [
                evaluate(task.plant, counts, (rpm / rated)[:, None], sump.level_m(edges))
                for counts, rpm in zip(rungs, self.rpm, strict=True)
            ],
            axis=1,
        )
        self.flow_l_s, self.power_kw = (
            (each[..., 1:] + each[..., :-1]) / 2 for each in (flows, powers)
        )

    def _line_of_speeds(self, counts: Counts) -> Array:
        task, pumps = self.task, self.task.plant.pumps
        ends = np.array([[p.min_speed, p.max_speed] for p in pumps]).T * np.sign(counts)
        if np.count_nonzero(counts) > 1:  # from the most efficient point to the largest flow
            levels_m = np.array([(task.min_level_m + task.max_level_m) / 2, task.max_level_m])
            points = operating_points(task.plant, counts, levels_m, 12)
            flows, powers = points.flow_l_s[1, 0], points.power_kw[1, 0]
            ends = points.speeds[
                1, 0, [(powers / np.maximum(flows, 1e-9)).argmin(), flows.argmax()]
            ]
        slow, fast = ends * [pump.rated_speed_rpm for pump in pumps]
        return np.asarray(np.linspace(np.ceil(slow - 1e-6), np.floor(fast + 1e-6), SPEEDS).round())

    def breed(self, progress: Progress) -> list[Array]:
        """Return the best rule, then some that keep further from the limits."""
        random = np.random.default_rng(0)
        days = max(self.task.steps * self.task.step_s / SECONDS_PER_DAY, 1)
        rounds = min(max(int(STEPS_PER_DAY * days / self.task.steps), 6), MOST_ROUNDS)
        genes = random.random(((2 if days == 1 else 1) * POPULATION, GENES))
        seen, costs, rooms = genes[:0], np.empty(0), np.empty(0)
        for done in range(rounds):
            progress(done / rounds)
            new_costs, new_rooms = self._simulate(self._decode(genes))
            seen, costs, rooms = (
                np.vstack([seen, genes]),
                np.append(costs, new_costs),
                np.append(rooms, new_rooms),
            )
            parents = seen[costs.argsort()[:PARENTS]]
            one, other = (parents[random.integers(PARENTS, size=POPULATION)] for _ in range(2))
            leaders = parents[random.integers(PARENTS // 3, size=POPULATION)]
            genes = np.clip(leaders + 0.7 * (one - other) + random.normal(0, 0.04, one.shape), 0, 1)
        wanted_rooms = (0.3, 3, 0.08 * BINS)[:FINALISTS]
        return [seen[(costs + 1e6 * (rooms < room)).argmin()] for room in wanted_rooms]

    def stages(self, genes: Array) -> list[Stage]:
        rule = self._decode(genes[None])
        return [
            Stage(
                counts=counts,
                on_level_m=float(rule.on_m[0, at]),
                off_level_m=float(rule.off_m[0, at]),
                slow_level_m=float(rule.slow_m[0, at]),
                fast_level_m=float(rule.fast_m[0, at]),
                slow_rpm=tuple(self.rpm[at, rule.slow[0, at]].tolist()),
                fast_rpm=tuple(self.rpm[at, rule.fast[0, at]].tolist()),
            )
            for at, counts in enumerate(self.rungs)
        ]

    def _decode(self, genes: Array) -> _Rules:
        task, stage = self.task, np.arange(len(self.rungs))
        band_m = task.max_level_m - task.min_level_m
        # Small depths below the top matter most, so they get most of each gene's range.
        last_on, first_on, first_gap, gap, ramp_top, ramp, gap_growth = (
            genes.T[:7, :, None] ** 2.5
        ) * band_m
        slow_share, first_fast_share, fast_share = genes.T[7:, :, None]
        height = stage / max(stage[-1], 1)

        def centimetres(level_m: Array, lowest_m: Any) -> Array:
            return np.asarray(np.maximum(level_m, lowest_m).round(2))

        floor_m = task.min_level_m + 0.01
        on_m = centimetres(
            task.max_level_m - 0.01 - last_on / 2 - first_on / 2 * (1 - height), floor_m + 0.02
        )
        gaps_m = np.where(stage == 0, first_gap, gap + gap_growth * height / 2)
        off_m = centimetres(on_m - 0.01 - gaps_m, floor_m)
        fast_m = centimetres(task.max_level_m - ramp_top / 2 + 0 * stage, floor_m + 0.01)
        slow_m = centimetres(fast_m - 0.01 - ramp, floor_m)

        # A speed must keep the pumps in range from just below the off level to the top.
        lowest_bin = np.maximum(np.searchsorted(self.levels_m, off_m - 0.05 * band_m) - 1, 0)
        allowed = np.isfinite(self.power_kw)
        up_to_top = np.logical_and.accumulate(allowed[..., ::-1], axis=2)[..., ::-1]
        usable = up_to_top[stage, :, lowest_bin]
        slowest, fastest = usable.argmax(axis=2), SPEEDS - 1 - usable[..., ::-1].argmax(axis=2)
        slow = np.rint(
            slowest + np.maximum(2 * slow_share - 1, 0) ** 2 * (fastest - slowest)
        ).astype(int)
        # The last stage always reaches full speed, for storms that the log does not hold.
        reach = np.where(stage == stage[-1], 1, np.where(stage == 0, first_fast_share, fast_share))
        return _Rules(
            on_m, off_m, slow_m, fast_m, slow, np.rint(slow + reach * (fastest - slow)).astype(int)
        )

    def _tables(self, rules: _Rules) -> tuple[Any, Array, Array]:
        """Return next state, fall in bins and kW, flat over [rule, stage, level]."""
        level, stage = self.levels_m, np.arange(len(self.rungs))[:, None]
        share = np.clip(
            (level - rules.slow_m[..., None]) / (rules.fast_m - rules.slow_m)[..., None], 0, 1
        )
        speed = (rules.slow[..., None] + 0.5 + share * (rules.fast - rules.slow)[..., None]).astype(
            np.intp
        )
        index = (stage * SPEEDS + speed) * BINS + np.arange(BINS)
        shape = (len(speed), len(self.rungs) + 1, BINS)
        fall, power_kw, moves = np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=np.intp)
        fall[:, 1:] = self.flow_l_s.take(index) * (self.task.m3_per_l_s / self.bin_m3)
        power_kw[:, 1:] = np.minimum(self.power_kw.take(index), 1e5)
        moves[:, 1:] -= level <= rules.off_m[..., None]
        moves[:, :-1][level >= rules.on_m[..., None]] = 1
        return (np.arange(moves.size) + moves.ravel() * BINS), fall.ravel(), power_kw.ravel()

    def _simulate(self, rules: _Rules) -> tuple[Array, Array]:
        """Return each rule's cost, and how many bins it keeps from the band's ends."""
        task, count = self.task, len(rules.on_m)
        following, fall, power_kw = self._tables(rules)
        row_after, fall_after = following // BINS * BINS, fall[following]
        first_stage = min(task.start_running, len(self.rungs))
        row = (np.arange(count) * (len(self.rungs) + 1) + first_stage) * BINS
        start = (task.plant.sump.volume_m3(task.start_level_m) - self.empty_m3) / self.bin_m3
        position = np.full(count, min(start, BINS - 1e-6))
        rises = task.inflow_l_s * task.m3_per_l_s / self.bin_m3
        states, reached = (
            np.empty((task.steps, count), dtype=np.intp),
            np.empty((task.steps, count)),
        )
        for state, after, rise in zip(states, reached, rises.tolist(), strict=True):
            np.add(row, position.astype(np.intp), out=state)
            row = row_after.take(state)
            np.subtract(position, fall_after.take(state), out=after)
            after += rise
            position = np.minimum(np.maximum(after, 0), BINS - 1e-6)

        kwh = task.weights @ power_kw[following].take(states) * task.step_s / SECONDS_PER_HOUR
        pumped = np.maximum(rises.sum() + start - position, 1e-9)
        started = (following > np.arange(len(following))).take(states)
        hours = np.arange(0, task.steps, round(SECONDS_PER_HOUR / task.step_s))
        hourly = np.add.reduceat(started, hours, axis=0, dtype=np.int32)
        too_many = np.maximum(
            hourly - task.max_starts_per_hour * max(len(task.plant.type_of) - 1, 1), 0
        )
        room = np.minimum(BINS - reached.max(axis=0), reached.min(axis=0))
        broken = np.maximum(0.3 - room, 0) + too_many.sum(axis=0)
        if task.max_level_change_m_s < np.inf:
            steepest = task.max_level_change_m_s * task.step_s / np.diff(self.levels_m).max()
            broken += np.maximum(np.abs(np.diff(reached, axis=0)).max(axis=0) - steepest, 0)
        costs = kwh * rises.sum() / pumped + task.start_cost_kwh * hourly.sum(axis=0)
        return costs * (1 + 0.05 * (broken > 0) + 0.02 * broken) + 1e-3 * broken, np.where(
            broken > 0, 0, room
        )
