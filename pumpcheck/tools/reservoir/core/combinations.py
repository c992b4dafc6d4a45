"""What the pumps deliver and draw in each combination, on their common main."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.curves import PumpCurve
from pumpcheck.core.pumps import Pump
from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.tools.pump_study.core.operation import ON_THE_LIMIT
from pumpcheck.tools.pump_study.core.plant import PumpingSystem
from pumpcheck.tools.pump_study.core.system import System

# The speeds on offer lie this far apart: 1 Hz of 50.
SPEED_STEP = 0.02
_HALVINGS = 24


@dataclass(frozen=True, kw_only=True)
class Branch:
    """A pump, and the system that it meets when it runs alone."""

    pump: Pump
    system: System
    # The speed that it runs at today, or after its measure.
    speed: float
    most_shaft_kw: float
    # A pump that stays where it was measured may stay outside its flow range too.
    may_stay: bool

    @property
    def speeds(self) -> Array:
        """Those on offer, the highest first."""
        if not self.pump.has_converter:
            return np.array([self.speed])
        return np.arange(self.pump.max_speed, self.pump.min_speed - 1e-9, -SPEED_STEP)


def todays_branch(plant: PumpingSystem) -> Branch:
    return Branch(
        pump=plant.pump,
        system=plant.standing_system,
        speed=plant.setup.speed,
        most_shaft_kw=max(plant.setup.given.audit.rated_power_kw or 0, plant.shaft_power_kw),
        may_stay=True,
    )


@dataclass(frozen=True)
class Combinations:
    """Each array has a row for each combination and a column for each pump, 0 if it stands."""

    speeds: Array
    flows_l_s: Array
    powers_kw: Array

    def __len__(self) -> int:
        return len(self.speeds)

    def only(self, rows: Mask | Sequence[int]) -> "Combinations":
        return Combinations(self.speeds[rows], self.flows_l_s[rows], self.powers_kw[rows])

    @cached_property
    def running(self) -> Mask:
        return self.speeds > 0

    @cached_property
    def flow_m3_h(self) -> Array:
        return np.asarray(M3_H_PER_L_S * self.flows_l_s.sum(axis=1))

    @cached_property
    def power_kw(self) -> Array:
        return np.asarray(self.powers_kw.sum(axis=1))

    @cached_property
    def waste(self) -> Array:
        """The share of its power that another combination would save, with as much flow or more."""
        order = np.argsort(-self.flow_m3_h, kind="stable")
        least_kw = np.empty(len(self))
        least_kw[order] = np.minimum.accumulate(self.power_kw[order])
        return 1 - least_kw / self.power_kw

    def most_m3_h(self, *, without: int | None = None) -> float:
        flows = self.flow_m3_h if without is None else self.flow_m3_h[~self.running[:, without]]
        return float(flows.max(initial=0))

    @cached_property
    def standby_m3_h(self) -> float:
        """What is left with the pump out that is missed most."""
        return min(self.most_m3_h(without=pump) for pump in range(self.speeds.shape[1]))


@dataclass(frozen=True)
class Waterworks:
    """H = static head + drawdown · q / Q₀ + k_own · q² + k_main · Q², with Q the sum of all q.

    Each branch's system holds k_own + k_main, so that a pump alone stays at its measured point.
    """

    branches: Sequence[Branch]
    main_resistance: float

    @property
    def highest_resistance(self) -> float:
        """Of the main: up to here each pump's curve, less its own losses, still falls."""
        return min(
            branch.system.resistance - branch.pump.curve.head_coefficients[0] / 2
            for branch in self.branches
        )

    def flows_against(self, main_loss_m: Array, speeds: Array) -> Array:
        """Each pump's flow, where the main takes this head. `speeds` is as in Combinations."""
        a, b, c = self._quadratics(speeds)
        return _falling_roots(a, b, c - main_loss_m[:, None])

    def flow_together_l_s(self, running: Sequence[int]) -> float:
        speeds = [branch.speed * (at in running) for at, branch in enumerate(self.branches)]
        return float(self._flows(np.array([speeds])).sum())

    @cached_property
    def combinations(self) -> Combinations:
        """Those in which every pump stays within its flow range and its motor's rating."""
        speeds = self._settings()
        flows = self._flows(speeds)
        is_alone = (speeds > 0).sum(axis=1) == 1
        works, powers = np.ones(len(speeds), bool), np.zeros_like(flows)
        for at, branch in enumerate(self.branches):
            pump, flow, speed = branch.pump, flows[:, at], speeds[:, at]
            stays = is_alone & (speed == branch.speed) & (flow > 0) & branch.may_stay
            fits = pump.in_range(flow, speed, margin=1 - ON_THE_LIMIT) & (
                pump.curve.power_kw(flow, speed) <= ON_THE_LIMIT * branch.most_shaft_kw
            )
            works &= (speed == 0) | fits | stays
            powers[:, at] = pump.electrical_power_kw(flow, speed)
        return Combinations(speeds, flows, powers).only(works)

    def _settings(self) -> Array:
        """Every set of pumps. Its converters run as today, or go down from the top in step."""
        count, offered = len(self.branches), [branch.speeds for branch in self.branches]
        steps = np.arange(max(map(len, offered)))
        in_step = np.column_stack([own[np.minimum(steps, len(own) - 1)] for own in offered])
        choices = [[branch.speed for branch in self.branches], *in_step.round(6).tolist()]
        rows = (
            tuple(speed if at in running else 0.0 for at, speed in enumerate(speeds))
            for size in range(1, count + 1)
            for running in combinations(range(count), size)
            for speeds in choices[: 1 + len(steps) * any(len(offered[at]) > 1 for at in running)]
        )
        return np.array(list(dict.fromkeys(rows)))

    def _quadratics(self, speeds: Array) -> tuple[Array, Array, Array]:
        """a·q² + b·q + c is the head that a pump has left for the main's friction."""
        a0, a1, a2 = np.array([each.pump.curve.head_coefficients for each in self.branches]).T
        systems = [branch.system for branch in self.branches]
        own = np.array([system.resistance - self.main_resistance for system in systems])
        drawdown = np.array([system.drawdown for system in systems])
        static = np.array([system.static_head_m for system in systems])
        return a0 - own, a1 * speeds - drawdown, np.where(speeds > 0, a2 * speeds**2 - static, -1)

    def _flows(self, speeds: Array) -> Array:
        """Halve the range of the total flow until the pumps deliver just that."""
        a, b, c = self._quadratics(speeds)
        alone = _falling_roots(a - self.main_resistance, b, c)
        low, high = np.zeros(len(speeds)), alone.sum(axis=1)
        for _halving in range(_HALVINGS):
            total = (low + high) / 2
            flows = _falling_roots(a, b, c - self.main_resistance * total[:, None] ** 2)
            is_more = flows.sum(axis=1) > total
            low, high = np.where(is_more, total, low), np.where(is_more, high, total)
        # On the hump of a curve no flows add up, and the pumps would hunt.
        is_steady = np.isclose(flows.sum(axis=1), total, rtol=1e-3)
        is_alone = (speeds > 0).sum(axis=1) == 1
        return np.where(is_alone[:, None], alone, flows * is_steady[:, None])


def _falling_roots(a: Array, b: Array, c: Array) -> Array:
    return np.asarray(PumpCurve((a, b, c)).flow_l_s(0.0))  # type: ignore[arg-type]
