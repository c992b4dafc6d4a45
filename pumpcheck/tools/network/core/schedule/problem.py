"""What a schedule is sought for, and what it is judged by."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.budget import Clock
from pumpcheck.tools.network.core.schedule.groups import Group

# One option for each group of pumps, and one such choice for each interval.
Choice = tuple[int, ...]
Plan = tuple[Choice, ...]

END_TOLERANCE_M = 1e-6
MOST_JOINT_CHOICES = 32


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
