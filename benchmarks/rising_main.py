"""A day of transport in a 4.5 km main. Run with `python -m benchmarks.rising_main`."""

import sys

import numpy as np

from benchmarks.measuring import report
from harness.server import seconds
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.units import SECONDS_PER_DAY
from pumpcheck.tools.rising_main.core.transport import FlowSeries, Solids, Transport


def main() -> bool:
    pipe = Pipe(length_m=4500, diameter_m=0.6, roughness_m=0.00025)
    minutes = np.arange(1440)
    flow = FlowSeries(np.full(1440, 60.0), (minutes % 20 < 12) * (0.05 + minutes / 5000))
    solids = Solids(
        inflow_kg_m3=0.35,
        residual_kg_m3=0.15,
        settling_rate_per_s=0.0015,
        erosion_rate_kg_m_s_pa=0.008,
        critical_shear_pa=0.12,
    )

    def a_day(classes: int) -> float:
        return seconds(lambda: Transport(pipe, flow, [solids] * classes).advance(SECONDS_PER_DAY))

    met = [
        report("A day in 900 cells", a_day(1), 1, "s"),
        report("... with the four harsher variants beside it", a_day(5), 1, "s"),
    ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
