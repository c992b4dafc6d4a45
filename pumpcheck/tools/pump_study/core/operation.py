"""A pump's year on a system: its duties, and whether it can work so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.pumps import Pump
from pumpcheck.tools.pump_study.core.plant import HIGHEST_PUMP_EFFICIENCY, PumpingSystem
from pumpcheck.tools.pump_study.core.system import System

# A search ends on its limit, so a limit allows for rounding.
ON_THE_LIMIT = 1 + 1e-6

Fault = Literal[
    "head_not_reached",
    "hours_exceeded",
    "velocity_too_low",
    "flow_too_low",
    "flow_too_high",
    "motor_overloaded",
    "efficiency_impossible",
    "motor_oversized",
    "no_throttle",
    "only_for_volume",
    "metered_power_needed",
    "data_sheet_needed",
    "no_reference",
]


@dataclass(frozen=True, kw_only=True)
class Duty:
    flow_l_s: float
    # The pump's own head. For a given flow it may exceed the system's.
    head_m: float
    hours_per_year: float
    speed: float
    shaft_power_kw: float
    electrical_power_kw: float


def energy_kwh_a(duties: Sequence[Duty]) -> float:
    return sum(duty.electrical_power_kw * duty.hours_per_year for duty in duties)


def operate(plant: PumpingSystem, pump: Pump, system: System, speed: float) -> tuple[Duty, ...]:
    """Return the year's duties, or none where the pump lifts no water.

    To deliver given flows, a converter follows the system, and `speed` counts only without one.
    """
    given = plant.setup.given
    if given.service == "flow":
        return tuple(
            _duty(
                pump, row.flow_l_s, row.hours_per_year, _speed_at(pump, system, row.flow_l_s, speed)
            )
            for row in given.duties
        )
    flow_l_s = system.flow_l_s(pump.curve, speed)
    if not flow_l_s:
        return ()
    hours = given.audit.hours_per_year * plant.measured.flow_l_s / flow_l_s
    return (_duty(pump, flow_l_s, hours, speed),)


def operate_today(plant: PumpingSystem) -> tuple[Duty, ...]:
    setup, measured = plant.setup, plant.measured
    if setup.given.service == "volume":
        return (
            _duty(plant.pump, measured.flow_l_s, setup.given.audit.hours_per_year, setup.speed),
        )
    return operate(plant, plant.pump, plant.standing_system, setup.speed)


@dataclass(frozen=True, kw_only=True)
class Bounds:
    hours_per_year: float
    # That of the least velocity.
    least_flow_l_s: float
    shaft_power_kw: float
    # A pump that stays where it is may stay outside its range too.
    checks_flow_range: bool


def fault_in(
    plant: PumpingSystem, pump: Pump, duties: Sequence[Duty], bounds: Bounds
) -> Fault | None:
    if not duties or unreached(plant, duties):
        return "head_not_reached"
    for duty in duties:
        if duty.hours_per_year > ON_THE_LIMIT * bounds.hours_per_year:
            return "hours_exceeded"
        if ON_THE_LIMIT * duty.flow_l_s < bounds.least_flow_l_s:
            return "velocity_too_low"
        if bounds.checks_flow_range and (fault := range_fault(pump, duty)):
            return fault
        if duty.shaft_power_kw > ON_THE_LIMIT * bounds.shaft_power_kw:
            return "motor_overloaded"
        if (
            KW_PER_L_S_AND_M * duty.flow_l_s * duty.head_m
            > ON_THE_LIMIT * HIGHEST_PUMP_EFFICIENCY * duty.shaft_power_kw
        ):
            return "efficiency_impossible"
    return None


def unreached(plant: PumpingSystem, duties: Sequence[Duty]) -> list[Duty]:
    """The duties at which the pump falls short of the open system's head."""
    return [
        duty
        for duty in duties
        if ON_THE_LIMIT * duty.head_m < plant.open_system.head_m(duty.flow_l_s)
    ]


def range_fault(pump: Pump, duty: Duty) -> Fault | None:
    flow_at_rated_speed = duty.flow_l_s / duty.speed
    if ON_THE_LIMIT * flow_at_rated_speed < pump.min_flow_l_s:
        return "flow_too_low"
    return "flow_too_high" if flow_at_rated_speed > ON_THE_LIMIT * pump.max_flow_l_s else None


def _speed_at(pump: Pump, system: System, flow_l_s: float, fixed_speed: float) -> float:
    if not pump.has_converter:
        return fixed_speed
    needed = pump.curve.speed_for(flow_l_s, system.head_m(flow_l_s))
    return min(max(needed, pump.min_speed), pump.max_speed)


def _duty(pump: Pump, flow_l_s: float, hours: float, speed: float) -> Duty:
    return Duty(
        flow_l_s=flow_l_s,
        head_m=float(pump.curve.head_m(flow_l_s, speed)),
        hours_per_year=hours,
        speed=speed,
        shaft_power_kw=float(pump.curve.power_kw(flow_l_s, speed)),
        electrical_power_kw=float(pump.electrical_power_kw(flow_l_s, speed)),
    )
