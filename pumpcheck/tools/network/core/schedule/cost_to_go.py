"""An estimate of what the rest of the day costs from any levels, which ranks the beam's states.

Simulated intervals are fitted by a linear model. A linear programme on that model prices the
water in each tank at each time, and each of its solutions is a plane under the cost to go.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.schedule.problem import Choice, HydraulicState, ScheduleProblem

# Water that a tank lacks is bought at this many times the day's cost for the day's demand.
SHORTAGE_PRICE = 10
PROBE_WEIGHT = 0.3
RIDGE = 1e-2
MOST_PLANES = 300
MOST_PROBES = 400
PROBING_SHARE = 0.5
FIRST_PROBES_S = 2.0


@dataclass(frozen=True)
class Sample:
    before: HydraulicState
    choice: Choice
    after: HydraulicState


@dataclass(frozen=True)
class IntervalModel:
    """One interval. The levels after it, then its cost: by_level·levels + by_option·shares."""

    by_level: Array
    by_option: Array
    allowed: NDArray[np.bool_]


def fit_step(
    problem: ScheduleProblem, seen: Sequence[Sample], probes: Sequence[Sample], peak_kw: float
) -> IntervalModel:
    """An option is allowed if it has once kept the limits and this peak."""
    samples, count, blocks = [*seen, *probes], len(problem.stores), problem.block_sizes
    before = np.array(
        [(*sample.before.levels, *np.sign(sample.before.valves)) for sample in samples]
    )
    after = np.array(
        [(*sample.after.levels, sample.after.cost - sample.before.cost) for sample in samples]
    )
    options = np.zeros((len(samples), sum(blocks)))
    np.put_along_axis(
        options, problem.columns(np.array([sample.choice for sample in samples])), 1, axis=1
    )

    is_sound = np.array([sample.after.fault == sample.before.fault for sample in samples])
    is_low = np.array(
        [sample.after.peak_kw <= max(peak_kw, sample.before.peak_kw) for sample in samples]
    )
    allowed, is_tried = options[is_sound & is_low].any(axis=0), options.any(axis=0)
    for block, tried in zip(
        *(np.split(by_option, np.cumsum(blocks)[:-1]) for by_option in (allowed, is_tried)),
        strict=True,
    ):
        block |= tried & ~block.any()

    is_seen = np.arange(len(samples)) < (len(seen) or len(samples))
    weights = np.where(is_seen, 1, PROBE_WEIGHT) * np.where(is_sound, 1, 0.01)
    # The valves are held as the beam found them.
    centre, spans = before[is_seen].mean(axis=0), problem.highs - problem.lows
    features = np.hstack(
        [(before - centre) / np.append(spans, np.ones(len(centre) - count)), options]
    )
    ridge = np.diag(np.where(np.arange(features.shape[1]) < len(centre), RIDGE, 1e-8))
    # A full tank hides how much would have come.
    is_full = after[:, :count] >= problem.highs - 1e-6
    hidden = np.column_stack([is_full, is_full.any(axis=1)])
    after[:, :count] -= before[:, :count]
    rows = []
    for target, is_hidden in zip(after.T, hidden.T, strict=True):
        weighted = features.T * (weights * np.where(is_hidden, 0.05, 1))
        rows.append(np.linalg.solve(weighted @ features + ridge, weighted @ target))
    by_level, by_option = np.array(rows)[:, :count] / spans, np.array(rows)[:, len(centre) :]
    by_option[:, : blocks[0]] -= (by_level @ centre[:count])[:, None]
    return IntervalModel(by_level + np.eye(count + 1, count), by_option, allowed)


class Programme:
    """Each interval has the unknowns: levels after it, spill, shortage, and the options' shares."""

    def __init__(
        self, problem: ScheduleProblem, steps: Sequence[IntervalModel], scale: float
    ) -> None:
        blocks, count = problem.block_sizes, len(problem.stores)
        self._steps, self._side = steps, [0.0] * count + [1.0] * len(blocks)
        unit, sums = np.eye(count), np.repeat(np.eye(len(blocks)), blocks, axis=1)
        height, width = len(self._side), 3 * count + sum(blocks)
        self._costs, self._bounds = np.zeros((len(steps), width)), np.zeros((len(steps), width, 2))
        rows = []
        for interval, step in enumerate(steps):
            row = np.zeros((height, len(steps), width))
            row[:count, interval] = np.hstack([unit, unit, -unit, -step.by_option[:count]])
            row[count:, interval, 3 * count :] = sums
            self._costs[interval, 2 * count :] = [
                *SHORTAGE_PRICE * scale * problem.weights,
                *step.by_option[count],
            ]
            self._bounds[interval, :count, 0] = (
                problem.least_at_end if interval == len(steps) - 1 else problem.lows
            )
            self._bounds[interval, :, 1] = [*problem.highs, *[np.inf] * 2 * count, *step.allowed]
            if interval:
                row[:count, interval - 1, :count] = -step.by_level[:count]
                self._costs[interval - 1, :count] = step.by_level[count]
            rows.append(sparse.csr_array(row.reshape(height, -1)))
        self._matrix = sparse.vstack(rows, format="csr")

    def planes(self, first: int, levels: Array) -> list[Array]:
        """Solve from these levels. Return the cost's slopes and intercept for each interval on."""
        count, steps, costs = len(levels), self._steps[first:], self._costs[first:]
        sides = np.tile(self._side, (len(steps), 1))
        sides[0, :count] = steps[0].by_level[:count] @ levels
        found = linprog(
            costs.ravel(),
            A_eq=self._matrix[first * sides.shape[1] :, first * costs.shape[1] :],
            b_eq=sides.ravel(),
            bounds=self._bounds[first:].reshape(-1, 2),
            options={"presolve": False, "time_limit": 2},
        )
        if not found.success:
            return []
        solution, prices = (
            found.x.reshape(len(steps), -1),
            found.eqlin.marginals.reshape(len(steps), -1),
        )
        to_go = (solution * costs).sum(axis=1)[::-1].cumsum()[::-1]
        planes = []
        for interval, step in enumerate(steps):
            here = solution[interval - 1, :count] if interval else levels
            slopes = step.by_level[count] + prices[interval, :count] @ step.by_level[:count]
            planes.append(
                np.append(slopes, to_go[interval] + (step.by_level[count] - slopes) @ here)
            )
        return planes


