"""The pump and motor that a measure leaves behind."""

from dataclasses import dataclass, replace

from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.pumps import Pump
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.coarse_check.core.best import best_motor_efficiency, best_pump
from pumpcheck.tools.pump_study.core import shape
from pumpcheck.tools.pump_study.core.inputs import MeasureInput
from pumpcheck.tools.pump_study.core.plant import PumpingSystem, Setup


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What is ordered or set. The band keeps it while the measurements vary."""

    speed: float
    diameter_ratio: float = 1.0
    # Pump and motor of `new_pump`, before any trim or converter.
    new_pump: Pump | None = None


def equipped(plant: PumpingSystem, measure: MeasureInput, setting: Setting) -> Pump:
    setup, changes = plant.setup, measure.changes
    if setting.new_pump:
        pump, motor_efficiency = setting.new_pump, setting.new_pump.motor_efficiency
    else:
        pump = _overhauled(plant, measure) if "overhaul" in changes else plant.bare_pump
        motor_efficiency = setup.motor_efficiency
    if "new_motor" in changes:
        motor_efficiency = _new_motor_efficiency(setup, measure, plant.shaft_power_kw)
        if measure.motor_speed_rpm:
            pump = shape.at_other_size(
                pump, measure.motor_speed_rpm / setup.given.audit.rated_speed_rpm
            )
    if setting.diameter_ratio != 1:
        penalty = setup.tables.pump_study_constants.trim_penalty
        pump = shape.trimmed(pump, diameter_ratio=setting.diameter_ratio, penalty=penalty)
    return setup.driven(
        pump, motor_efficiency=motor_efficiency, adds_converter="converter" in changes
    )


def designed_pump(plant: PumpingSystem, measure: MeasureInput, flow_l_s: float) -> Pump:
    """A typical pump whose best point is this flow on the open system, with its motor.

    Its efficiency is the stated one, or else an assumed share of the coarse check's best pump.
    """
    setup, head_m = plant.setup, plant.open_system.head_m(flow_l_s)
    if measure.pump_efficiency_pct:
        efficiency = measure.pump_efficiency_pct / PERCENT
    else:
        share = setup.tables.pump_study_constants.new_pump_share_pct / PERCENT
        efficiency = share * _best_pump_efficiency(setup, flow_l_s, head_m)
    pump = shape.typical_pump(
        flow_l_s=flow_l_s,
        head_m=head_m,
        efficiency=efficiency,
        shut_off_ratio=shape.TYPICAL_SHUT_OFF_RATIO,
    )
    shaft_power_kw = KW_PER_L_S_AND_M * flow_l_s * head_m / efficiency
    return replace(pump, motor_efficiency=_new_motor_efficiency(setup, measure, shaft_power_kw))


def offered_pump(plant: PumpingSystem, measure: MeasureInput, sheet: Pump) -> Pump:
    flow_l_s = plant.open_system.flow_l_s(sheet.curve, 1) or sheet.max_flow_l_s
    shaft_power_kw = float(sheet.curve.power_kw(min(flow_l_s, sheet.max_flow_l_s)))
    return replace(
        sheet, motor_efficiency=_new_motor_efficiency(plant.setup, measure, shaft_power_kw)
    )


def _best_pump_efficiency(setup: Setup, flow_l_s: float, head_m: float) -> float:
    """The coarse check's best pump, at another duty but with today's speed and stages."""
    return best_pump(
        setup.given.audit,
        setup.tables,
        speed_rpm=setup.audit.speed_rpm,
        flow_l_s=flow_l_s,
        head_m=head_m,
    ).efficiency


def _new_motor_efficiency(setup: Setup, measure: MeasureInput, shaft_power_kw: float) -> float:
    if measure.motor_efficiency_pct:
        return measure.motor_efficiency_pct / PERCENT
    return best_motor_efficiency(setup.given.audit, setup.tables, shaft_power_kw)


def _overhauled(plant: PumpingSystem, measure: MeasureInput) -> Pump:
    """Win back a share of each wear factor: f + share · (1 − f). One better than new stays.

    The share is an assumption that the admin sets, and the gain is taken to last.
    """
    setup = plant.setup
    head_factor, power_factor = plant.head_factor, plant.power_factor
    if setup.sheet:
        recovery = setup.tables.pump_study_constants.overhaul_recovery_pct / PERCENT
        head_factor += recovery * max(1 - head_factor, 0)
        power_factor -= recovery * max(power_factor - 1, 0)
    curve = plant.unworn.curve.scaled(head=head_factor, power=power_factor)
    if measure.pump_efficiency_pct:
        efficiency = float(curve.efficiency(plant.measured.flow_l_s, setup.speed))
        curve = curve.scaled(power=efficiency / (measure.pump_efficiency_pct / PERCENT))
    return replace(plant.unworn, curve=curve)
