"""Pressure loggers' files for the zone of the cases."""

from datetime import datetime, timedelta

import numpy as np

from pumpcheck.tools.network.core.solve import solve_zone
from tests.support import case
from tests.tools.network.support import written, zone

MODEL = zone()
NODES, PUMPS = ([each.id for each in some] for some in (MODEL.given.nodes, MODEL.given.pumps))


def readings(count, noise):
    """States of the zone whose single demands stray from their shares by up to `noise`."""
    random = np.random.default_rng(5)
    for _ in range(count):
        demands = (
            MODEL.demands
            * random.uniform(0.4, 1)
            * random.uniform(1 - noise, 1 + noise, len(MODEL.demands))
        )
        speeds = {"P2": 1400, "P5": 1400, str(random.choice(["P7", "P8", "P9", "P4"])): 1475}
        yield solve_zone(MODEL, demands, speeds), demands * 3600


def log(folder, count=60, noise=0.5, metered=(), name="log.csv"):
    rows = [
        [
            "time",
            *(f"pressure_{node}_m" for node in NODES),
            *(f"flow_{pump}_m3_h" for pump in PUMPS),
            *(f"demand_{node}_m3_h" for node in metered),
        ]
    ]
    for hour, (state, demands) in enumerate(readings(count, noise)):
        rows.append(
            [
                datetime(2025, 5, 1) + timedelta(hours=hour),
                *map(state.heads_m.get, NODES),
                *map(state.flows_m3_h.get, PUMPS),
                *(demands[NODES.index(node)] for node in metered),
            ]
        )
    return written(folder, name, "\n".join(",".join(map(str, row)) for row in rows))


def bare_zone(folder, **changes):
    links = [{"from": each["from"], "to": each["to"]} for each in case("network", "zone")["links"]]
    return written(folder, "zone.json", case("network", "zone", links=links, **changes))
