"""A schedule's terms, resolved against a project, in the project's own units."""

from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array, Values
from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.units import M3_H_PER_L_S
from pumpcheck.tools.network.epanet.messages import Terms
from pumpcheck.tools.network.epanet.project import EN, Project

# A tank this near its floor or brim is empty or full.
TOUCH_M = 0.001
# EPANET prices a pump by its lift, so one that lifts nothing, as round an open bypass, runs for
# free. Below this share of its shut-off head, the search and the saving charge it all the same:
RUN_OUT_LIFT = 0.05
# … as if it lifted this share, at this efficiency.
CHARGED_LIFT, CHARGED_EFFICIENCY = 0.3, 0.75


@dataclass(frozen=True)
class TankLimits:
    node: int
    floor: float
    low: float
    high: float
    start: float
    # It may touch its floor. Only one that may stay empty need not supply what is asked of it.
    may_run_empty: bool
    may_stay_empty: bool = False
    may_lose: float = 0.0
    # The level that its reserve asks for.
    reserve: float = -np.inf

    @property
    def least_at_end(self) -> float:
        return max(self.start - self.may_lose, self.low, self.reserve)


@dataclass(frozen=True)
class ScheduleLimits:
    """Heads are by node, flow ranges by place among the pumps, and volumes by reservoir."""

    lowest_heads: Array
    highest_heads: Array | None
    tanks: list[TankLimits]
    shut_off_heads: list[float]
    flow_ranges: dict[int, tuple[float, float]]
    volumes_m3: dict[int, float]


def limits_for(project: Project, terms: Terms) -> ScheduleLimits:
    junctions, reservoirs = (
        {project.node_ids[node]: node for node in nodes}
        for nodes in (project.junctions, project.reservoirs)
    )
    pumps = {project.link_ids[link]: index for index, link in enumerate(project.pumps)}

    pressures_m = np.full(len(project.node_ids), -np.inf)
    pressures_m[project.consumers] = terms.min_pressure_m or 0
    highest_m = np.full(len(project.node_ids), np.inf)
    for by_node, given in (
        (pressures_m, terms.usual_pressures_m | terms.node_pressures_m),
        (highest_m, terms.max_heads_m),
    ):
        by_node[[junctions[name] for name in given]] = list(given.values())
    relaxed_limits = {
        relaxed.where: relaxed for relaxed in terms.excused if relaxed.cause != "below_reserve"
    }
    for name in relaxed_limits.keys() & junctions.keys():
        allowed_m = relaxed_limits[name].allowed_m
        pressures_m[junctions[name]] = -np.inf if allowed_m is None else allowed_m

    def tank(node: int) -> TankLimits:
        floor, low, high, start = (
            project.call("getnodevalue", node + 1, code)
            for code in (EN.EN_ELEVATION, EN.EN_MINLEVEL, EN.EN_MAXLEVEL, EN.EN_TANKLEVEL)
        )
        starts_empty = (start - low) * project.length_m <= TOUCH_M
        strict = TankLimits(
            node, floor, low, high, start, may_run_empty=starts_empty or not terms.check_step_s
        )
        if (least_m := terms.least_levels_m.get(project.node_ids[node])) is not None:
            strict = replace(strict, may_run_empty=False, reserve=least_m / project.length_m)
        if not (relaxed := relaxed_limits.get(project.node_ids[node])):
            return strict
        may_lose = np.inf if relaxed.allowed_m is None else relaxed.allowed_m / project.length_m
        return replace(strict, may_stay_empty=relaxed.runs_empty_today, may_lose=may_lose)

    return ScheduleLimits(
        lowest_heads=(project.elevations_m + pressures_m) / project.length_m,
        highest_heads=highest_m / project.length_m if terms.max_heads_m else None,
        tanks=list(map(tank, project.tanks)),
        shut_off_heads=list(map(project.shut_off_head, project.pumps)),
        flow_ranges={
            pumps[name]: (low / project.flow_m3_h, high / project.flow_m3_h)
            for name, (low, high) in terms.flow_ranges_m3_h.items()
        },
        volumes_m3={reservoirs[name]: most for name, most in terms.daily_volumes_m3.items()},
    )


def run_out_kw(project: Project, flow: Values, shut_off_head: Values) -> Values:
    """Return P = ρ·g·Q · CHARGED_LIFT · H_shut-off / CHARGED_EFFICIENCY, from the file's units.

    It is assumed, for a pump that lifts next to nothing, which EPANET would run for free.
    """
    flow_l_s, head_m = flow * project.flow_m3_h / M3_H_PER_L_S, shut_off_head * project.length_m
    return KW_PER_L_S_AND_M * flow_l_s * head_m * CHARGED_LIFT / CHARGED_EFFICIENCY
