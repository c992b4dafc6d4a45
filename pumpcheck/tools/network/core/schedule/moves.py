"""Which choices the beam tries from a state."""

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.schedule.cost_to_go import CostToGo
from pumpcheck.tools.network.core.schedule.groups import REFUSED
from pumpcheck.tools.network.core.schedule.nodes import BeamNode
from pumpcheck.tools.network.core.schedule.problem import Choice, ScheduleProblem

PROMISING = 4
# Each state likes each option by chance more or less, by this share of a day's cost.
TASTE = 0.0003

# A choice, and the groups' histories after it.
Move = tuple[Choice, tuple[int, ...]]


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
