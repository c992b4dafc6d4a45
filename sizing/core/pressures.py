"""The pressure chain from the supply to the highest tap, and the switch points."""

import math
from dataclasses import dataclass

from pumpcheck.core import water
from pumpcheck.core.fields import refusal
from pumpcheck.core.findings import exceeds
from pumpcheck.core.units import PA_PER_BAR
from sizing.core.inputs import BoosterInput

BAR_PER_M = 0.0981
NPSH_MARGIN_M = 0.5


@dataclass(frozen=True, kw_only=True)
class Pressures:
    needed_pressure_bar: float
    operating_pressure_bar: float
    meter_pressure_bar: float | None
    inlet_pressure_bar: float
    static_inlet_pressure_bar: float
    npsh_available_m: float


@dataclass(frozen=True)
class PressureStage:
    """The pressure switch of one duty pump."""

    cut_in_bar: float
    cut_out_bar: float


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All None where no booster is needed. Under speed control, cut-in is the set point.

    `stages` are in the order of starting. Cut-in and cut-out are those of the last.
    """

    cut_in_bar: float | None = None
    pump_head_m: float | None = None
    cut_out_bar: float | None = None
    precharge_bar: float | None = None
    stages: tuple[PressureStage, ...] = ()


def highest_cut_out_bar(settings: Settings) -> float | None:
    return settings.stages[0].cut_out_bar if settings.stages else settings.cut_out_bar


def npsh_available_m(
    *, inlet_pressure_bar: float, altitude_m: float, temperature_c: float
) -> float:
    """Return (p_atm + p_V − p_vapour) / (ρg), for water of up to 60 °C and a mean air pressure."""
    absolute_pa = water.air_pressure_pa(altitude_m) + inlet_pressure_bar * PA_PER_BAR
    at_temperature = water.Water(water.density_kg_m3(temperature_c))
    return at_temperature.head_m(absolute_pa - water.vapour_pressure_pa(temperature_c))


def pressure_chain(inputs: BoosterInput) -> Pressures:
    """Return the pressures at peak flow, after the Swiss building-services method.

    p_max = flow pressure + height + losses, rounded to 0.1 bar
    p_V = the reservoir's high level over the pump − fluctuation − losses, or −lift − loss
    """
    losses_bar = inputs.loss_pipes_bar + inputs.loss_appliances_bar + inputs.loss_reducer_bar
    needed_bar = inputs.flow_pressure_bar + inputs.height_m * BAR_PER_M + losses_bar

    meter_bar = None
    if inputs.inlet_pressure_bar is not None:
        field, inlet_bar = "inlet_pressure_bar", inputs.inlet_pressure_bar
        given_bar = inputs.static_inlet_pressure_bar
        static_bar = inlet_bar if given_bar is None else given_bar
        if static_bar < inlet_bar:
            raise refusal("static_inlet_pressure_bar", "static_below_flowing")
    elif inputs.suction_lift_m is not None:
        field, static_bar = "suction_lift_m", -inputs.suction_lift_m * BAR_PER_M
        inlet_bar = static_bar - inputs.loss_suction_pipe_bar
    else:
        field = "reservoir_level_m"
        fall_bar = ((inputs.reservoir_level_m or 0) - (inputs.meter_level_m or 0)) * BAR_PER_M
        drop_bar = inputs.meter_above_pump_m * BAR_PER_M
        meter_bar = fall_bar - mains_losses_bar(inputs)
        inlet_bar = meter_bar + drop_bar - inputs.loss_inlet_pipe_bar - inputs.loss_filter_bar
        static_bar = fall_bar + drop_bar

    npsh_m = npsh_available_m(
        inlet_pressure_bar=inlet_bar,
        altitude_m=inputs.altitude_m,
        temperature_c=inputs.water_temperature_c,
    )
    if npsh_m <= NPSH_MARGIN_M:
        code = "lift_impossible" if meter_bar is None else "mains_cannot_reach"
        lift_m = -inlet_bar / BAR_PER_M
        most_m = lift_m + npsh_m - NPSH_MARGIN_M
        raise refusal(field, code, lift_m=round(lift_m, 1), most_m=round(most_m, 1))
    return Pressures(
        needed_pressure_bar=needed_bar,
        # Half a step rounds up, as on paper, whatever floating point makes of it.
        operating_pressure_bar=math.floor(needed_bar * 10 + 0.5 + 1e-9) / 10,
        meter_pressure_bar=meter_bar,
        inlet_pressure_bar=inlet_bar,
        static_inlet_pressure_bar=static_bar,
        npsh_available_m=npsh_m,
    )


def mains_losses_bar(inputs: BoosterInput) -> float:
    return inputs.supply_fluctuation_bar + inputs.loss_service_pipe_bar + inputs.loss_meter_bar


def head_for(pressure_bar: float, pressures: Pressures) -> float:
    """Return H = (p − p_V) / 0.0981, the head at which the pump holds that pressure."""
    return (pressure_bar - pressures.inlet_pressure_bar) / BAR_PER_M


def switch_settings(inputs: BoosterInput, pressures: Pressures) -> Settings:
    """Return p_E = p_max + margin and p_A = p_E + differential, unless they are given.

    The Swiss building-services method asks for a margin of at least 0.5 bar, and a differential of
    1 to 1.5 bar. The step between the pumps of a cascade is assumed.
    """
    operating_bar, inlet_bar = pressures.operating_pressure_bar, pressures.inlet_pressure_bar
    if not exceeds(operating_bar, inlet_bar):
        return Settings()
    cut_in = inputs.cut_in_bar or round(operating_bar + inputs.cut_in_margin_bar, 9)
    if not exceeds(cut_in, inlet_bar):
        raise refusal("cut_in_bar", "cut_in_below_inlet", inlet_bar=round(inlet_bar, 2))
    head_m = head_for(cut_in, pressures)
    if inputs.control == "variable_speed":
        return Settings(cut_in_bar=cut_in, pump_head_m=head_m)

    cut_out = inputs.cut_out_bar or round(cut_in + inputs.switching_differential_bar, 9)
    if not exceeds(cut_out, cut_in):
        field = "cut_out_bar" if inputs.cut_out_bar else "switching_differential_bar"
        raise refusal(field, "cut_out_too_low", cut_in_bar=cut_in, cut_out_bar=cut_out)
    precharge = inputs.precharge_bar or operating_bar
    if not exceeds(cut_in, precharge):
        raise refusal(
            "precharge_bar", "precharge_too_high", cut_in_bar=cut_in, precharge_bar=precharge
        )
    # The last pump starts at cut-in, so that the highest tap is served at peak flow.
    raises_bar = [step * inputs.cascade_step_bar for step in reversed(range(inputs.duty_pumps))]
    return Settings(
        cut_in_bar=cut_in,
        pump_head_m=head_m,
        cut_out_bar=cut_out,
        precharge_bar=precharge,
        stages=tuple(
            PressureStage(round(cut_in + up, 9), round(cut_out + up, 9)) for up in raises_bar
        ),
    )
