"""The station's hydraulics: H = static head − level + R_single·q² + R_common·(Σq)².

After Kramer (ETH Zurich, 2015), for parallel pumps with check valves in steady flow. Resistances
are constant: those from pipe sizes are taken at the middle of the largest pump's flow range.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from pumpcheck.core.arrays import Array, Values
from pumpcheck.core.fields import refusal
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.pumps import Pump, pump_from
from pumpcheck.core.units import LITRES_PER_M3, MAINS_FREQUENCY_HZ, MM_PER_M
from pumpcheck.tools.lift_station.core.inputs import PipeInput, StationInput

_LEAST_AREA_M2 = 0.2
_MOST_TRIES = 40
_FLOW_TOLERANCE_L_S = 1e-7


@dataclass(frozen=True)
class Sump:
    """Volume against level, as a fine table."""

    levels_m: Array
    volumes_m3: Array

    def volume_m3(self, level_m: Values) -> Values:
        return cast(Values, np.interp(level_m, self.levels_m, self.volumes_m3))

    def level_m(self, volume_m3: Values) -> Values:
        return cast(Values, np.interp(volume_m3, self.volumes_m3, self.levels_m))


def sump_from(inputs: StationInput) -> Sump:
    # It reaches past the band, since logs and runaway scenarios do.
    top_m = 2 * inputs.max_level_m + 100
    if inputs.sump_area_m2:
        levels = np.array([-100, top_m])
        return Sump(levels, levels * inputs.sump_area_m2)
    if inputs.sump_volumes:
        heights, volumes = np.array([[row.level_m, row.volume_m3] for row in inputs.sump_volumes]).T
        areas = np.maximum(np.diff(volumes) / np.diff(heights), _LEAST_AREA_M2)
        levels = np.concatenate([[-100], heights[1:-1], [top_m + 1]])
        return Sump(levels, np.concatenate([[0], np.cumsum(areas * np.diff(levels))]))
    levels = np.concatenate(
        [[-100], np.linspace(0, inputs.sump_areas[-1].level_m + 0.01, 500), [top_m + 1]]
    )
    table = np.array([[row.level_m, row.area_m2] for row in inputs.sump_areas])
    areas = np.interp((levels[:-1] + levels[1:]) / 2, table[:, 0], table[:, 1])
    return Sump(levels, np.concatenate([[0], np.cumsum(areas * np.diff(levels))]))


def balanced_totals_l_s(delivered: Callable[[float | Array], Array]) -> Array:
    """Return the flows in the common pipe against which the pumps deliver just those flows.

    By the Illinois method: a secant that keeps the root between its two points.
    """
    kept: float | Array = 0.0
    latest = kept_surplus = delivered(0.0)
    surplus = delivered(latest) - latest
    for _ in range(_MOST_TRIES):
        is_open = np.abs(surplus) >= _FLOW_TOLERANCE_L_S
        if not is_open.any():
            break
        step = surplus * (latest - kept) / np.where(is_open, surplus - kept_surplus, np.inf)
        guess = latest - step
        guess_surplus = delivered(guess) - guess
        has_crossed = guess_surplus * surplus < 0
        kept = np.where(has_crossed, latest, kept)
        kept_surplus = np.where(has_crossed, surplus, kept_surplus / 2)
        latest, surplus = guess, guess_surplus
    return latest


# How many pumps of each type run.
Counts = tuple[int, ...]


@dataclass(frozen=True)
class Points:
    """Indexed by [end of the level cell, cell, choice]. Speeds add an axis for the pump type."""

    speeds: Array
    flow_l_s: Array
    power_kw: Array  # infinite where there is no such point


@dataclass(frozen=True, kw_only=True)
class Plant:
    pumps: tuple[Pump, ...]
    sump: Sump
    static_head_m: float
    single_resistance_s2_m5: float
    common_resistance_s2_m5: float
    power_factor: float = 1.0

    @cached_property
    def type_of(self) -> list[int]:
        """The type of each single pump, in the order of their numbers."""
        return [index for index, pump in enumerate(self.pumps) for _ in range(pump.count)]

    @cached_property
    def known_points(self) -> dict[tuple[Counts, bytes, int], Points]:
        """Operating points that were worked out before. A study asks for the same ones often."""
        return {}

    def flow_alone_l_s(self, pump_type: int, speed: float, level_m: float) -> float:
        lift_m = self.static_head_m - level_m
        return self.pumps[pump_type].curve.one_flow_l_s(
            lift_m, speed, sum(self.resistances_for_l_s)
        )

    def without_converters(self) -> "Plant":
        return replace(self, pumps=tuple(pump.without_converter() for pump in self.pumps))

    def head_m(self, level_m: Values | float, flow_l_s: Values, total_l_s: Values) -> Values:
        single, common = self.resistances_for_l_s
        return self.static_head_m - level_m + single * flow_l_s**2 + common * total_l_s**2

    def flows_l_s(
        self,
        counts: Sequence[int | Array],
        speeds: Sequence[float | Array],
        level_m: Array,
        types: Sequence[int] = (),
    ) -> list[Array]:
        """Return the flow of one pump of each group. Without `types`, the groups are the types."""
        curves = [self.pumps[index].curve for index in types or range(len(self.pumps))]
        single, common = self.resistances_for_l_s
        lift_m = self.static_head_m - level_m
        if sum(bool(np.any(count)) for count in counts) <= 1:
            return [
                np.where(count > 0, curve.flow_l_s(lift_m, speed, single + common * count**2), 0.0)
                for curve, count, speed in zip(curves, counts, speeds, strict=True)
            ]

        def against(total_l_s: float | Array) -> tuple[list[Array], Array]:
            head_m = lift_m + common * total_l_s**2
            flows = [
                np.where(count > 0, curve.flow_l_s(head_m, speed, single), 0.0)
                for curve, count, speed in zip(curves, counts, speeds, strict=True)
            ]
            total = sum(count * flow for count, flow in zip(counts, flows, strict=True))
            return flows, np.asarray(total)

        if not common:
            return against(0.0)[0]
        return against(balanced_totals_l_s(lambda total_l_s: against(total_l_s)[1]))[0]

    def power_kw(
        self,
        counts: Sequence[int | Values],
        speeds: Sequence[float | Values],
        flows: Sequence[Values],
        types: Sequence[int] = (),
    ) -> Values:
        """Return P = power factor · Σ n · P_el(q, s) over the groups."""
        pumps = [self.pumps[index] for index in types or range(len(self.pumps))]
        groups = zip(pumps, counts, speeds, flows, strict=True)
        powers_kw = [
            count * pump.electrical_power_kw(flow, speed) for pump, count, speed, flow in groups
        ]
        return self.power_factor * sum(powers_kw[1:], start=powers_kw[0])

    @cached_property
    def resistances_for_l_s(self) -> tuple[float, float]:
        scale = LITRES_PER_M3**2
        return self.single_resistance_s2_m5 / scale, self.common_resistance_s2_m5 / scale


def plant_from(inputs: StationInput) -> Plant:
    pumps = tuple(
        pump_from(pump, part_load_losses=inputs.part_load_losses, field=f"pumps.{index}")
        for index, pump in enumerate(inputs.pumps)
    )
    if inputs.min_frequency_hz:
        lowest = inputs.min_frequency_hz / MAINS_FREQUENCY_HZ
        if any(lowest > pump.max_speed + 1e-9 for pump in pumps):
            raise refusal("min_frequency_hz", "above_top_speed")
        pumps = tuple(replace(pump, min_speed=max(pump.min_speed, lowest)) for pump in pumps)

    typical_m3_s = (
        max((pump.min_flow_l_s + pump.max_flow_l_s) / 2 for pump in pumps) / LITRES_PER_M3
    )

    def resistance(given: float | None, pipe: PipeInput | None) -> float:
        if pipe is None:
            return given or 0.0
        friction = Pipe(
            length_m=pipe.length_m,
            diameter_m=pipe.diameter_mm / MM_PER_M,
            roughness_m=inputs.roughness_mm / MM_PER_M,
            loss_coefficient=pipe.loss_coefficient,
        )
        return float(friction.head_loss_m(typical_m3_s) / typical_m3_s**2)

    return Plant(
        pumps=pumps,
        sump=sump_from(inputs),
        static_head_m=inputs.static_head_m,
        single_resistance_s2_m5=resistance(inputs.single_resistance_s2_m5, inputs.single_pipe),
        common_resistance_s2_m5=resistance(inputs.common_resistance_s2_m5, inputs.common_pipe),
    )
