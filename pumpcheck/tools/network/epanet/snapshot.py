"""An EPANET network at the start of its simulation."""

import epanet
import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.tools.network.core.result import Place, Solution
from pumpcheck.tools.network.epanet.project import EN, FIRST_ERROR, UNBALANCED, Project

# EPANET meets every demand, even through a valve that cannot pass it, and lets the head go to any
# value. No real head lies this far from those of the sources.
MOST_BELOW_SOURCES_M, MOST_ABOVE_SOURCES_M = 1000, 5000
# EPANET holds an efficiency at 1 % or more.
LEAST_EFFICIENCY = 0.0101


def snapshot(project: Project) -> Solution:
    consumers = set(project.consumers)
    code = _solve(project)
    cut_off, demands = project.cut_off(), project.nodes(EN.EN_FULLDEMAND)
    if dry := [node for node in cut_off if demands[node]]:
        # Their water would flow through closed links, and lower the heads of the rest.
        _drop_demands(project, dry)
        code, demands = _solve(project), project.nodes(EN.EN_FULLDEMAND)
        cut_off = [*cut_off, *project.cut_off()]
    heads_m = project.nodes(EN.EN_HEAD) * project.length_m
    blocking = _blocking_links(project, heads_m, cut_off)

    ids, dead = project.node_ids, set(cut_off)
    supplied = [node for node in project.consumers if node not in dead]
    kinds = dict.fromkeys(project.reservoirs, "reservoir") | dict.fromkeys(project.tanks, "tank")
    pressures_m, powers_kw = (
        heads_m - project.elevations_m,
        np.nan_to_num(project.links(EN.EN_ENERGY)),
    )
    states = project.links(EN.EN_PUMP_STATE)[project.pumps]
    efficiencies = project.links(EN.EN_PUMP_EFFIC)[project.pumps]
    holds = {
        "unbalanced": code == UNBALANCED
        or code >= FIRST_ERROR
        or not np.isfinite(heads_m).all()
        or blocking,
        "nodes_cut_off": dry,
        "negative_pressure": (pressures_m[supplied] < 0).any(),
        "efficiency_near_zero": (
            (powers_kw[project.pumps] > 0) & (efficiencies < LEAST_EFFICIENCY)
        ).any(),
        "pump_off_curve": np.isin(states, (EN.EN_PUMP_XHEAD, EN.EN_PUMP_XFLOW)).any(),
    }

    def by_node(values: Array) -> dict[str, float | None]:
        return {
            name: None if index in dead or holds["unbalanced"] else float(values[index])
            for index, name in enumerate(ids)
        }

    def place(node: int) -> Place:
        x, y = project.place(node) or (None, None)
        return Place(
            kind=kinds.get(node, "node"),
            elevation_m=float(project.elevations_m[node]),
            x=x,
            y=y,
            has_demand=node in consumers,
        )

    return Solution(
        heads_m=by_node(heads_m),
        flows_m3_h=dict(
            zip(
                project.link_ids,
                np.nan_to_num(project.links(EN.EN_FLOW) * project.flow_m3_h).tolist(),
                strict=True,
            )
        ),
        pressures_m=by_node(pressures_m),
        powers_kw={project.link_ids[link]: float(powers_kw[link]) for link in project.pumps},
        total_demand_m3_h=float(demands[project.junctions].sum() * project.flow_m3_h),
        places={name: place(index) for index, name in enumerate(ids)},
        ends={
            name: (ids[start], ids[end])
            for name, (start, end) in zip(project.link_ids, project.ends, strict=True)
        },
        pumps=tuple(project.link_ids[link] for link in project.pumps),
        cut_off=tuple(ids[node] for node in dry),
        blocking_links=tuple(project.link_ids[link] for link in blocking),
        warnings=codes_that_hold(holds),
    )


def _solve(project: Project) -> int:
    project.call("initH", EN.EN_INITFLOW)
    return int(epanet.EN_runH(project.handle)[0])


def _drop_demands(project: Project, nodes: list[int]) -> None:
    for node in nodes:
        for category in range(project.call("getnumdemands", node + 1)):
            project.call("setbasedemand", node + 1, category + 1, 0.0)


def _blocking_links(project: Project, heads_m: Array, cut_off: list[int]) -> list[int]:
    """Where heads have run away, return the open links that lose the most."""
    sources_m = heads_m[[*project.reservoirs, *project.tanks]]
    supplied_m = np.delete(heads_m, cut_off)
    if not (
        supplied_m.min() < sources_m.min() - MOST_BELOW_SOURCES_M
        or supplied_m.max() > sources_m.max() + MOST_ABOVE_SOURCES_M
    ):
        return []
    starts, ends = np.array(project.ends).T
    counts = (project.links(EN.EN_STATUS) > 0) & ~np.isin(starts, cut_off)
    losses_m = np.abs(heads_m[starts] - heads_m[ends]) * counts
    return [int(link) for link in np.flatnonzero(losses_m >= losses_m.max() / 2)]
