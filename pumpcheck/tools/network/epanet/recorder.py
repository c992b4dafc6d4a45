"""Runs an open project through its time, and records each of EPANET's steps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import epanet
import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.tools.network.epanet.project import EN, FIRST_ERROR, UNBALANCED, Project

# A cut-off node's pressure is minus millions of metres, which would only confuse.
VACUUM_M = -10.0


@dataclass(frozen=True)
class Recording:
    """A row for each step, in the file's units."""

    times_s: Array
    is_unbalanced: Mask
    # A column for each node.
    heads: Array
    demands: Array
    # A column for each pump.
    flows: Array
    powers_kw: Array
    # For each further quantity that was asked for, a column for each pump, or each tank.
    of_pumps: Sequence[Array]
    of_tanks: Sequence[Array]


def record(
    project: Project,
    *,
    of_pumps: Sequence[int] = (),
    of_tanks: Sequence[int] = (),
    until_s: float = math.inf,
    steps_at_once: float = math.inf,
) -> Iterator[Recording]:
    """Yield the run in parts, so that a long one need not fit into the memory."""
    handle, rows, goes_on = project.handle, [], True
    pumps, tanks = [link + 1 for link in project.pumps], [node + 1 for node in project.tanks]
    link_value, node_value = epanet.EN_getlinkvalue, epanet.EN_getnodevalue
    pump_codes = (EN.EN_FLOW, EN.EN_ENERGY, *of_pumps)
    project.call("initH", EN.EN_INITFLOW)
    while goes_on:
        status, now_s = epanet.EN_runH(handle)
        rows.append(
            (
                now_s,
                status == UNBALANCED or status >= FIRST_ERROR,
                epanet.EN_getnodevalues(handle, EN.EN_HEAD)[1],
                epanet.EN_getnodevalues(handle, EN.EN_DEMAND)[1],
                *[[link_value(handle, pump, code)[1] for pump in pumps] for code in pump_codes],
                *[[node_value(handle, tank, code)[1] for tank in tanks] for code in of_tanks],
            )
        )
        goes_on = status < FIRST_ERROR and now_s < until_s and epanet.EN_nextH(handle)[1] > 0
        if len(rows) >= steps_at_once or not goes_on:
            times_s, is_unbalanced, heads, demands, flows, powers_kw, *further = (
                np.nan_to_num(np.array(column), copy=False) for column in zip(*rows, strict=True)
            )
            by_pump, by_tank = further[: len(of_pumps)], further[len(of_pumps) :]
            yield Recording(
                times_s, is_unbalanced, heads, demands, flows, powers_kw, by_pump, by_tank
            )
            rows = []
