"""The optimum's plan as CSV. Each row holds from its time to the next."""

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.series import STEP_S
from pumpcheck.tools.lift_station.core.trace import Trace

_BLOCK = 50_000


def plan_csv(plan: Trace, clock_s: Array) -> bytes:
    task, types = plan.task, plan.task.plant.type_of
    offsets_s = np.arange(0, STEP_S, task.step_s)
    times = (clock_s[:, None] + offsets_s).ravel().round().astype("datetime64[s]")
    rated_rpm = np.array([task.plant.pumps[index].rated_speed_rpm for index in types])
    rpm = plan.speeds[:, types] * rated_rpm * plan.running
    table = np.column_stack([plan.level_m[:-1], task.inflow_l_s, plan.flow_l_s, plan.power_kw, rpm])

    speeds = [f"speed_{number}_rpm" for number in range(1, len(types) + 1)]
    parts = [",".join(["time", "level_m", "inflow_l_s", "flow_l_s", "power_kw", *speeds]) + "\n"]
    # Enough digits that a replay of the speeds does not drift from the levels.
    line = "%s" + ",%.9g" * table.shape[1] + "\n"
    for first in range(0, len(table), _BLOCK):
        rows = zip(
            times[first : first + _BLOCK].astype(str),
            table[first : first + _BLOCK].tolist(),
            strict=True,
        )
        parts.append("".join(line % (time, *row) for time, row in rows))
    return "".join(parts).encode()
