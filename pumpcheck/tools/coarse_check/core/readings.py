"""Flow, head and power from what was read off gauges, tanks and meters."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.fields import refusal
from pumpcheck.core.findings import exceeds
from pumpcheck.core.nameplate import FLOW_LIMITS, HEAD_LIMITS, POWER_LIMITS
from pumpcheck.core.units import LITRES_PER_M3, MM_PER_M, PA_PER_BAR, PERCENT, SECONDS_PER_HOUR
from pumpcheck.core.water import Water
from pumpcheck.tools.coarse_check.core.inputs import AuditInput

PowerMeter = Literal["power_meter", "pulses", "energy_meter"]

SMALLEST_LEVEL_CHANGE_M = 0.0005
_MOST_DECIMALS_ON_A_METER = 4


@dataclass(frozen=True, kw_only=True)
class MeasuredFlow:
    """The defaults serve results of release 1.0.0, whose flow stands in their inputs."""

    flow_l_s: float = 0.0
    flow_source: Literal["given", "tank", "water_meter"] = "given"
    flow_uncertainty: float = 0.0
    tank_area_m2: float | None = None
    water_meter_step_m3: float | None = None


@dataclass(frozen=True, kw_only=True)
class MeteredPower:
    power_kw: float
    uncertainty: float
    meter: PowerMeter
    step_kwh: float | None = None


# Each step of a check asks for the same flow.
_given_flow = functools.lru_cache(maxsize=1, typed=True)(MeasuredFlow)


def measured_flow(inputs: AuditInput, constants: AuditConstants) -> MeasuredFlow:
    if inputs.flow_l_s is not None:
        uncertainty = constants.flow_uncertainty_pct / PERCENT
        return _given_flow(flow_l_s=inputs.flow_l_s, flow_uncertainty=uncertainty)
    if inputs.tank_time_s is not None:
        flow, last_field = _flow_from_tank(inputs, constants), "tank_time_s"
    else:
        flow, last_field = _flow_from_water_meter(inputs, constants), "water_meter_time_s"
    if flow.flow_l_s not in FLOW_LIMITS:
        raise refusal(last_field, "test_flow_impossible", flow_l_s=flow.flow_l_s)
    return flow


def metered_power(inputs: AuditInput, constants: AuditConstants) -> MeteredPower | None:
    """Return None where there are only currents."""
    if inputs.measured_power_kw is not None:
        uncertainty = constants.metered_power_uncertainty_pct / PERCENT
        return MeteredPower(
            power_kw=inputs.measured_power_kw, uncertainty=uncertainty, meter="power_meter"
        )
    if inputs.pulse_time_s is not None:
        power, last_field = _power_from_pulses(inputs, constants), "pulse_time_s"
    elif inputs.energy_meter_time_s is not None:
        power, last_field = _power_from_energy_meter(inputs, constants), "energy_meter_time_s"
    else:
        return None
    if power.power_kw not in POWER_LIMITS:
        raise refusal(last_field, "test_power_impossible", power_kw=power.power_kw)
    return power


def last_digit(*counts: float) -> float:
    """Return the finest decimal place that any of a meter's readings uses: 0.1 for 4711.2."""
    for decimals in range(_MOST_DECIMALS_ON_A_METER):
        if all(round(count, decimals) == count for count in counts):
            return 10.0**-decimals
    return 10.0**-_MOST_DECIMALS_ON_A_METER


def _flow_from_tank(inputs: AuditInput, constants: AuditConstants) -> MeasuredFlow:
    """Q = A · |Δh| / t + Q_other, for a tank with upright walls. The level is read twice."""
    assert inputs.tank_time_s
    change_m = abs((inputs.tank_level_end_m or 0) - (inputs.tank_level_start_m or 0))
    if change_m < SMALLEST_LEVEL_CHANGE_M:
        raise refusal("tank_level_end_m", "level_unchanged")
    area_m2 = inputs.tank_area_m2 or math.pi * (inputs.tank_diameter_m or 0) ** 2 / 4
    seen_l_s = area_m2 * change_m / inputs.tank_time_s * LITRES_PER_M3
    other_l_s = inputs.tank_other_flow_l_s or 0
    seen_uncertainty = math.hypot(
        constants.tank_area_uncertainty_pct / PERCENT,
        math.sqrt(2) * constants.level_uncertainty_mm / MM_PER_M / change_m,
        constants.stopwatch_uncertainty_s / inputs.tank_time_s,
    )
    spread_l_s = math.hypot(
        seen_l_s * seen_uncertainty, other_l_s * constants.other_flow_uncertainty_pct / PERCENT
    )
    flow_l_s = seen_l_s + other_l_s
    return MeasuredFlow(
        flow_l_s=flow_l_s,
        flow_source="tank",
        flow_uncertainty=spread_l_s / flow_l_s,
        tank_area_m2=area_m2,
    )


