"""An estimate of what the rest of the day costs from any levels, which ranks the beam's states.

Simulated intervals are fitted by a linear model. A linear programme on that model prices the
water in each tank at each time, and each of its solutions is a plane under the cost to go.
"""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.schedule.linear import (
    SHORTAGE_PRICE,
    IntervalModel,
    Programme,
    Sample,
    fit_step,
)
from pumpcheck.tools.network.core.schedule.problem import HydraulicState, ScheduleProblem

MOST_PLANES = 300
MOST_PROBES = 400
PROBING_SHARE = 0.5
FIRST_PROBES_S = 2.0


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
