"""A skeleton model, checked and numbered for calculating."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pumpcheck.core.arrays import Array, Mask, Values
from pumpcheck.core.curves import PumpCurve
from pumpcheck.core.fields import refusal, require_valid
from pumpcheck.core.pumps import Pump, pump_from
from pumpcheck.core.units import LITRES_PER_M3, SECONDS_PER_HOUR
from pumpcheck.tools.network.core.graph import reached
from pumpcheck.tools.network.core.inputs import (
    Link,
    NetworkInput,
    PumpPoint,
    Reservoir,
    Tank,
    ZonePump,
)
from pumpcheck.tools.network.core.newton import Graph, Laws

MOST_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class CurveAtLift(PumpCurve):
    lift_m: float
    resistance: float  # the pump's own, for l/s

    def power_kw(self, flow_l_s: Values, speed: Values | float = 1.0) -> Values:
        """Return P = r^1.5 · P_logged(q / √r), where r is the lift over the logged one.

        These are the affinity laws: at r times the lift, each logged point has √r times its flow
        and the same efficiency. Valid near the logged lift, as motor and converter do not scale so.
        """
        lift_m = self.head_m(flow_l_s, speed) - self.resistance * flow_l_s**2
        root_of_r: Values = np.sqrt(np.maximum(lift_m, 0) / self.lift_m)
        return super().power_kw(flow_l_s, root_of_r)


@dataclass(frozen=True)
class Zone:
    """Nodes come first, then reservoirs and tanks. Flows are in m³/s."""

    given: NetworkInput
    pumps: tuple[Pump, ...]

    @cached_property
    def number(self) -> dict[str, int]:
        return {place.id: index for index, place in enumerate(self.given.places)}

    @cached_property
    def is_free(self) -> Mask:
        return np.arange(len(self.number)) < len(self.given.nodes)

    @cached_property
    def elevations_m(self) -> Array:
        return np.array(
            [
                place.head_m if isinstance(place, Reservoir) else place.elevation_m
                for place in self.given.places
            ]
        )

    @cached_property
    def heads_m(self) -> Array:
        """Those of reservoirs and tanks. A node has its elevation."""
        return self.elevations_m + [
            place.level_m if isinstance(place, Tank) else 0 for place in self.given.places
        ]

    @cached_property
    def demands(self) -> Array:
        demands = np.zeros(len(self.number))
        demands[self.is_free] = [
            (node.demand_m3_h or 0) / SECONDS_PER_HOUR for node in self.given.nodes
        ]
        return demands

    @cached_property
    def head_limits_m(self) -> tuple[Array, Array]:
        """A node's own limits go before the zone's."""
        limits = []
        for name, none in (("min_head_m", -np.inf), ("max_head_m", np.inf)):
            stated = (
                (getattr(node, name), getattr(self.given, name), none) for node in self.given.nodes
            )
            limit = np.full(len(self.number), none)
            limit[self.is_free] = [
                next(value for value in values if value is not None) for values in stated
            ]
            limits.append(limit)
        return limits[0], limits[1]

    def scaled_demands(self, total_m3_h: float | None) -> Array:
        if total_m3_h is None:
            return self.demands
        if not self.demands.any():
            raise refusal("nodes", "no_demands")
        return np.asarray(self.demands * (total_m3_h / SECONDS_PER_HOUR / self.demands.sum()))

    def graph(self, lifts: Sequence[ZonePump], one_way: Sequence[bool]) -> Graph:
        """The model's links, followed by one link with the ends of each of these pumps."""
        links = self.given.links
        all_links: list[Link | ZonePump] = [*links, *lifts]
        outlets = [np.nan if link.outlet_head_m is None else link.outlet_head_m for link in links]
        return Graph(
            starts=np.array([self.number[link.from_] for link in all_links], dtype=np.int64),
            ends=np.array([self.number[link.to] for link in all_links], dtype=np.int64),
            is_free=self.is_free,
            is_one_way=np.array(
                [*(link.kind in ("check_valve", "reducer") for link in links), *one_way], dtype=bool
            ),
            outlet_heads_m=np.array(outlets + [np.nan] * len(lifts)),
        )

    def laws(self, lifts: Array) -> Laws:
        """Add the model's links to [case, lift, (quadratic, linear, gain, whether open)]."""
        own = np.array(
            [(resistance_of(link), 0, 0, link.opening_pct != 0) for link in self.given.links]
        ).reshape(-1, 4)
        both = np.concatenate([np.broadcast_to(own, (len(lifts), *own.shape)), lifts], axis=1)
        return Laws(
            quadratic=both[..., 0],
            linear=both[..., 1],
            gain_m=both[..., 2],
            is_open=both[..., 3] > 0,
        )

    def pump_law(self, at: int, speed: float, count: int = 1) -> tuple[float, float, float, float]:
        """Return the row of `laws` for n equal pumps side by side, with Q in m³/s.

        loss = (R − a0) · (Q/n)² − a1 · s · Q/n − a2 · s²
        """
        a0, a1, a2 = self.pumps[at].curve.head_coefficients
        quadratic, side_by_side = (
            self.given.pumps[at].resistance_s2_m5 - a0 * LITRES_PER_M3**2,
            max(count, 1),
        )
        return (
            quadratic / side_by_side**2,
            -a1 * LITRES_PER_M3 * speed / side_by_side,
            a2 * speed**2,
            speed * count,
        )