def _flow_from_water_meter(inputs: AuditInput, constants: AuditConstants) -> MeasuredFlow:
    """Q = ΔV / t. A difference of two readings can be off by one step of the meter."""
    assert inputs.water_meter_time_s
    start_m3, end_m3 = inputs.water_meter_start_m3 or 0, inputs.water_meter_end_m3 or 0
    if end_m3 <= start_m3:
        raise refusal("water_meter_end_m3", "meter_must_rise")
    step_m3 = inputs.water_meter_step_m3
    if step_m3 is None:
        step_m3 = last_digit(start_m3, end_m3)
    return MeasuredFlow(
        flow_l_s=(end_m3 - start_m3) / inputs.water_meter_time_s * LITRES_PER_M3,
        flow_source="water_meter",
        flow_uncertainty=math.hypot(
            constants.water_meter_uncertainty_pct / PERCENT,
            step_m3 / (end_m3 - start_m3),
            constants.stopwatch_uncertainty_s / inputs.water_meter_time_s,
        ),
        water_meter_step_m3=step_m3,
    )


def _power_from_pulses(inputs: AuditInput, constants: AuditConstants) -> MeteredPower:
    """P = k · N / (c · t), timed from one flash or turn of the disc to another."""
    assert inputs.pulse_count
    assert inputs.pulses_per_kwh
    assert inputs.pulse_time_s
    energy_kwh = (inputs.transformer_ratio or 1) * inputs.pulse_count / inputs.pulses_per_kwh
    return MeteredPower(
        power_kw=energy_kwh / inputs.pulse_time_s * SECONDS_PER_HOUR,
        uncertainty=math.hypot(
            constants.energy_meter_uncertainty_pct / PERCENT,
            constants.stopwatch_uncertainty_s / inputs.pulse_time_s,
        ),
        meter="pulses",
    )


def _power_from_energy_meter(inputs: AuditInput, constants: AuditConstants) -> MeteredPower:
    """P = k · ΔW / t, from two readings of the register."""
    assert inputs.energy_meter_time_s
    start_kwh, end_kwh = inputs.energy_meter_start_kwh or 0, inputs.energy_meter_end_kwh or 0
    if end_kwh <= start_kwh:
        raise refusal("energy_meter_end_kwh", "meter_must_rise")
    step_kwh = inputs.energy_meter_step_kwh
    if step_kwh is None:
        step_kwh = last_digit(start_kwh, end_kwh)
    energy_kwh = (inputs.transformer_ratio or 1) * (end_kwh - start_kwh)
    return MeteredPower(
        power_kw=energy_kwh / inputs.energy_meter_time_s * SECONDS_PER_HOUR,
        uncertainty=math.hypot(
            constants.energy_meter_uncertainty_pct / PERCENT,
            step_kwh / (end_kwh - start_kwh),
            constants.stopwatch_uncertainty_s / inputs.energy_meter_time_s,
        ),
        meter="energy_meter",
        step_kwh=step_kwh,
    )


@dataclass(frozen=True, kw_only=True)
class Head:
    head_m: float
    pressure_head_m: float | None = None
    velocity_head_m: float | None = None


def pump_head(inputs: AuditInput, water: Water, flow_l_s: float) -> Head:
    """Return H = Δp/(ρg) + Δz + (v_d² − v_s²)/2g + riser loss, unless the head was given.

    Bernoulli's equation between two gauges, for steady flow. Losses between a gauge and the pump
    count only as the riser loss.
    """
    if inputs.head_m is None:
        head = head_from_gauges(inputs, water, flow_l_s)
    else:
        head = Head(head_m=inputs.head_m)
    if exceeds(inputs.throttle_loss_m or 0, head.head_m):
        raise refusal("throttle_loss_m", "throttle_above_head", head_m=head.head_m)
    return head


def head_from_gauges(inputs: AuditInput, water: Water, flow_l_s: float) -> Head:
    def velocity_head_m(diameter_mm: float | None) -> float:
        if diameter_mm is None:
            return 0.0
        return water.velocity_head_m(
            flow_m3_s=flow_l_s / LITRES_PER_M3, diameter_m=diameter_mm / MM_PER_M
        )

    rise_bar = (inputs.discharge_pressure_bar or 0) - (inputs.suction_pressure_bar or 0)
    pressure_m = water.head_m(rise_bar * PA_PER_BAR)
    velocity_m = velocity_head_m(inputs.discharge_diameter_mm) - velocity_head_m(
        inputs.suction_diameter_mm
    )
    head_m = pressure_m + (inputs.gauge_height_m or 0) + velocity_m + (inputs.riser_loss_m or 0)
    if head_m not in HEAD_LIMITS:
        raise refusal("discharge_pressure_bar", "gauge_head_impossible", head_m=head_m)
    return Head(head_m=head_m, pressure_head_m=pressure_m, velocity_head_m=velocity_m)
