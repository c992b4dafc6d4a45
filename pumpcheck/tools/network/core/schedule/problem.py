"""What a schedule is sought for, and what it is judged by."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.budget import Clock

UNUSED, REFUSED = 0, -1
END_TOLERANCE_M = 1e-6
MOST_JOINT_CHOICES = 32
# Simulated days for each pump.
LEAST_EFFORT = 100
# A search that still gains this share of the cost in this last share of its time would go on.
NOTABLE_GAIN, LATE_SHARE = 0.01, 0.3


class Tally(NamedTuple):
    """One pump's switching so far."""

    ran_first: bool
    runs: bool
    # How often it has left its first state. Round the clock, that is the number of its starts.
    starts: int

    def switched(self) -> "Tally":
        starts = self.starts + 1 if self.runs == self.ran_first else self.starts
        return Tally(self.ran_first, not self.runs, starts)


Tallies = tuple[Tally, ...]


class Group:
    """An option is (how many run, their speed), and option 0 is none.

    A history of options has a number, which stands for every way of sharing it out.
    """

    def __init__(
        self, pumps: Sequence[int], speeds: Sequence[float], max_starts: int | None
    ) -> None:
        self.pumps, self.max_starts = tuple(pumps), max_starts
        self.options = [
            (0, 0.0),
            *((n, speed) for n in range(1, len(pumps) + 1) for speed in speeds),
        ]
        self._ways: list[frozenset[Tallies]] = [frozenset([()])]
        self._numbers = {self._ways[0]: UNUSED}
        self._next: dict[tuple[int, int], int] = {}
        self.starts_used = [0]

    def after(self, history: int, option: int) -> int:
        """Return the number of the longer history, or REFUSED if it takes too many starts."""
        if self.max_starts is None:
            return UNUSED
        key = (history, self.options[option][0])
        if key not in self._next:
            ways = frozenset(
                tuple(sorted(later))
                for way in self._ways[history]
                for later in self._steps(way, key[1])
            )
            self._next[key] = self._number(_most_even(ways)) if ways else REFUSED
        return self._next[key]

    def allows(self, options: Sequence[int]) -> bool:
        history = UNUSED
        return all((history := self.after(history, option)) != REFUSED for option in options)

    def shared_out(self, options: Sequence[int]) -> dict[int, list[float]]:
        """Return each pump's speeds, with the starts as few and as even as can be."""
        paths: dict[Tallies, list[Tallies]] = {(): []}
        for option in options:
            longer = {
                tuple(sorted(later)): [*path, later]
                for path in paths.values()
                for later in self._steps(path[-1] if path else (), self.options[option][0])
            }
            paths = {key: longer[key] for key in _most_even(frozenset(longer))}
        best = min(
            paths.values(),
            key=lambda path: sorted((tally.starts for tally in path[-1]), reverse=True),
        )
        return {
            pump: [
                self.options[option][1] if way[place].runs else 0.0
                for way, option in zip(best, options, strict=True)
            ]
            for place, pump in enumerate(self.pumps)
        }

    def _steps(self, way: Tallies, count: int) -> Iterator[Tallies]:
        """Switch no more pumps than the new count demands."""
        if not way:
            yield tuple(Tally(place < count, place < count, 0) for place in range(len(self.pumps)))
            return
        more = count - sum(tally.runs for tally in way)
        for switched in combinations(
            (place for place, tally in enumerate(way) if tally.runs == (more < 0)), abs(more)
        ):
            later = tuple(
                tally.switched() if place in switched else tally for place, tally in enumerate(way)
            )
            if self.max_starts is None or max(tally.starts for tally in later) <= self.max_starts:
                yield later

    def _number(self, ways: frozenset[Tallies]) -> int:
        if ways not in self._numbers:
            self._numbers[ways] = len(self._ways)
            self._ways.append(ways)
            self.starts_used.append(min(sum(tally.starts for tally in way) for way in ways))
        return self._numbers[ways]


def _most_even(ways: frozenset[Tallies], most: int = 24) -> frozenset[Tallies]:
    """Keep the most even ways. Their number would explode with many pumps and starts."""
    return frozenset(
        sorted(ways, key=lambda way: (sum(tally.starts**2 for tally in way), way))[:most]
    )


# One option for each group of pumps, and one such choice for each interval.
Choice = tuple[int, ...]
Plan = tuple[Choice, ...]


class HydraulicState(NamedTuple):
    """The network at the end of an interval. `fault` is 0 if every limit has held so far.

    A fault of 1 is as bad as a whole day with no pressure.
    """

    levels: tuple[float, ...]
    valves: tuple[float, ...]
    cost: float
    peak_kw: float
    fault: float


class Simulator(Protocol):
    start: HydraulicState

    def advance(
        self, state: HydraulicState, interval: int, speeds: Sequence[float]
    ) -> HydraulicState: ...


@dataclass(frozen=True, kw_only=True)
class Store:
    """A tank, or what is left of a works' daily volume."""

    low: float
    high: float
    least_at_end: float
    # One unit of its level, as a share of the day's demand.
    weight: float


