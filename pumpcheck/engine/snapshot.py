"""An EPANET network at the start of its simulation."""

import epanet
import numpy as np

from pumpcheck.core.network.result import Place, Solution
from pumpcheck.core.series import Array
from pumpcheck.engine.project import EN, FIRST_ERROR, UNBALANCED, Project


def snapshot(project: Project) -> Solution:
    project.call("initH", EN.EN_INITFLOW)
    code = epanet.EN_runH(project.handle)[0]
    heads_m, demands = project.nodes(EN.EN_HEAD) * project.length_m, project.nodes(EN.EN_FULLDEMAND)
    cut_off = project.cut_off()

    ids, consumers, dead = project.node_ids, set(project.consumers), set(cut_off)
    kinds = dict.fromkeys(project.reservoirs, "reservoir") | dict.fromkeys(project.tanks, "tank")
    pressures_m, powers_kw = (
        heads_m - project.elevations_m,
        np.nan_to_num(project.links(EN.EN_ENERGY)),
    )
    states = project.links(EN.EN_PUMP_STATE)[project.pumps]
    holds = {
        "unbalanced": code == UNBALANCED or code >= FIRST_ERROR or not np.isfinite(heads_m).all(),
        "negative_pressure": (pressures_m[project.consumers] < 0).any(),
        "pump_off_curve": np.isin(states, (EN.EN_PUMP_XHEAD, EN.EN_PUMP_XFLOW)).any(),
    }

    def by_node(values: Array) -> dict[str, float | None]:
        return {
            name: None if at in dead or holds["unbalanced"] else float(values[at])
            for at, name in enumerate(ids)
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
        places={name: place(at) for at, name in enumerate(ids)},
        ends={
            name: (ids[start], ids[end])
            for name, (start, end) in zip(project.link_ids, project.ends, strict=True)
        },
        pumps=tuple(project.link_ids[link] for link in project.pumps),
        cut_off=tuple(ids[node] for node in cut_off if demands[node]),
        warnings=tuple(code for code in holds if holds[code]),
    )
