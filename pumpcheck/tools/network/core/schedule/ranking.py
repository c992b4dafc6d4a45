"""The order in which the beam's states get their turn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.schedule.cost_to_go import CostToGo
from pumpcheck.tools.network.core.schedule.problem import BeamNode, ScheduleProblem

# A better state that has also switched alike counts this many times more.
REPEAT_WEIGHT = 3
# Any fault weighs more than any saving: at least this share of a day's cost.
LEAST_FAULT_PRICE = 1.0
FAULT_PRICE = 100.0
# Optimism fades out over this last share of the day.
FADING_SHARE = 0.25

Integers = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class BeamSettings:
    """What one pass values. Passes differ, since no one setting suits every network."""

    # States within this share of each tank's range share a cell.
    cell: float
    # What each better state in its cell costs a state, as a share of a day's cost.
    crowding: float
    # The estimate takes tanks as fuller by this share, lest its errors rule out the tightest plans.
    optimism: float
    # The worth of a start that is still free, as a share of a day's cost.
    start_price: float
    # The demand charge is taken as paid up to this power.
    peak_kw: float


class Ranking:
    def __init__(
        self,
        problem: ScheduleProblem,
        cost_to_go: CostToGo,
        settings: BeamSettings,
        random: np.random.Generator,
    ) -> None:
        self._problem, self._cost_to_go, self._settings, self._random = (
            problem,
            cost_to_go,
            settings,
            random,
        )
        self._spans = problem.highs - problem.lows

    def best_first(self, nodes: list[BeamNode], interval: int) -> list[BeamNode]:
        """Sort by cost so far and to go. Of like states, the dearer and emptier ones go last."""
        levels = self._cautious_levels(nodes)
        histories = np.array([node.histories for node in nodes])
        scores = self._scores(nodes, levels, histories, interval)
        order = scores.argsort()
        if interval < self._problem.intervals:
            crowding = self._crowding(levels[order], histories[order])
            order = order[(scores[order] + crowding).argsort()]
        return [nodes[place] for place in order.tolist()]

    def _cautious_levels(self, nodes: list[BeamNode]) -> Array:
        """Each level, less what the finer step has fallen behind so far."""
        levels = np.array([node.state.levels for node in nodes])
        if not self._problem.checker:
            return levels
        checked = np.array([node.checked.levels for node in nodes])
        unchecked = np.array([(node.parent or node).state.levels for node in nodes])
        return np.asarray(levels + np.minimum(checked - unchecked, 0))

    def _scores(
        self, nodes: list[BeamNode], levels: Array, histories: Integers, interval: int
    ) -> Array:
        problem, settings = self._problem, self._settings
        day_left = 1 - interval / problem.intervals
        costs, peaks_kw, faults = np.array(
            [
                (node.state.cost, node.state.peak_kw, max(node.state.fault, node.checked.fault))
                for node in nodes
            ]
        ).T
        starts = sum(
            np.array(group.starts_used)[column]
            for group, column in zip(problem.groups, histories.T, strict=True)
        )
        hoped_levels = levels + settings.optimism * self._spans * min(day_left / FADING_SHARE, 1)
        to_go = self._cost_to_go.cost_to_go(interval, hoped_levels)
        charge = problem.demand_charge * np.maximum(peaks_kw, settings.peak_kw if day_left else 0)
        for_starts = settings.start_price * day_left * starts
        for_faults = np.where(faults > 0, LEAST_FAULT_PRICE + FAULT_PRICE * faults, 0)
        return np.asarray(
            costs + to_go + charge + self._cost_to_go.scale * (for_starts + for_faults)
        )

    def _crowding(self, levels: Array, histories: Integers) -> Array:
        """The estimate is rough, so the beam spreads: a state pays for its cell's earlier ones."""
        grid_shift = self._random.random(levels.shape[1])
        cells = np.floor(levels / self._spans / self._settings.cell + grid_shift).astype(int)
        by_cell = self._hashed(cells)
        by_switching = by_cell + self._hashed(histories)
        ahead = _places_among_equals(by_cell) + REPEAT_WEIGHT * _places_among_equals(by_switching)
        return np.asarray(self._settings.crowding * self._cost_to_go.scale * ahead)

    def _hashed(self, rows: Integers) -> Integers:
        return rows @ self._random.integers(1 << 40, size=rows.shape[1])


def _places_among_equals(keys: Integers) -> Integers:
    """Count, for each key, how often it has come before."""
    by_key, places = keys.argsort(kind="stable"), np.empty_like(keys)
    places[by_key] = np.arange(len(keys)) - np.searchsorted(keys[by_key], keys[by_key])
    return places
