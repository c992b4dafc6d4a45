"""Dynamic programming over tank levels, keeping as many states as the time allows."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.network.schedule.groups import REFUSED, UNUSED
from pumpcheck.core.network.schedule.linear import Sample
from pumpcheck.core.network.schedule.outlook import Outlook
from pumpcheck.core.network.schedule.problem import Candidate, Choice, Plan, Problem, State

KEPT_SAMPLES = 300
KEPT_CANDIDATES = 5
PROMISING = 4
# A better state that has also switched alike counts this many times more.
REPEAT_WEIGHT = 3
# Each state likes each option by chance more or less, by this share of a day's cost.
TASTE = 0.0003
# Any fault weighs more than any saving: at least this share of a day's cost.
LEAST_FAULT_PRICE = 1.0
FAULT_PRICE = 100.0


class _Node(NamedTuple):
    state: State
    # At the finer step. Until the node is expanded, this is still its parent's.
    checked: State
    histories: tuple[int, ...]
    choice: Choice
    parent: "_Node | None"


@dataclass(frozen=True, kw_only=True)
class Temper:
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


class Beam:
    def __init__(
        self, problem: Problem, outlook: Outlook, temper: Temper, random: np.random.Generator
    ) -> None:
        self._problem, self._outlook, self._temper, self._random = problem, outlook, temper, random
        self._choices = problem.all_choices
        self._moves: dict[tuple[int, ...], list[tuple[Choice, tuple[int, ...]]]] = {}
        self.seen: list[list[Sample]] = []
        self.is_exhaustive = self._choices is not None

    def run(self, seconds: float) -> list[Candidate]:
        problem, until = self._problem, time.monotonic() + seconds
        start = problem.simulator.start
        ranked = [_Node(start, start, (UNUSED,) * len(problem.groups), (), None)]
        ranking_share = 0.2
        for interval in range(problem.intervals):
            begun, children = time.monotonic(), list[_Node]()
            share_s = (until - begun) / (problem.intervals - interval + 0.3) * (1 - ranking_share)
            for node in self._checked(ranked, interval - 1, begun + share_s):
                children += self._children(node, interval)
            expanded = time.monotonic()
            ranked = self._ranked(children, interval + 1)
            ranking_share = min(
                (time.monotonic() - expanded) / (time.monotonic() - begun + 1e-9), 0.5
            )
            picked = self._random.permutation(len(children))[:KEPT_SAMPLES]
            self.seen.append(
                [
                    Sample(each.parent.state, each.choice, each.state)
                    for at in picked
                    if (each := children[at]).parent
                ]
            )

        found: list[Candidate] = []
        for node in self._checked(ranked, problem.intervals - 1, until):
            fault = max(map(problem.fault_at_end, (node.state, node.checked)))
            found.append(
                Candidate(fault, problem.cost(node.state), node.state.peak_kw, _plan(node))
            )
            if sum(not each.fault for each in found[-KEPT_CANDIDATES:]) == KEPT_CANDIDATES:
                break
        return sorted(found)[:KEPT_CANDIDATES]

    def _checked(self, ranked: list[_Node], interval: int, until: float) -> Iterator[_Node]:
        """Yield nodes while there is time. The finer step is dear, so it is taken only now."""
        checker, is_any_sound, spare = self._problem.checker, False, list[_Node]()
        for at, node in enumerate(ranked):
            if (is_any_sound and node.state.fault) or (at and time.monotonic() > until):
                self.is_exhaustive &= bool(node.state.fault)
                break
            if not (checker and node.parent):
                node = node._replace(checked=node.state)
            else:
                node = node._replace(
                    checked=checker.advance(
                        node.checked, interval, self._problem.speeds(node.choice)
                    )
                )
            if node.checked.fault and not node.state.fault:
                spare.append(node)
                continue
            is_any_sound |= not node.state.fault
            yield node
        if not is_any_sound:
            yield from sorted(spare, key=lambda node: node.checked.fault)[:3]

    def _children(self, node: _Node, interval: int) -> list[_Node]:
        problem, advance = self._problem, self._problem.simulator.advance
        moves = self._moves.get(node.histories)
        if moves is None:
            moves = []
            for choice in self._choices or self._promising(node, interval):
                histories = tuple(
                    group.after(history, option)
                    for group, history, option in zip(
                        problem.groups, node.histories, choice, strict=True
                    )
                )
                if REFUSED not in histories:
                    moves.append((choice, histories))
            if self._choices:
                self._moves[node.histories] = moves
        return [
            _Node(
                advance(node.state, interval, problem.speeds(choice)),
                node.checked,
                histories,
                choice,
                node,
            )
            for choice, histories in moves
        ]

    def _promising(self, node: _Node, interval: int) -> set[Choice]:
        """Of too many choices, climb to those that the linear model likes."""
        problem, outlook, random = self._problem, self._outlook, self._random
        start_price = self._temper.start_price * outlook.scale * (1 - interval / problem.intervals)
        owners, options, surcharges = np.array(
            [
                (at, option, start_price * group.starts_used[later])
                for at, (group, history) in enumerate(
                    zip(problem.groups, node.histories, strict=True)
                )
                for option in range(len(group.options))
                if (later := group.after(history, option)) != REFUSED
            ]
        ).T
        owners, options = owners.astype(int), options.astype(int)
        surcharge = np.zeros((len(problem.groups), options.max() + 1))
        surcharge[owners, options] = surcharges + random.normal(
            0, TASTE * outlook.scale, len(owners)
        )
        best = np.array(node.choice or [0] * len(problem.groups))
        while True:
            near = np.vstack([best, np.tile(best, (len(owners), 1))])
            near[np.arange(1, len(near)), owners] = options
            scores = outlook.predicted(interval, np.array(node.state.levels), near)
            scores += surcharge[np.arange(len(best)), near].sum(axis=1)
            if scores.min() > scores[0] - 1e-9 * outlook.scale:
                break
            best = near[scores.argmin()]
        liked = dict.fromkeys(map(tuple, near[scores.argsort()].tolist()))
        return {
            *list(liked)[:PROMISING],
            tuple(near[random.integers(len(near))].tolist()),
            node.choice or tuple(best.tolist()),
        }

    def _ranked(self, nodes: list[_Node], interval: int) -> list[_Node]:
        """Sort by cost so far and to go. Of like states, the dearer and emptier ones go last."""
        problem, temper, scale = self._problem, self._temper, self._outlook.scale
        levels = np.array([node.state.levels for node in nodes])
        if problem.checker:
            lag = np.array([node.checked.levels for node in nodes]) - [
                (node.parent or node).state.levels for node in nodes
            ]
            levels += np.minimum(lag, 0)
        costs, peaks, faults = np.array(
            [
                (node.state.cost, node.state.peak_kw, max(node.state.fault, node.checked.fault))
                for node in nodes
            ]
        ).T
        histories = np.array([node.histories for node in nodes])
        starts = sum(
            np.array(group.starts_used)[column]
            for group, column in zip(problem.groups, histories.T, strict=True)
        )
        left, spans = 1 - interval / problem.intervals, problem.highs - problem.lows
        scores = (
            costs
            + self._outlook.cost_to_go(
                interval, levels + temper.optimism * spans * min(4 * left, 1)
            )
            + problem.demand_charge * np.maximum(peaks, temper.peak_kw if left else 0)
            + scale
            * (
                temper.start_price * left * starts
                + FAULT_PRICE * faults
                + LEAST_FAULT_PRICE * (faults > 0)
            )
        )
        order = scores.argsort()
        if left:
            # The estimate is rough, so the beam spreads: a state pays for its cell's better ones.
            cells = np.floor((levels / spans / temper.cell) + self._random.random(levels.shape[1]))
            keys = cells.astype(int) @ self._random.integers(1 << 40, size=levels.shape[1])
            like = keys + histories @ self._random.integers(1 << 40, size=histories.shape[1])
            crowding = _places_among_equals(keys[order]) + REPEAT_WEIGHT * _places_among_equals(
                like[order]
            )
            order = order[(scores[order] + temper.crowding * scale * crowding).argsort()]
        return [nodes[at] for at in order.tolist()]


def _plan(node: _Node) -> Plan:
    choices = []
    while node.parent:
        choices.append(node.choice)
        node = node.parent
    return tuple(reversed(choices))


def _places_among_equals(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """Count, for each key, how often it has come before."""
    by_key, places = keys.argsort(kind="stable"), np.empty_like(keys)
    places[by_key] = np.arange(len(keys)) - np.searchsorted(keys[by_key], keys[by_key])
    return places
