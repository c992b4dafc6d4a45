"""The tank's gas cushion by Boyle's law, followed through each duty pump's worst cycle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.curves import Coefficients
from pumpcheck.core.units import SECONDS_PER_HOUR
from sizing.core.pressures import Pressures, PressureStage
from sizing.core.pump import delivered_l_s, highest_starting_inlet_bar

# The method takes absolute pressure as gauge plus one.
ATMOSPHERE_BAR = 1.0
SLICES = 40
TRIED_DRAWS = 99

# The pump's flow in l/s at each tank pressure in bar.
Delivery = Callable[[Array], Array]
TRIED_INLET_PRESSURES = 3


@dataclass(frozen=True)
class Cushion:
    """The gas behind the membrane: p · V stays the same, with p absolute (Boyle's law).

    As the Swiss building-services method takes it: at constant temperature, and above the
    precharge.
    """

    precharge_bar: float
    cut_in_bar: float
    cut_out_bar: float

    def water_share(self, pressure_bar: float) -> float:
        """Return 1 − p_pre / p, the share of the tank that holds water at a pressure."""
        return 1 - (self.precharge_bar + ATMOSPHERE_BAR) / (pressure_bar + ATMOSPHERE_BAR)

    @property
    def useful_share(self) -> float:
        """V_N / V_B = p_pre · (p_A − p_E) / (p_A · p_E), all absolute."""
        return self.water_share(self.cut_out_bar) - self.water_share(self.cut_in_bar)

    def pressures_bar(self, water_shares: Array) -> Array:
        return (self.precharge_bar + ATMOSPHERE_BAR) / (1 - water_shares) - ATMOSPHERE_BAR


@dataclass(frozen=True)
class Cycle:
    draw_l_s: float
    times_s: tuple[float, ...]
    pressures_bar: tuple[float, ...]

    @property
    def starts_per_hour(self) -> float:
        return SECONDS_PER_HOUR / self.times_s[-1]


def worst_stage_cycle(
    cushion: Cushion, volume_l: float, delivery: Delivery, *, running: int
) -> Cycle | None:
    """The same for a pump that starts and stops while `running` equal ones run on.

    Each slice of the volume takes ΔV / |pumped − drawn|. Our own, for a draw that stays steady.
    None where no steady draw does that: it stays off, or once started it stays on.
    """
    ends = (cushion.water_share(cushion.cut_in_bar), cushion.water_share(cushion.cut_out_bar))
    shares = np.linspace(*ends, SLICES + 1)
    slice_l = volume_l * cushion.useful_share / SLICES
    flows = delivery(cushion.pressures_bar((shares[:-1] + shares[1:]) / 2))

    # At a smaller draw the others hold the pressure. At a larger one it never reaches cut-out.
    least_l_s, most_l_s = running * flows.max(), (running + 1) * flows.min()
    if running and most_l_s - least_l_s < 1e-9 * most_l_s:
        return None
    draws = np.linspace(least_l_s, most_l_s, TRIED_DRAWS + 2)[1:-1, None]
    filling_s = slice_l / ((running + 1) * flows - draws)
    emptying_s = slice_l / (draws - running * flows[::-1])
    durations_s = np.hstack([filling_s, emptying_s])
    worst = durations_s.sum(axis=1).argmin()
    pressures = cushion.pressures_bar(np.concatenate([shares, shares[-2::-1]]))
    return Cycle(
        draw_l_s=float(draws[worst, 0]),
        times_s=(0.0, *durations_s[worst].cumsum().tolist()),
        pressures_bar=tuple(pressures.tolist()),
    )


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
