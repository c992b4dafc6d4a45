"""A skeleton model's heads and flows, with its pumps at their stated speeds."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.fields import refusal
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import LITRES_PER_M3, SECONDS_PER_HOUR
from pumpcheck.tools.network.core.graph import reached
from pumpcheck.tools.network.core.inputs import Node, Reservoir, Tank
from pumpcheck.tools.network.core.newton import balance
from pumpcheck.tools.network.core.result import Place, Solution
from pumpcheck.tools.network.core.zone import MOST_NAMED, Zone

# Water that a node draws through closed links alone takes this much head, or more.
STARVED_M = -1e4
_KINDS = {Node: "node", Reservoir: "reservoir", Tank: "tank"}


def solve_zone(
    zone: Zone, demands: Array, speeds_rpm: Mapping[str, float] | None = None
) -> Solution:
    given, names = zone.given, list(zone.number)
    if speeds_rpm is None:
        speeds_rpm = {pump.id: pump.speed_rpm for pump in given.pumps}
    speeds = [speeds_rpm.get(pump.id, 0) / pump.rated_speed_rpm for pump in given.pumps]
    graph = zone.graph(given.pumps, [True] * len(given.pumps))
    laws = zone.laws(
        np.array([zone.pump_law(index, speed) for index, speed in enumerate(speeds)]).reshape(
            1, -1, 4
        )
    )

    def refuse_if_dry(is_dry: Mask) -> None:
        if dry := [names[index] for index in np.flatnonzero(is_dry & (demands > 0))]:
            raise refusal("nodes", "cut_off", names=", ".join(dry[:MOST_NAMED]))

    joined = reached(
        zip(graph.starts[laws.is_open[0]], graph.ends[laws.is_open[0]], strict=True),
        np.flatnonzero(~zone.is_free),
    )
    is_dead = ~np.isin(np.arange(len(names)), list(joined))
    refuse_if_dry(is_dead)
    found = balance(graph, laws, demands[None], zone.heads_m)
    heads_m, flows = found.heads_m[0], found.flows[0]
    refuse_if_dry((heads_m < STARVED_M) & (not found.is_open[0][laws.is_open[0]].all()))
    if not found.has_converged[0]:
        raise refusal("links", "unbalanced")

    running = [
        (given_pump.id, pump, float(flow * LITRES_PER_M3), speed)
        for given_pump, pump, flow, speed in zip(
            given.pumps, zone.pumps, flows[len(given.links) :], speeds, strict=True
        )
        if speed
    ]
    low_m, high_m = zone.head_limits_m
    pressures_m = heads_m - zone.elevations_m
    holds = {
        "negative_pressure": (pressures_m[demands > 0] < 0).any(),
        "head_outside_limits": ((heads_m < low_m - 0.005) | (heads_m > high_m + 0.005))[
            ~is_dead
        ].any(),
        "pump_off_curve": any(
            not pump.in_range(flow_l_s, speed, -1e-3) for _id, pump, flow_l_s, speed in running
        ),
    }
    links = [*(link.name for link in given.links), *(pump.id for pump in given.pumps)]

    def by_node(values: Array) -> dict[str, float | None]:
        return {
            name: None if is_dead[index] else float(values[index])
            for index, name in enumerate(names)
        }

    return replace(
        outline(zone),
        heads_m=by_node(heads_m),
        flows_m3_h=dict(
            zip(links, ((flows * SECONDS_PER_HOUR).round(4) + 0.0).tolist(), strict=True)
        ),
        pressures_m=by_node(pressures_m),
        powers_kw={
            name: float(pump.electrical_power_kw(flow_l_s, speed))
            for name, pump, flow_l_s, speed in running
        },
        total_demand_m3_h=float(demands.sum() * SECONDS_PER_HOUR),
        warnings=codes_that_hold(holds),
    )


def outline(zone: Zone) -> Solution:
    """What the model is made of, with nothing solved."""
    given = zone.given
    places = {
        place.id: Place(
            kind=_KINDS[type(place)],
            elevation_m=float(zone.elevations_m[index]),
            x=place.x,
            y=place.y,
            has_demand=bool(zone.demands[index]),
        )
        for index, place in enumerate(zone.given.places)
    }
    return Solution(
        heads_m={},
        flows_m3_h={},
        pressures_m={},
        powers_kw={},
        total_demand_m3_h=float(zone.demands.sum() * SECONDS_PER_HOUR),
        places=places,
        ends={link.name: (link.from_, link.to) for link in given.links}
        | {pump.id: (pump.from_, pump.to) for pump in given.pumps},
        pumps=tuple(pump.id for pump in given.pumps),
    )
