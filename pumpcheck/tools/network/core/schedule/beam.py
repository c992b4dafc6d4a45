"""Dynamic programming over tank levels, keeping as many states as the time allows."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.budget import Clock
from pumpcheck.tools.network.core.schedule.cost_to_go import CostToGo, Sample
from pumpcheck.tools.network.core.schedule.problem import (
    REFUSED,
    UNUSED,
    BeamNode,
    Candidate,
    Choice,
    ScheduleProblem,
)
from pumpcheck.tools.network.core.schedule.ranking import BeamSettings, Ranking

PROMISING = 4
# Each state likes each option by chance more or less, by this share of a day's cost.
TASTE = 0.0003

# A choice, and the groups' histories after it.
Move = tuple[Choice, tuple[int, ...]]
KEPT_SAMPLES = 300
KEPT_CANDIDATES = 5
# Where the finer step fails every state, so many go on all the same.
KEPT_FAILURES = 3
# The time for the last check, in intervals.
LAST_CHECK = 0.3
FIRST_RANKING_SHARE, MOST_RANKING_SHARE = 0.2, 0.5


class Moves:
    """All choices within the limit on starts, or where those are too many, the promising ones."""

    def __init__(
        self,
        problem: ScheduleProblem,
        cost_to_go: CostToGo,
        start_price: float,
        random: np.random.Generator,
    ) -> None:
        self._problem, self._cost_to_go, self._random = problem, cost_to_go, random
        self._start_price = start_price
        self._by_histories: dict[tuple[int, ...], list[Move]] = {}

    def from_node(self, node: BeamNode, interval: int) -> list[Move]:
        choices = self._problem.all_choices
        if choices is None:
            return self._within_starts(node, list(self._promising(node, interval)))
        if node.histories not in self._by_histories:
            self._by_histories[node.histories] = self._within_starts(node, choices)
        return self._by_histories[node.histories]

    def _within_starts(self, node: BeamNode, choices: list[Choice]) -> list[Move]:
        moves = []
        for choice in choices:
            steps = zip(self._problem.groups, node.histories, choice, strict=True)
            histories = tuple(group.after(history, option) for group, history, option in steps)
            if REFUSED not in histories:
                moves.append((choice, histories))
        return moves

    def _promising(self, node: BeamNode, interval: int) -> set[Choice]:
        """The best by the linear model, one by chance, and to go on as before."""
        ranked = self._climb(node, interval)
        liked = list(dict.fromkeys(map(tuple, ranked.tolist())))
        by_chance = tuple(ranked[self._random.integers(len(ranked))].tolist())
        return {*liked[:PROMISING], by_chance, node.choice or liked[0]}

    def _climb(self, node: BeamNode, interval: int) -> NDArray[np.int64]:
        """Change one group at a time while that pays. Return the top's neighbours, best first."""
        surcharges = self._surcharges(node, interval)
        groups, options = np.nonzero(np.isfinite(surcharges))
        levels = np.array(node.state.levels)
        best = np.array(node.choice or [0] * len(surcharges))
        while True:
            neighbours = np.tile(best, (len(groups) + 1, 1))
            neighbours[np.arange(1, len(neighbours)), groups] = options
            scores = self._cost_to_go.predicted(interval, levels, neighbours)
            scores += surcharges[np.arange(len(best)), neighbours].sum(axis=1)
            if scores.min() > scores[0] - 1e-9 * self._cost_to_go.scale:
                return neighbours[scores.argsort()]
            best = neighbours[scores.argmin()]

    def _surcharges(self, node: BeamNode, interval: int) -> Array:
        """By group and option: the worth of the starts used. Infinite where they are too many."""
        problem, scale = self._problem, self._cost_to_go.scale
        start_price = self._start_price * scale * (1 - interval / problem.intervals)
        widest = max(len(group.options) for group in problem.groups)
        surcharges = np.full((len(problem.groups), widest), np.inf)
        for row, group, history in zip(surcharges, problem.groups, node.histories, strict=True):
            for option in range(len(group.options)):
                if (later := group.after(history, option)) != REFUSED:
                    row[option] = start_price * group.starts_used[later]
        return surcharges + self._random.normal(0, TASTE * scale, surcharges.shape)