class CostToGo:
    def __init__(self, problem: ScheduleProblem, random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        self._probes: list[list[Sample]] = [[] for _ in range(problem.intervals)]
        self._steps: list[IntervalModel] = []
        self._planes: list[Array] = []
        # The size of a day's cost, which also serves where prices are negative.
        self.scale = 1.0

    def cost_to_go(self, interval: int, levels: Array) -> Array:
        """Estimate the cost from the start of an interval on, for rows of levels."""
        if interval == self._problem.intervals:
            return np.asarray(np.maximum(self._problem.least_at_end - levels, 0) @ self._shortage)
        planes = self._planes[interval]
        if not len(planes):
            return np.zeros(len(levels))
        return np.asarray((levels @ planes[:, :-1].T + planes[:, -1]).max(axis=1))

    def predicted(self, interval: int, levels: Array, choices: NDArray[np.int64]) -> Array:
        """Estimate the cost from an interval on, for one set of levels and rows of choices."""
        problem, step = self._problem, self._steps[interval]
        columns = problem.columns(choices)
        after = step.by_level @ levels + step.by_option.T[columns].sum(axis=1)
        later = np.clip(after[:, :-1], problem.lows, problem.highs)
        lack = np.maximum(later - after[:, :-1], 0) @ self._shortage
        refused = (~step.allowed[columns]).sum(axis=1) * self.scale
        return np.asarray(after[:, -1] + self.cost_to_go(interval + 1, later) + lack + refused)

    def learn(self, seen: Sequence[Sequence[Sample]], peak_kw: float, seconds: float) -> None:
        """Fit the model to what a beam has seen, and lay planes where it went."""
        problem = self._problem
        for interval, interval_samples in enumerate(seen):
            self._probe(interval, interval_samples, PROBING_SHARE * seconds / problem.intervals)
        if not self._steps:
            self.scale = (
                sum(fmean(abs(probe.after.cost) for probe in probes) for probes in self._probes)
                or 1.0
            )
        self._steps = [
            fit_step(problem, samples, probes, peak_kw)
            for samples, probes in zip(seen, self._probes, strict=True)
        ]

        programme = Programme(problem, self._steps, self.scale)
        self._planes = [np.empty((0, len(problem.stores) + 1))] * problem.intervals
        until = problem.clock() + (1 - PROBING_SHARE) * seconds
        first, state = 0, problem.simulator.start
        while not len(self._planes[0]) or (
            problem.clock() < until and len(self._planes[-1]) < MOST_PLANES
        ):
            for later, plane in enumerate(
                programme.planes(first, np.array(state.levels)), start=first
            ):
                self._planes[later] = np.vstack([self._planes[later], plane])
            if problem.intervals == 1 or not len(self._planes[0]):
                break
            first = int(self._random.integers(1, problem.intervals))
            samples = seen[first - 1] or self._probes[first - 1]
            state = samples[int(self._random.integers(len(samples)))].after

    @property
    def _shortage(self) -> Array:
        return np.asarray(SHORTAGE_PRICE * self.scale * self._problem.weights)

    def _probe(self, interval: int, seen: Sequence[Sample], seconds: float) -> None:
        """Try what the beam has not: other choices where it went, or at first, any levels."""
        problem, random, until = self._problem, self._random, self._problem.clock() + seconds
        sizes = [len(group.options) for group in problem.groups]
        fresh: list[Sample] = []
        while len(fresh) < MOST_PROBES / 4:
            # With nothing seen, each option needs a try, unless the network is very slow.
            has_untried = not seen and len(fresh) < sum(problem.block_sizes)
            overtime_s = FIRST_PROBES_S / problem.intervals if has_untried else 0.0
            if fresh and problem.clock() >= until + overtime_s:
                break
            choice = random.integers(sizes)
            if seen:
                near = seen[int(random.integers(len(seen)))]
                before, choice = (
                    near.before,
                    np.where(random.random(len(sizes)) < 0.35, choice, near.choice),
                )
            else:
                before = self._any_state()
            options = tuple(choice.tolist())
            fresh.append(
                Sample(
                    before,
                    options,
                    problem.simulator.advance(before, interval, problem.speeds(options)),
                )
            )
        self._probes[interval] = (fresh + self._probes[interval])[:MOST_PROBES]

    def _any_state(self) -> HydraulicState:
        # Tanks of one zone rise and fall together.
        problem, random = self._problem, self._random
        shares = random.uniform(0.25, 0.75) + random.uniform(-0.15, 0.15, len(problem.stores))
        levels = problem.lows + shares * (problem.highs - problem.lows)
        return problem.simulator.start._replace(levels=tuple(levels.tolist()))
