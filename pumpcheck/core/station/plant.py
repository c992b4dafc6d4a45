"""The station's hydraulics: H = static head − level + R_single·q² + R_common·(Σq)²."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pumpcheck.core.fields import refusal
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.pumps import Pump, pump_from
from pumpcheck.core.series import Array
from pumpcheck.core.station.inputs import PipeInput, StationInput
from pumpcheck.core.units import LITRES_PER_M3, MAINS_FREQUENCY_HZ, MM_PER_M

# How many pumps of each type run.
Counts = tuple[int, ...]

_HALVINGS = 32


@dataclass(frozen=True)
class Sump:
    """Volume against level, as a fine table."""

    levels_m: Array
    volumes_m3: Array

    def volume_m3(self, level_m: Any) -> Any:
        return np.interp(level_m, self.levels_m, self.volumes_m3)

    def level_m(self, volume_m3: Any) -> Any:
        return np.interp(volume_m3, self.volumes_m3, self.levels_m)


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

    def without_converters(self) -> "Plant":
        return replace(self, pumps=tuple(pump.without_converter() for pump in self.pumps))

    def head_m(self, level_m: Any, flow_l_s: Any, total_l_s: Any) -> Any:
        single, common = self._resistances
        return self.static_head_m - level_m + single * flow_l_s**2 + common * total_l_s**2

    def flows_l_s(
        self, counts: Sequence[Any], speeds: Sequence[Any], level_m: Any, types: Sequence[int] = ()
    ) -> list[Any]:
        """Return the flow of one pump of each group. Without `types`, the groups are the types."""
        curves = [self.pumps[index].curve for index in types or range(len(self.pumps))]
        single, common = self._resistances
        lift_m = self.static_head_m - level_m
        if sum(bool(np.any(count)) for count in counts) <= 1:
            return [
                curve.flow_l_s(lift_m, speed, single + common * count**2) * (count > 0)
                for curve, count, speed in zip(curves, counts, speeds, strict=True)
            ]

        def against(total_l_s: Any) -> tuple[list[Any], Any]:
            flows = [
                curve.flow_l_s(lift_m + common * total_l_s**2, speed, single) * (count > 0)
                for curve, count, speed in zip(curves, counts, speeds, strict=True)
            ]
            return flows, sum(count * flow for count, flow in zip(counts, flows, strict=True))

        low: Any = 0.0
        high = against(0.0)[1]
        for _ in range(_HALVINGS if common else 0):
            middle = (low + high) / 2
            is_more = against(middle)[1] > middle
            low, high = np.where(is_more, middle, low), np.where(is_more, high, middle)
        return against(high)[0]

    def one_step_flows_l_s(
        self, counts: Counts, speeds: Sequence[float], level_m: float
    ) -> list[float]:
        """`flows_l_s` for plain numbers. Step-by-step simulations need its speed."""
        single, common = self._resistances
        lift_m, flows = self.static_head_m - level_m, [0.0] * len(counts)
        running = [index for index, count in enumerate(counts) if count]
        if len(running) == 1:
            [at] = running
            resistance = single + common * counts[at] ** 2
            flows[at] = self.pumps[at].curve.one_flow_l_s(lift_m, speeds[at], resistance)
            return flows

        def against(total_l_s: float) -> float:
            head_m = lift_m + common * total_l_s * total_l_s
            for at in running:
                flows[at] = self.pumps[at].curve.one_flow_l_s(head_m, speeds[at], single)
            return sum(counts[at] * flows[at] for at in running)

        low, high = 0.0, against(0.0)
        for _ in range(_HALVINGS if common and running else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if against(middle) > middle else (low, middle)
        return flows

    def power_kw(
        self,
        counts: Sequence[Any],
        speeds: Sequence[Any],
        flows: Sequence[Any],
        types: Sequence[int] = (),
    ) -> Any:
        pumps = [self.pumps[index] for index in types or range(len(self.pumps))]
        groups = zip(pumps, counts, speeds, flows, strict=True)
        return self.power_factor * sum(
            n * pump.electrical_power_kw(q, s) for pump, n, s, q in groups
        )

    @cached_property
    def _resistances(self) -> tuple[float, float]:
        """Both for flows in l/s."""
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

    typical_m3_s = max((p.min_flow_l_s + p.max_flow_l_s) / 2 for p in pumps) / LITRES_PER_M3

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
        sump=_sump(inputs),
        static_head_m=inputs.static_head_m,
        single_resistance_s2_m5=resistance(inputs.single_resistance_s2_m5, inputs.single_pipe),
        common_resistance_s2_m5=resistance(inputs.common_resistance_s2_m5, inputs.common_pipe),
    )


def _sump(inputs: StationInput) -> Sump:
    # It reaches past the band, since logs and runaway scenarios do.
    top_m = 2 * inputs.max_level_m + 100
    if inputs.sump_area_m2:
        levels = np.array([-100, top_m])
        return Sump(levels, levels * inputs.sump_area_m2)
    levels = np.concatenate(
        [[-100], np.linspace(0, inputs.sump_areas[-1].level_m + 0.01, 500), [top_m + 1]]
    )
    table = np.array([[row.level_m, row.area_m2] for row in inputs.sump_areas])
    areas = np.interp((levels[:-1] + levels[1:]) / 2, table[:, 0], table[:, 1])
    return Sump(levels, np.concatenate([[0], np.cumsum(areas * np.diff(levels))]))
