"""The membrane tank: how large, and which trade sizes make it up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from pumpcheck.core.findings import exceeds
from pumpcheck.core.units import SECONDS_PER_HOUR
from sizing.core.cycle import Cushion, Cycle, StageCycle, simulate_stages
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import Pressures, PressureStage, Settings
from sizing.core.pump import PumpPoints

INSPECTION_LIMIT_BAR_L = 3000

# Each size in litres with how many of it.
Parts = tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Vessel:
    count: int
    volume_l: float


@dataclass(frozen=True, kw_only=True)
class VesselSet:
    vessels: tuple[Vessel, ...]
    volume_l: float
    starts_per_hour: float
    inspection_required: bool


@dataclass(frozen=True, kw_only=True)
class MembraneTank:
    """Empty without a pressure switch. The first of `vessel_sets` is the one to order."""

    useful_volume_l: float | None = None
    required_volume_l: float | None = None
    curve_required_volume_l: float | None = None
    vessel_volume_l: float | None = None
    inspection_required: bool | None = None
    vessel_sets: tuple[VesselSet, ...] = ()
    simulated_starts_per_hour: float | None = None
    cycle: Cycle | None = None
    # Where `cycle`, the worst of all, occurs. Pumps count from 1.
    cycle_pump: int | None = None
    cycle_inlet_pressure_bar: float | None = None
    stage_starts_per_hour: tuple[float, ...] = ()


def useful_volume_l(*, flow_l_s: float, starts_per_hour: float) -> float:
    """Return V_N = 3600 · V_P / (4 Z). Starts peak when the draw is half the pump's flow.

    From the Swiss building-services method, for a pump of constant flow and 10 to 30 starts an
    hour.
    """
    return SECONDS_PER_HOUR * flow_l_s / (4 * starts_per_hour)


def size_tank(
    inputs: BoosterInput,
    sizes_l: Sequence[float],
    pump_flow_l_s: float,
    pressures: Pressures,
    settings: Settings,
    points: PumpPoints,
) -> MembraneTank:
    """Return V_B = p_A · p_E · V_N / ((p_A − p_E) · p_pre), all absolute, and tanks that hold it.

    From the Swiss building-services method, for a precharge below cut-in. We enlarge the tank where
    the pump's curve, at the highest inlet pressure, would start it too often.
    """
    if not (settings.cut_in_bar and settings.cut_out_bar and settings.precharge_bar):
        return MembraneTank()
    precharge_bar, share_l_s = settings.precharge_bar, pump_flow_l_s / inputs.duty_pumps
    stages = settings.stages or (PressureStage(settings.cut_in_bar, settings.cut_out_bar),)
    # The first pump switches at the highest pressures, between which the tank stores least.
    cushion = Cushion(precharge_bar, stages[0].cut_in_bar, stages[0].cut_out_bar)

    def simulated(volume_l: float) -> list[StageCycle]:
        pump = points.head_coefficients or share_l_s
        return simulate_stages(stages, pump, pressures, precharge_bar, volume_l)

    # Starts fall in proportion to the volume, so those of a one-litre tank give them all.
    flow_l_s = points.high_inlet_mean_flow_l_s or points.mean_flow_l_s or share_l_s
    starts_of_a_litre = max(
        useful_volume_l(flow_l_s=flow_l_s, starts_per_hour=1) / cushion.useful_share,
        *(stage.starts_per_hour for stage in simulated(1)),
    )
    useful_l = inputs.useful_volume_l or useful_volume_l(
        flow_l_s=share_l_s, starts_per_hour=inputs.starts_per_hour
    )
    required_l = useful_l / cushion.useful_share
    curve_required_l = starts_of_a_litre / inputs.starts_per_hour if points.mean_flow_l_s else None
    wanted_l = required_l if inputs.useful_volume_l else max(required_l, curve_required_l or 0)

    def needs_inspection(size_l: float) -> bool:
        return exceeds(size_l * inputs.vessel_rating_bar, INSPECTION_LIMIT_BAR_L)

    exempt_l = [size for size in sizes_l if not needs_inspection(size)]
    sets = [
        VesselSet(
            vessels=tuple(Vessel(*part) for part in parts),
            volume_l=_litres(parts),
            starts_per_hour=starts_of_a_litre / _litres(parts),
            inspection_required=any(needs_inspection(size) for _count, size in parts),
        )
        for parts in dict.fromkeys(_combinations(wanted_l, sizes_l, exempt_l))
    ]
    chosen = sets[0]
    cycles = simulated(chosen.volume_l)
    worst = max(cycles, key=lambda stage: stage.starts_per_hour)
    return MembraneTank(
        useful_volume_l=useful_l,
        required_volume_l=required_l,
        curve_required_volume_l=curve_required_l,
        vessel_volume_l=chosen.volume_l if chosen.vessels[0].count == 1 else None,
        inspection_required=chosen.inspection_required,
        vessel_sets=tuple(sets),
        simulated_starts_per_hour=worst.starts_per_hour,
        cycle=worst.cycle,
        cycle_pump=cycles.index(worst) + 1,
        cycle_inlet_pressure_bar=worst.inlet_pressure_bar,
        stage_starts_per_hour=tuple(stage.starts_per_hour for stage in cycles),
    )


def surge_tank_l(flow_l_s: float, set_point_bar: float, sizes_l: Sequence[float]) -> float:
    """Return the trade size for one speed-controlled pump of this flow. The rule is assumed.

    Below a tenth of its flow the pump starts and stops, within 0.5 bar above the set point and at
    most 30 times an hour. The tank is precharged to 0.9 of the set point.
    """
    cushion = Cushion(0.9 * set_point_bar, set_point_bar, set_point_bar + 0.5)
    wanted_l = useful_volume_l(flow_l_s=flow_l_s / 10, starts_per_hour=30) / cushion.useful_share
    return min((size for size in sizes_l if size >= wanted_l), default=math.ceil(wanted_l))


def _litres(parts: Parts) -> float:
    return sum(count * size for count, size in parts)


def _combinations(
    wanted_l: float, sizes_l: Sequence[float], exempt_l: Sequence[float]
) -> Iterator[Parts]:
    """Yield the fewest equal tanks, then sets of more, then a set that needs no inspection."""

    def fewest(sizes: Sequence[float]) -> int:
        return max(math.ceil(wanted_l / max(sizes) - 1e-9), 1)

    def smallest(count: int, sizes: Sequence[float]) -> Parts:
        enough = (size for size in sizes if not exceeds(wanted_l / count, size))
        return ((count, min(enough, default=max(sizes))),)

    least = fewest(sizes_l)
    first = smallest(least, sizes_l)
    yield first
    if first[0][1] > min(sizes_l):
        # Tanks of very different sizes are no sensible pair.
        pairs = [
            ((1, small), (1, large))
            for small, large in combinations(sizes_l, 2)
            if large < wanted_l <= small + large and large <= 2 * small
        ]
        yield from sorted(pairs, key=_litres)[:1]
        yield smallest(least + 1, sizes_l)
        yield smallest(least + 2, sizes_l)
    if exempt_l:
        yield smallest(fewest(exempt_l), exempt_l)