class Beam:
    """One pass over the day. `seen` keeps samples of each interval, for the cost to go."""

    def __init__(
        self,
        problem: ScheduleProblem,
        cost_to_go: CostToGo,
        settings: BeamSettings,
        random: np.random.Generator,
    ) -> None:
        self._problem, self._random = problem, random
        self._moves = Moves(problem, cost_to_go, settings.start_price, random)
        self._ranking = Ranking(problem, cost_to_go, settings, random)
        self.seen: list[list[Sample]] = []
        self.is_exhaustive = problem.all_choices is not None

    def run(self, seconds: float) -> list[Candidate]:
        problem, pace = self._problem, _Pace(seconds, self._problem.clock)
        start = problem.simulator.start
        ranked = [BeamNode(start, start, (UNUSED,) * len(problem.groups), (), None)]
        for interval in range(problem.intervals):
            deadline = pace.begin_expanding(problem.intervals - interval)
            children = self._expand(self._survivors(ranked, interval - 1, deadline), interval)
            pace.begin_ranking()
            ranked = self._ranking.best_first(children, interval + 1)
            self.seen.append(self._samples(children))
        return self._candidates(self._survivors(ranked, problem.intervals - 1, pace.until))

    def _survivors(
        self, ranked: list[BeamNode], interval: int, deadline: float
    ) -> Iterator[BeamNode]:
        """Yield nodes while there is time. Faulty ones get a turn only if none is sound."""
        is_any_sound, failures = False, list[BeamNode]()
        for place, unchecked in enumerate(ranked):
            is_faulty = unchecked.state.fault > 0
            if (is_any_sound and is_faulty) or (place and self._problem.clock() > deadline):
                self.is_exhaustive &= is_faulty
                break
            node = self._checked(unchecked, interval)
            if node.checked.fault and not is_faulty:
                failures.append(node)
            else:
                is_any_sound |= not is_faulty
                yield node
        if not is_any_sound:
            yield from sorted(failures, key=lambda node: node.checked.fault)[:KEPT_FAILURES]

    def _checked(self, node: BeamNode, interval: int) -> BeamNode:
        """The finer step is dear, so a node is put to it only when its turn has come."""
        checker = self._problem.checker
        if not (checker and node.parent):
            return node._replace(checked=node.state)
        speeds = self._problem.speeds(node.choice)
        return node._replace(checked=checker.advance(node.checked, interval, speeds))

    def _expand(self, nodes: Iterable[BeamNode], interval: int) -> list[BeamNode]:
        advance, speeds = self._problem.simulator.advance, self._problem.speeds
        return [
            BeamNode(
                advance(node.state, interval, speeds(choice)), node.checked, histories, choice, node
            )
            for node in nodes
            for choice, histories in self._moves.from_node(node, interval)
        ]

    def _samples(self, children: list[BeamNode]) -> list[Sample]:
        places = self._random.permutation(len(children))[:KEPT_SAMPLES]
        picked = (children[place] for place in places)
        return [
            Sample(node.parent.state, node.choice, node.state) for node in picked if node.parent
        ]

    def _candidates(self, last_nodes: Iterable[BeamNode]) -> list[Candidate]:
        problem, found = self._problem, list[Candidate]()
        for node in last_nodes:
            fault = max(map(problem.fault_at_end, (node.state, node.checked)))
            found.append(
                Candidate(fault, problem.cost(node.state), node.state.peak_kw, node.plan())
            )
            latest = found[-KEPT_CANDIDATES:]
            if len(latest) == KEPT_CANDIDATES and not any(other.fault for other in latest):
                break
        return sorted(found)[:KEPT_CANDIDATES]


class _Pace:
    """Shares a pass's time evenly among the intervals, and keeps back what ranking last took."""

    def __init__(self, seconds: float, clock: Clock) -> None:
        self._clock, self.until = clock, clock() + seconds
        self._expanding_since = self._ranking_since = 0.0

    def begin_expanding(self, intervals_left: int) -> float:
        """Return the time at which to stop."""
        now, ranking_share = self._clock(), FIRST_RANKING_SHARE
        if self._ranking_since:
            taken = (now - self._ranking_since) / (now - self._expanding_since + 1e-9)
            ranking_share = min(taken, MOST_RANKING_SHARE)
        self._expanding_since = now
        return now + (self.until - now) / (intervals_left + LAST_CHECK) * (1 - ranking_share)

    def begin_ranking(self) -> None:
        self._ranking_since = self._clock()
