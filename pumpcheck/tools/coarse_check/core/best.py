"""The best that a new pump and motor could reach at the measured duty."""

import math
from dataclasses import dataclass

from pumpcheck.core.fields import assembled
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.core.units import LITRES_PER_M3, MAINS_FREQUENCY_HZ, PERCENT
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.motor import pole_pairs, rated_frequency_hz, speed_ratio
from pumpcheck.tools.coarse_check.core.readings import measured_flow, metered_power
from pumpcheck.tools.coarse_check.core.tables import AuditTables, is_below, look_up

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
    # Set where it counts in place of the size factor times the stage factor.
    multistage_factor: float | None = None
    has_reference: bool = True
    e_factor_tolerance: float = 0.0

    @property
    def attainable_e_factor(self) -> float:
        """What the best pump would score: 1, or more where the table is only a good pump."""
        return (self.clean_water_best_efficiency or self.best_efficiency) / self.best_efficiency

    @property
    def highest_e_factor(self) -> float:
        """What true readings can give, since no meter is exact."""
        return self.attainable_e_factor * (1 + self.e_factor_tolerance)


@dataclass(frozen=True, kw_only=True)
class BestPump:
    """What the tables say of a pump at one duty."""

    specific_speed: float
    hydraulic_efficiency: float
    size_factor: float
    stage_factor: float
    multistage_factor: float | None
    sewage_factor: float | None
    is_below_tables: bool

    @property
    def clean_water_efficiency(self) -> float:
        build_factor = self.multistage_factor or self.size_factor * self.stage_factor
        return self.hydraulic_efficiency * build_factor

    @property
    def efficiency(self) -> float:
        return self.clean_water_efficiency * (self.sewage_factor or 1)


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


def best_pump(
    inputs: AuditInput, tables: AuditTables, *, speed_rpm: float, flow_l_s: float, head_m: float
) -> BestPump:
    """Return η_pump,best = η_hydraulic(n_q) · f_size(Q) · f_stages, after the Swiss Pumpencheck.

    Our own are the factor for sewage, and f_multistage(Q). For a clean-water pump with several
    stages, or in a well, that replaces f_size · f_stages where it is higher or the flow is below
    their table: small multistage pumps are far better than small single-stage ones.
    """
    stages = inputs.stage_count
    n_q = specific_speed(
        speed_rpm=speed_rpm, flow_m3_s=flow_l_s / LITRES_PER_M3, stage_head_m=head_m / stages
    )
    size_factor = look_up(tables.size_factor, "factor", flow_l_s)
    stage_factor = look_up(tables.stage_factor, inputs.reference_build, stages)
    is_too_small = is_below(tables.size_factor, flow_l_s)
    sewage_factor = multistage_factor = None
    if inputs.is_sewage_pump:
        sewage_factor = look_up(tables.sewage_factor, "factor", flow_l_s)
    elif stages > 1 or inputs.is_in_a_well:
        factor = look_up(tables.multistage_factor, "factor", flow_l_s)
        if is_too_small or factor > size_factor * stage_factor:
            multistage_factor = factor
            is_too_small = is_too_small and is_below(tables.multistage_factor, flow_l_s)
    return assembled(
        BestPump,
        specific_speed=n_q,
        hydraulic_efficiency=look_up(tables.hydraulic_efficiency, "efficiency", n_q),
        size_factor=size_factor,
        stage_factor=stage_factor,
        multistage_factor=multistage_factor,
        sewage_factor=sewage_factor,
        is_below_tables=is_too_small or is_below(tables.hydraulic_efficiency, n_q),
    )


def best_at_duty(
    inputs: AuditInput, tables: AuditTables, *, head_m: float, hydraulic_power_kw: float
) -> Best:
    """Return η_best = η_pump,best · η_motor(P_shaft), after the Swiss Pumpencheck.

    For centrifugal pumps within the tables. Beyond them their end values hold, and below them
    these are no reference. The factor for a converter is our own.
    """
    constants = tables.audit_constants
    flow_l_s = measured_flow(inputs, constants).flow_l_s
    speed = speed_ratio(inputs)
    speed_rpm = inputs.rated_speed_rpm * speed
    pump = best_pump(inputs, tables, speed_rpm=speed_rpm, flow_l_s=flow_l_s, head_m=head_m)
    # A meter on the mains side sees the converter's loss, which a new set would have too.
    converter = (
        constants.converter_efficiency_pct / PERCENT
        if inputs.vfd_frequency_hz and metered_power(inputs, constants)
        else None
    )

    def overall(pump_efficiency: float) -> float:
        motor = best_motor_efficiency(inputs, tables, hydraulic_power_kw / pump_efficiency)
        return pump_efficiency * motor * (converter or 1)

    pump_efficiency = pump.efficiency
    shaft_power_kw = hydraulic_power_kw / pump_efficiency
    motor_efficiency = best_motor_efficiency(inputs, tables, shaft_power_kw)
    return assembled(
        Best,
        pole_pairs=pole_pairs(inputs),
        speed_rpm=speed_rpm,
        specific_speed=pump.specific_speed,
        best_hydraulic_efficiency=pump.hydraulic_efficiency,
        size_factor=pump.size_factor,
        stage_factor=pump.stage_factor,
        best_pump_efficiency=pump_efficiency,
        best_shaft_power_kw=shaft_power_kw,
        best_motor_efficiency=motor_efficiency,
        best_efficiency=pump_efficiency * motor_efficiency * (converter or 1),
        rated_frequency_hz=rated_frequency_hz(inputs),
        speed_ratio=speed,
        sewage_factor=pump.sewage_factor,
        converter_efficiency=converter,
        clean_water_best_efficiency=(
            overall(pump.clean_water_efficiency) if inputs.is_sewage_pump else None
        ),
        multistage_factor=pump.multistage_factor,
        has_reference=inputs.pump_type != "vortex" and not pump.is_below_tables,
        e_factor_tolerance=constants.e_factor_tolerance_pct / PERCENT,
    )