@dataclass(frozen=True, kw_only=True)
class ScheduleProblem:
    """`simulator` has the file's own step and gives the cost. `checker` has the finer one."""

    groups: tuple[Group, ...]
    # Groups that pump side by side, so that their effects do not add up.
    stations: tuple[tuple[int, ...], ...]
    stores: tuple[Store, ...]
    intervals: int
    demand_charge: float
    simulator: Simulator
    checker: Simulator | None
    clock: Clock
    # For each store, the groups that raise its level.
    fillers: tuple[tuple[int, ...], ...] = ()

    @cached_property
    def lows(self) -> Array:
        return np.array([store.low for store in self.stores], dtype=float)

    @cached_property
    def highs(self) -> Array:
        return np.array([store.high for store in self.stores], dtype=float)

    @cached_property
    def least_at_end(self) -> Array:
        return np.array([store.least_at_end for store in self.stores], dtype=float)

    @cached_property
    def weights(self) -> Array:
        return np.array([store.weight for store in self.stores])

    @cached_property
    def all_choices(self) -> list[Choice] | None:
        """None where they are too many to try them all from each state."""
        sizes = [len(group.options) for group in self.groups]
        return list(product(*map(range, sizes))) if math.prod(sizes) <= MOST_JOINT_CHOICES else None

    @cached_property
    def block_sizes(self) -> list[int]:
        """A block is the joint options of groups that the linear model takes together."""
        return [
            math.prod(len(self.groups[group].options) for group in block) for block in self._blocks
        ]

    def columns(self, choices: NDArray[np.int64]) -> NDArray[np.int64]:
        """Number each block's option, for rows of choices, counting on from block to block."""
        strides, firsts = self._numbering
        return choices @ strides + firsts

    def speeds(self, choice: Choice) -> tuple[float, ...]:
        """Return a speed for each pump, taking the first pumps of each group."""
        if choice not in self._speeds:
            by_pump = {}
            for group, option in zip(self.groups, choice, strict=True):
                running, speed = group.options[option]
                for place, pump in enumerate(group.pumps):
                    by_pump[pump] = speed if place < running else 0.0
            self._speeds[choice] = tuple(by_pump[pump] for pump in sorted(by_pump))
        return self._speeds[choice]

    def schedule(self, plan: Plan) -> list[list[float]]:
        """Return each pump's speeds, with the starts shared out within each group."""
        by_pump: dict[int, list[float]] = {}
        for index, group in enumerate(self.groups):
            by_pump |= group.shared_out([choice[index] for choice in plan])
        return [by_pump[pump] for pump in sorted(by_pump)]

    def cost(self, state: HydraulicState) -> float:
        return state.cost + self.demand_charge * state.peak_kw

    def fault_at_end(self, state: HydraulicState) -> float:
        return state.fault + sum(
            store.weight * (store.least_at_end - level)
            for store, level in zip(self.stores, state.levels, strict=True)
            if level < store.least_at_end - END_TOLERANCE_M
        )

    def fillers_of_short_stores(self, state: HydraulicState) -> list[int]:
        return [
            group
            for store, level, groups in zip(self.stores, state.levels, self.fillers, strict=False)
            if level < store.least_at_end - END_TOLERANCE_M
            for group in groups
        ]

    @cached_property
    def _blocks(self) -> list[tuple[int, ...]]:
        if self.all_choices:
            return [tuple(range(len(self.groups)))]
        return [
            block
            for station in self.stations
            for block in (
                [station]
                if math.prod(len(self.groups[group].options) for group in station)
                <= MOST_JOINT_CHOICES
                else [(group,) for group in station]
            )
        ]

    @cached_property
    def _numbering(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        strides = np.zeros((len(self.groups), len(self._blocks)), dtype=np.int64)
        for number, block in enumerate(self._blocks):
            strides[block, number] = np.cumprod(
                [1, *(len(self.groups[group].options) for group in block[:-1])]
            )
        return strides, np.cumsum([0, *self.block_sizes[:-1]])

    @cached_property
    def _speeds(self) -> dict[Choice, tuple[float, ...]]:
        return {}


class Candidate(NamedTuple):
    """Sorts with the sound ones first, and those by cost."""

    fault: float
    cost: float
    peak_kw: float
    plan: Plan


class BeamNode(NamedTuple):
    state: HydraulicState
    # At the finer step. Until the node is expanded, this is still its parent's.
    checked: HydraulicState
    # For each group of pumps, the number of its history of starts.
    histories: tuple[int, ...]
    choice: Choice
    parent: "BeamNode | None"

    def plan(self) -> Plan:
        node, choices = self, []
        while node.parent:
            choices.append(node.choice)
            node = node.parent
        return tuple(reversed(choices))


class Convergence:
    def __init__(self) -> None:
        self._effort, self._has_tried_all = 0.0, False
        self._early_best: Candidate | None = None
        self._best: Candidate | None = None

    def note_effort(self, effort: float, *, has_tried_all: bool) -> None:
        self._effort += effort
        self._has_tried_all |= has_tried_all

    def note_best(self, best: Candidate, share_of_time: float) -> None:
        self._best = best
        if share_of_time < 1 - LATE_SHARE:
            self._early_best = best

    @property
    def is_settled(self) -> bool:
        early, best = self._early_best, self._best
        if self._has_tried_all:
            return True
        if not (early and best) or self._effort < LEAST_EFFORT:
            return False
        if early.fault:
            return best.fault >= (1 - NOTABLE_GAIN) * early.fault
        return early.cost - best.cost <= NOTABLE_GAIN * abs(best.cost)
