"""The best that a new pump and motor could reach at the measured duty."""

import math
from dataclasses import dataclass

from pumpcheck.core.audit.inputs import AuditInput, Nameplate
from pumpcheck.core.audit.motor import pole_pairs, rated_frequency_hz, speed_ratio
from pumpcheck.core.audit.readings import measured_flow, metered_power
from pumpcheck.core.audit.tables import AuditTables, look_up
from pumpcheck.core.fields import assembled
from pumpcheck.core.units import LITRES_PER_M3, MAINS_FREQUENCY_HZ, PERCENT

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
    rated_frequency_hz: float = MAINS_FREQUENCY_HZ
    speed_ratio: float = 1.0
    sewage_factor: float | None = None
    converter_efficiency: float | None = None
    # For a sewage pump, the limit that no reading can pass. Its table is only a good pump.
    clean_water_best_efficiency: float | None = None

    @property
    def highest_e_factor(self) -> float:
        return (self.clean_water_best_efficiency or self.best_efficiency) / self.best_efficiency


def specific_speed(*, speed_rpm: float, flow_m3_s: float, stage_head_m: float) -> float:
    """Return n_q = n·√Q / H^¾, low for a radial impeller and high for an axial one.

    As the Swiss Pumpencheck takes it: at the measured duty, for one stage, in rpm, m³/s and m.
    """
    return speed_rpm * math.sqrt(flow_m3_s) / math.pow(stage_head_m, 0.75)


def best_motor_efficiency(plate: Nameplate, tables: AuditTables, shaft_power_kw: float) -> float:
    if plate.reference_build == "submersible":
        return look_up(tables.motor_submersible, "efficiency", shaft_power_kw)
    poles = min(2 * pole_pairs(plate), MOST_TABULATED_POLES)
    return look_up(tables.motor_dry, f"poles_{poles}", shaft_power_kw)


def best_at_duty(
    inputs: AuditInput, tables: AuditTables, *, head_m: float, hydraulic_power_kw: float
) -> Best:
    """Return η_best = η_hydraulic(n_q) · f_size(Q) · f_stages · η_motor(P_shaft).

    After the Swiss Pumpencheck, for centrifugal pumps within the tables, whose end values hold
    beyond them. The factors for sewage and for a converter are our own.
    """
    constants = tables.audit_constants
    flow_l_s = measured_flow(inputs, constants).flow_l_s
    speed = speed_ratio(inputs)
    speed_rpm = inputs.rated_speed_rpm * speed
    n_q = specific_speed(
        speed_rpm=speed_rpm, flow_m3_s=flow_l_s / LITRES_PER_M3, stage_head_m=head_m / inputs.stages
    )
    hydraulic_efficiency = look_up(tables.hydraulic_efficiency, "efficiency", n_q)
    size_factor = look_up(tables.size_factor, "factor", flow_l_s)
    stage_factor = look_up(tables.stage_factor, inputs.reference_build, inputs.stages)
    clean_water_pump = hydraulic_efficiency * size_factor * stage_factor
    sewage_factor = (
        look_up(tables.sewage_factor, "factor", flow_l_s) if inputs.is_sewage_pump else None
    )
    # A meter on the mains side sees the converter's loss, which a new set would have too.
    converter = (
        constants.converter_efficiency_pct / PERCENT
        if inputs.vfd_frequency_hz and metered_power(inputs, constants)
        else None
    )

    def overall(pump_efficiency: float) -> float:
        motor = best_motor_efficiency(inputs, tables, hydraulic_power_kw / pump_efficiency)
        return pump_efficiency * motor * (converter or 1)

    pump_efficiency = clean_water_pump * (sewage_factor or 1)
    shaft_power_kw = hydraulic_power_kw / pump_efficiency
    motor_efficiency = best_motor_efficiency(inputs, tables, shaft_power_kw)
    return assembled(
        Best,
        pole_pairs=pole_pairs(inputs),
        speed_rpm=speed_rpm,
        specific_speed=n_q,
        best_hydraulic_efficiency=hydraulic_efficiency,
        size_factor=size_factor,
        stage_factor=stage_factor,
        best_pump_efficiency=pump_efficiency,
        best_shaft_power_kw=shaft_power_kw,
        best_motor_efficiency=motor_efficiency,
        best_efficiency=pump_efficiency * motor_efficiency * (converter or 1),
        rated_frequency_hz=rated_frequency_hz(inputs),
        speed_ratio=speed,
        sewage_factor=sewage_factor,
        converter_efficiency=converter,
        clean_water_best_efficiency=overall(clean_water_pump) if inputs.is_sewage_pump else None,
    )
