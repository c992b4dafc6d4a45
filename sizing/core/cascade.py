"""Each duty pump's worst cycle, over every steady draw and the inlet pressure's whole swing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.curves import Coefficients
from sizing.core.cycle import Cushion, Cycle, worst_stage_cycle
from sizing.core.pressures import Pressures, PressureStage
from sizing.core.pump import delivered_l_s, highest_starting_inlet_bar

TRIED_INLET_PRESSURES = 3


@dataclass(frozen=True)
class StageCycle:
    """With no `cycle`, no steady draw makes this pump start and stop."""

    inlet_pressure_bar: float
    cycle: Cycle | None

    @property
    def starts_per_hour(self) -> float:
        return self.cycle.starts_per_hour if self.cycle else 0.0


def simulate_stages(
    stages: Sequence[PressureStage],
    pump: Coefficients | float,
    pressures: Pressures,
    precharge_bar: float,
    volume_l: float,
) -> list[StageCycle]:
    """`pump` is one pump's curve, or its flow in l/s where no curve is known.

    At a steady draw only one pump starts and stops: those before it run on, the others rest.
    """

    def simulated(running: int, inlet_bar: float) -> StageCycle:
        def delivery(tank_bar: Array) -> Array:
            if isinstance(pump, tuple):
                return delivered_l_s(pump, tank_bar - inlet_bar)
            return np.full_like(tank_bar, pump)

        cushion = Cushion(precharge_bar, stages[running].cut_in_bar, stages[running].cut_out_bar)
        cycle = worst_stage_cycle(cushion, volume_l, delivery, running=running)
        return StageCycle(inlet_bar, cycle)

    def worst(running: int) -> StageCycle:
        highest_bar = highest_starting_inlet_bar(pressures, stages[running].cut_in_bar)
        tries = TRIED_INLET_PRESSURES if isinstance(pump, tuple) else 1
        inlets_bar = np.linspace(highest_bar, pressures.inlet_pressure_bar, tries).tolist()
        cycles = (simulated(running, inlet_bar) for inlet_bar in inlets_bar)
        return max(cycles, key=lambda stage: stage.starts_per_hour)

    return [worst(running) for running in range(len(stages))]
