"""The best that a new pump and motor could reach at the measured duty."""

import math
from dataclasses import dataclass

from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.power import speed_ratio
from pumpcheck.core.audit.tables import AuditTables, look_up
from pumpcheck.core.units import LITRES_PER_M3

TWO_POLE_SPEED_RPM = 3000.0
MOST_TABULATED_POLES = 8


@dataclass(frozen=True, kw_only=True)
class Best:
    pole_pairs: int
    speed_rpm: float
    specific_speed: float
    best_hydraulic_efficiency: float
    size_factor: float
    stage_factor: float
    best_pump_efficiency: float
    best_shaft_power_kw: float
    best_motor_efficiency: float
    best_efficiency: float


def specific_speed(*, speed_rpm: float, flow_m3_s: float, stage_head_m: float) -> float:
    """Return n_q = n·√Q / H^¾, low for a radial impeller and high for an axial one."""
    return speed_rpm * math.sqrt(flow_m3_s) / math.pow(stage_head_m, 0.75)


def best_at_duty(
    inputs: AuditInput, tables: AuditTables, *, head_m: float, hydraulic_power_kw: float
) -> Best:
    pole_pairs = round(TWO_POLE_SPEED_RPM / inputs.rated_speed_rpm)
    speed_rpm = inputs.rated_speed_rpm * speed_ratio(inputs)
    n_q = specific_speed(
        speed_rpm=speed_rpm,
        flow_m3_s=inputs.flow_l_s / LITRES_PER_M3,
        stage_head_m=head_m / inputs.stages,
    )
    hydraulic_efficiency = look_up(tables.hydraulic_efficiency, "efficiency", n_q)
    size_factor = look_up(tables.size_factor, "factor", inputs.flow_l_s)
    stage_factor = look_up(tables.stage_factor, inputs.installation, inputs.stages)
    pump_efficiency = hydraulic_efficiency * size_factor * stage_factor

    shaft_power_kw = hydraulic_power_kw / pump_efficiency
    if inputs.installation == "submersible":
        motor_efficiency = look_up(tables.motor_submersible, "efficiency", shaft_power_kw)
    else:
        poles = min(2 * pole_pairs, MOST_TABULATED_POLES)
        motor_efficiency = look_up(tables.motor_dry, f"poles_{poles}", shaft_power_kw)

    return Best(
        pole_pairs=pole_pairs,
        speed_rpm=speed_rpm,
        specific_speed=n_q,
        best_hydraulic_efficiency=hydraulic_efficiency,
        size_factor=size_factor,
        stage_factor=stage_factor,
        best_pump_efficiency=pump_efficiency,
        best_shaft_power_kw=shaft_power_kw,
        best_motor_efficiency=motor_efficiency,
        best_efficiency=pump_efficiency * motor_efficiency,
    )