def resistance_of(link: Link) -> float:
    """Return R / opening². That is an assumed law: a real valve has a curve of its own."""
    return (link.resistance_s2_m5 or 0) * (100 / (link.opening_pct or 100)) ** 2


def zone_from(inputs: NetworkInput, *, to_fit: bool = False) -> Zone:
    require_valid(inputs)
    if not inputs.nodes:
        raise refusal("nodes", "model_needed")
    places = {place.id for place in inputs.places}
    for table in ("links", "pumps"):
        for index, link in enumerate(getattr(inputs, table)):
            for end in ("from_", "to"):
                if getattr(link, end) not in places:
                    raise refusal(f"{table}.{index}.{end}", "unknown_node", name=getattr(link, end))
            if link.from_ == link.to:
                raise refusal(f"{table}.{index}.to", "link_to_itself")
    points: dict[str, list[PumpPoint]] = {pump.id: [] for pump in inputs.pumps}
    for index, point in enumerate(inputs.pump_points):
        if point.pump not in points:
            raise refusal(f"pump_points.{index}.pump", "unknown_pump", name=point.pump)
        points[point.pump].append(point)
    if not to_fit:
        _check_hydraulics(inputs)
    pumps = (
        _pump(inputs, index, tuple(points[pump.id])) for index, pump in enumerate(inputs.pumps)
    )
    return Zone(inputs, tuple(pumps))


def _check_hydraulics(inputs: NetworkInput) -> None:
    sources = {place.id for place in inputs.places[len(inputs.nodes) :]}
    for index, link in enumerate(inputs.links):
        if link.resistance_s2_m5 is None and link.kind in ("pipe", "throttle"):
            raise refusal(f"links.{index}.resistance_s2_m5", "resistance_needed")
        if link.kind == "reducer" and link.to in sources:
            raise refusal(f"links.{index}.to", "reducer_into_source")
    tanks = {tank.id for tank in inputs.tanks}
    if len(tanks) == 1:
        tanks.add("")
    for index, pump in enumerate(inputs.pumps):
        if pump.on_level_m is not None and pump.control_tank not in tanks:
            raise refusal(f"pumps.{index}.control_tank", "control_tank_needed")
    all_links: list[Link | ZonePump] = [*inputs.links, *inputs.pumps]
    supplied = reached([(link.from_, link.to) for link in all_links], sources)
    if cut_off := [node.id for node in inputs.nodes if node.id not in supplied]:
        raise refusal("nodes", "cut_off", names=", ".join(cut_off[:MOST_NAMED]))


def _pump(inputs: NetworkInput, index: int, points: tuple[PumpPoint, ...]) -> Pump:
    given = inputs.pumps[index]
    if points and (given.curve or given.head_coefficients):
        raise refusal(f"pumps.{index}.id", "curve_twice")
    is_measured = given.measured_power or given.power_at_lift_m is not None
    given = replace(
        given,
        curve=given.curve or points,
        motor_efficiency_pct=100 if is_measured else given.motor_efficiency_pct,
    )
    if given.throttled:
        given = replace(given, min_speed_rpm=None, max_speed_rpm=None)

    def at_its_lift(curve: PumpCurve) -> PumpCurve:
        if given.power_at_lift_m is None:
            return curve
        return CurveAtLift(
            curve.head_coefficients,
            curve.power_coefficients,
            lift_m=given.power_at_lift_m,
            resistance=given.resistance_s2_m5 / LITRES_PER_M3**2,
        )

    return pump_from(
        given,
        part_load_losses=inputs.part_load_losses and not is_measured,
        field=f"pumps.{index}",
        read_as=at_its_lift,
    )
