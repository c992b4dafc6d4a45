"""Pumps between the same two nodes, and how they best share a flow against a lift."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.core.pumps import Pump
from pumpcheck.core.units import LITRES_PER_M3
from pumpcheck.tools.network.core.zone import Zone

# [team, kind]: how many pumps of each kind run.
Teams = NDArray[np.int64]

SEGMENTS = 24
# A flow that is out by a pump's whole range weighs as much as a head out by this.
RANGE_WEIGHT_M = 20.0


@dataclass(frozen=True)
class Kind:
    """Identical pumps. Those that run share one speed. Flows are one pump's, in l/s."""

    pump: Pump
    members: tuple[int, ...]
    resistance: float  # for l/s
    is_throttled: bool = False

    @property
    def is_steered(self) -> bool:
        return self.pump.has_converter or self.is_throttled

    def surplus_head_m(self, flow_l_s: float, lift_m: float) -> float:
        """What the control valve of a throttled pump takes."""
        own_m = self.pump.curve.head_m(flow_l_s) - self.resistance * flow_l_s**2
        return max(float(own_m - lift_m), 0.0)

    def speed(self, flow_l_s: Array, lift_m: Array) -> Array:
        """Solve H(q, s) = lift + R·q² for s. A throttled pump stays at its rated speed."""
        if self.is_throttled:
            return np.ones_like(flow_l_s)
        return self.pump.curve.speeds_for(flow_l_s, lift_m, self.resistance)

    def flow_range_l_s(self, lift_m: Array) -> tuple[Array, Array]:
        """The least can be above the most: then the pump cannot work against this lift."""
        pump = self.pump
        least_rated_l_s = max(pump.min_flow_l_s, 0.01 * pump.max_flow_l_s)
        if self.is_throttled:
            wide_open = pump.curve.flow_l_s(lift_m, 1.0, self.resistance)
            return np.full_like(lift_m, least_rated_l_s), np.minimum(wide_open, pump.max_flow_l_s)

        def at_range_end(rated_l_s: float) -> Array:
            net_m = pump.curve.head_m(rated_l_s) - self.resistance * rated_l_s**2
            return np.asarray(rated_l_s * np.sqrt(np.maximum(lift_m, 0) / max(net_m, 1e-9)))

        slowest, fastest = (
            pump.curve.flow_l_s(lift_m, speed, self.resistance)
            for speed in (pump.min_speed, pump.max_speed)
        )
        least = np.maximum(slowest, at_range_end(least_rated_l_s))
        return least, np.minimum(fastest, at_range_end(pump.max_flow_l_s))


@dataclass(frozen=True)
class Works:
    kinds: tuple[Kind, ...]

    @property
    def first_pump(self) -> int:
        return self.kinds[0].members[0]

    @cached_property
    def teams(self) -> tuple[list[tuple[int, ...]], Teams]:
        """How many of each kind run: the teams that nothing steers, and the others."""
        all_teams = list(product(*(range(len(kind.members) + 1) for kind in self.kinds)))
        steered = [
            team
            for team in all_teams
            if any(n and kind.is_steered for n, kind in zip(team, self.kinds, strict=True))
        ]
        return sorted(set(all_teams) - set(steered)), np.array(steered, dtype=np.int64).reshape(
            -1, len(self.kinds)
        )

    def share(self, teams: Teams, flow_l_s: Array, lift_m: Array) -> tuple[Array, Array, Array]:
        """Return power, excess over the limits in m, and each kind's speed, as [case, team]."""
        flows, outside_l_s = self.split(teams, flow_l_s, lift_m)
        speeds = np.stack(
            [
                kind.speed(flows[:, :, index], lift_m[:, None])
                for index, kind in enumerate(self.kinds)
            ],
            axis=2,
        )
        power_kw = sum(
            teams[:, index] * kind.pump.electrical_power_kw(flows[:, :, index], speeds[:, :, index])
            for index, kind in enumerate(self.kinds)
        )
        capacity = teams @ [kind.pump.max_flow_l_s for kind in self.kinds]
        return np.asarray(power_kw), RANGE_WEIGHT_M * outside_l_s / capacity, speeds

    def split(self, teams: Teams, flow_l_s: Array, lift_m: Array) -> tuple[Array, Array]:
        """Return one pump's flow as [case, team, kind], and the flow outside the team's range.

        From their least flows up, each further litre goes to the kind that pumps it cheapest.
        That makes dP/dq equal, which is the least power where each P(q) is convex.
        """
        least, most = np.array([kind.flow_range_l_s(lift_m) for kind in self.kinds]).transpose(
            1, 2, 0
        )
        widths = np.maximum(most - least, 0) / SEGMENTS
        grid = least[:, :, None] + widths[:, :, None] * np.arange(SEGMENTS + 1)
        powers = np.stack(
            [
                kind.pump.electrical_power_kw(
                    grid[:, index], kind.speed(grid[:, index], lift_m[:, None])
                )
                for index, kind in enumerate(self.kinds)
            ],
            axis=1,
        )
        slopes = np.maximum.accumulate(
            np.diff(powers) / np.maximum(widths, 1e-12)[:, :, None], axis=2
        )
        owners = slopes.reshape(len(lift_m), -1).argsort(axis=1, kind="stable") // SEGMENTS
        # taken[case, segments so far, kind] is what one pump of the kind has got by then.
        is_owner = owners[:, :, None] == np.arange(len(self.kinds))
        taken = np.pad(is_owner.cumsum(axis=1), ((0, 0), (1, 0), (0, 0))) * widths[:, None, :]
        totals = taken @ teams.T
        wanted = flow_l_s[:, None] - least @ teams.T
        cases = np.arange(len(lift_m))[:, None]
        full = np.clip((totals < wanted[:, None, :]).sum(axis=1), 1, totals.shape[1] - 1)
        below, above = (
            totals[cases, segment, np.arange(len(teams))] for segment in (full - 1, full)
        )
        part = np.clip((wanted - below) / np.maximum(above - below, 1e-12), 0, 1)[:, :, None]
        flows = least[:, None, :] + taken[cases, full - 1] * (1 - part) + taken[cases, full] * part
        outside = (
            np.maximum(np.maximum(-wanted, wanted - totals[:, -1]), 0)
            + np.maximum(least - most, 0) @ teams.T
        )
        return flows, outside


def works_of(zone: Zone) -> list[Works]:
    by_ends: dict[tuple[str, str], dict[Kind, list[int]]] = {}
    for index, (given, pump) in enumerate(zip(zone.given.pumps, zone.pumps, strict=True)):
        kind = Kind(pump, (), given.resistance_s2_m5 / LITRES_PER_M3**2, bool(given.throttled))
        by_ends.setdefault((given.from_, given.to), {}).setdefault(kind, []).append(index)
    return [
        Works(tuple(replace(kind, members=tuple(members)) for kind, members in kinds.items()))
        for kinds in by_ends.values()
    ]
