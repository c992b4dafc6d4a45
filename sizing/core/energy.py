"""A booster's energy over a load profile, under each control."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.pumps import Pump, typical_pump, with_converter
from pumpcheck.core.units import M3_H_PER_L_S, PERCENT
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import BAR_PER_M, Pressures, PressureStage, Settings
from sizing.core.tables import LoadRow

CONTROLS = ("pressure_switch", "constant", "follows_losses")
# The band is assumed: the draws may be this much smaller or larger than the profile says, and
# the efficiency is known to the first share from a pump's own curve, and else to the second.
DRAWS = (0.6, 1.4)
OWN_CURVE_SHARE, TYPICAL_SHAPE_SHARE = 0.05, 0.15


@dataclass(frozen=True, kw_only=True)
class ControlEnergy:
    control: str
    # The mean over the water that is pumped.
    pressure_rise_bar: float
    energy_kwh_a: float
    cost_a: float | None
    energy_kwh_a_low: float | None = None
    energy_kwh_a_high: float | None = None


@dataclass(frozen=True)
class Load:
    """What the building asks of the pumps, whichever they are."""

    inputs: BoosterInput
    profile: Sequence[LoadRow]
    pump_flow_l_s: float
    pressures: Pressures
    settings: Settings

    @property
    def control(self) -> str:
        is_switched = self.inputs.control == "pressure_switch"
        return "pressure_switch" if is_switched else self.inputs.set_point

    def shares(self, draws: float = 1) -> tuple[Array, Array]:
        """Those of the pump flow and of the time, each as a column."""
        flows, times = np.array([(row.flow_pct, row.time) for row in self.profile]).T[..., None]
        return np.minimum(draws * flows / PERCENT, 1), times / times.sum()

    def heads_m(self, control: str, flow_shares: Array) -> Array:
        cut_in = self.settings.cut_in_bar or 0
        held_bar = np.full_like(flow_shares, cut_in)
        if control == "pressure_switch":
            # In a cascade the first pump, which is set highest, delivers most of the water.
            unset = PressureStage(cut_in, cut_in + self.inputs.switching_differential_bar)
            first = next(iter(self.settings.stages), unset)
            held_bar[:] = (first.cut_in_bar + first.cut_out_bar) / 2
        elif control == "follows_losses":
            held_bar -= self.inputs.loss_pipes_bar * (1 - flow_shares**2)
        return np.maximum((held_bar - self.pressures.inlet_pressure_bar) / BAR_PER_M, 0)

    def kwh_m3(self, control: str, pump: Any, draws: float = 1) -> Array:
        """For a pump with its motor, or for many whose values are arrays. Infinite if one fails.

        On a pressure switch, a pump runs at full speed against the mean pressure. Under speed
        control, the fewest pumps that can deliver a flow share it.
        """
        shares, times = self.shares(draws)
        flows, heads = shares * self.pump_flow_l_s, self.heads_m(control, shares)
        with np.errstate(divide="ignore", invalid="ignore"):
            if control == "pressure_switch":
                own = pump.curve.flow_l_s(heads[0])
                found = pump.electrical_power_kw(own, 1.0) / (M3_H_PER_L_S * own)
            else:
                most = np.minimum(pump.curve.flow_l_s(heads), pump.max_flow_l_s)
                running = np.clip(np.ceil(flows / most), 1, self.inputs.duty_pumps)
                speeds = pump.curve.speeds_for(flows / running, heads)
                driven = with_converter(pump, min_speed=0, max_speed=1)
                powers = (heads > 0) * running * driven.electrical_power_kw(flows / running, speeds)
                found = (times * powers).sum(axis=0) / (M3_H_PER_L_S * (times * flows).sum())
        return np.where(found >= 0, found, np.inf)


def compare_controls(load: Load, own: Pump | None) -> tuple[ControlEnergy, ...]:
    inputs, volume_m3 = load.inputs, load.inputs.yearly_volume_m3
    if load.settings.cut_in_bar is None or volume_m3 is None:
        return ()
    shares, times = load.shares()
    compared = []
    for control in CONTROLS:
        heads_m = load.heads_m(control, shares)
        pump = replace(
            own or _typical(load, control), motor_efficiency=inputs.motor_efficiency_pct / PERCENT
        )
        kwh, *ends = (volume_m3 * load.kwh_m3(control, pump, each).item() for each in (1, *DRAWS))
        share = OWN_CURVE_SHARE if own else TYPICAL_SHAPE_SHARE
        if np.isfinite([kwh, *ends]).all():
            compared.append(
                ControlEnergy(
                    control=control,
                    pressure_rise_bar=BAR_PER_M
                    * float(np.average(heads_m, weights=times * shares)),
                    energy_kwh_a=kwh,
                    energy_kwh_a_low=(1 - share) * min(kwh, *ends),
                    energy_kwh_a_high=(1 + share) * max(kwh, *ends),
                    cost_a=None if inputs.price_per_kwh is None else kwh * inputs.price_per_kwh,
                )
            )
    return tuple(compared)


def _typical(load: Load, control: str) -> Pump:
    """Its best point is one pump's share of the peak flow, at the head that the control holds."""
    return typical_pump(
        flow_l_s=load.pump_flow_l_s / load.inputs.duty_pumps,
        head_m=load.heads_m(control, np.ones(1)).item(),
        efficiency=load.inputs.pump_efficiency_pct / PERCENT,
    )
