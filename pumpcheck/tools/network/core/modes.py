"""One way for the works to run, in which each steered works has a single unknown.

The network sees only a works' flow and lift, whichever of its pumps give them. So a mode is
solved once for all of its teams.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pumpcheck.core.arrays import Array
from pumpcheck.core.units import LITRES_PER_M3
from pumpcheck.tools.network.core.graph import reached
from pumpcheck.tools.network.core.newton import balance
from pumpcheck.tools.network.core.works import RANGE_WEIGHT_M, Works
from pumpcheck.tools.network.core.zone import Zone

# For each works: how many of each kind run at their fixed speed, or None if it is steered.
Setting = tuple[tuple[int, ...] | None, ...]


@dataclass(frozen=True)
class Response:
    """[case], and for flows and lifts [case, steered works]. Power is the unsteered pumps'."""

    power_kw: Array
    excess_m: Array
    flows_l_s: Array
    lifts_m: Array


class Mode:
    """The unknown is a works' lift where it sets a zone's pressure, and else its flow."""

    def __init__(
        self,
        zone: Zone,
        works: Sequence[Works],
        setting: Setting,
        demands: Array,
        limits_m: tuple[Array, Array],
    ) -> None:
        self._zone, self._demands, self._limits_m = zone, demands, limits_m
        self.steered = [
            one_works for one_works, team in zip(works, setting, strict=True) if team is None
        ]
        self.fixed = [
            (kind, count)
            for one_works, team in zip(works, setting, strict=True)
            for kind, count in zip(one_works.kinds, team or (), strict=False)
            if count
        ]
        pumps = [
            *(works.first_pump for works in self.steered),
            *(kind.members[0] for kind, _count in self.fixed),
        ]
        self._graph = graph = zone.graph(
            [zone.given.pumps[index] for index in pumps],
            [False] * len(self.steered) + [True] * len(self.fixed),
        )
        self._first = len(zone.given.links)
        self._guess: tuple[Array, Array] | None = None

        ends = list(zip(graph.starts.tolist(), graph.ends.tolist(), strict=True))
        ties = [
            pair
            for pair, link in zip(ends, zone.given.links, strict=False)
            if link.opening_pct != 0
        ]
        sources = np.flatnonzero(~zone.is_free).tolist()
        self._sets_lift, spans = [], []
        for steered_works, (start, end) in zip(self.steered, ends[self._first :], strict=False):
            sets_lift = end not in reached(
                [*ties, *((sources[0], other) for other in sources)], [start]
            )
            if sets_lift:
                ties.append((start, end))
            self._sets_lift.append(sets_lift)
            spans.append(
                self._lifts_m(steered_works, start, end)
                if sets_lift
                else self._flows_l_s(steered_works)
            )
        self.lows, self.highs = np.array(spans).reshape(-1, 2).T
        supplied = reached(ties + ends[self._first + len(self.steered) :], sources)
        self.is_possible = len(supplied) == len(zone.number) and bool(
            (self.lows <= self.highs).all()
        )

    def respond(self, unknowns: Array) -> Response:
        zone, graph, count = self._zone, self._graph, len(self.steered)
        laws = np.zeros((len(unknowns), count + len(self.fixed), 4))
        laws[:, :count, 2], laws[:, :count, 3] = unknowns, self._sets_lift
        for index, (kind, running) in enumerate(self.fixed, start=count):
            laws[:, index] = zone.pump_law(kind.members[0], kind.pump.max_speed, running)
        lifted = graph.incidence[self._first :]
        pushed = np.where(self._sets_lift, 0, unknowns / LITRES_PER_M3)
        found = balance(
            graph,
            zone.laws(laws),
            self._demands + pushed @ lifted[:count],
            zone.heads_m,
            self._guessed(unknowns),
        )
        if found.has_converged.any():
            self._guess = unknowns[found.has_converged], found.flows[found.has_converged]

        flows_l_s = found.flows[:, self._first :] * LITRES_PER_M3
        low_m, high_m = self._limits_m
        excess_m = np.maximum(
            np.maximum(low_m - found.heads_m, found.heads_m - high_m).max(axis=1), 0
        )
        power_kw = np.zeros(len(unknowns))
        for flow_l_s, (kind, running) in zip(flows_l_s.T[count:], self.fixed, strict=True):
            pump, share = kind.pump, flow_l_s / running / kind.pump.max_speed
            power_kw += running * pump.electrical_power_kw(flow_l_s / running, pump.max_speed)
            least = max(pump.min_flow_l_s, 0.01 * pump.max_flow_l_s)
            excess_m += (
                RANGE_WEIGHT_M
                * np.maximum(np.maximum(least - share, share - pump.max_flow_l_s), 0)
                / pump.max_flow_l_s
            )
        return Response(
            power_kw,
            np.where(found.has_converged, excess_m, 1e9),
            np.nan_to_num(flows_l_s[:, :count] + pushed * LITRES_PER_M3),
            np.nan_to_num(-found.heads_m @ lifted[:count].T).clip(0, 1e4),
        )

    def _guessed(self, unknowns: Array) -> Array | None:
        """Start from the flows of the nearest case that was solved last."""
        if self._guess is None:
            return None
        known, flows = self._guess
        apart = np.abs(unknowns[:, None] - known) / (self.highs - self.lows + 1e-9)
        nearest: NDArray[np.int64] = apart.sum(axis=2).argmin(axis=1)
        return np.asarray(flows[nearest])

    def _lifts_m(self, works: Works, start: int, end: int) -> tuple[float, float]:
        low_m, high_m = (
            np.where(self._zone.is_free, limit_m, self._zone.heads_m) for limit_m in self._limits_m
        )
        top_m = max(kind.pump.curve.highest_head_m * kind.pump.max_speed**2 for kind in works.kinds)
        return max(low_m[end] - high_m[start], 0), min(high_m[end] - low_m[start], top_m)

    def _flows_l_s(self, works: Works) -> tuple[float, float]:
        most = sum(
            len(kind.members) * kind.pump.max_flow_l_s * kind.pump.max_speed for kind in works.kinds
        )
        return 0, min(most, self._demands.sum() * LITRES_PER_M3)
