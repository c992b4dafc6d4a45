"""Where the energy goes, from the mains to the lift."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.pumps import Pump
from pumpcheck.tools.pump_study.core.operation import Duty, energy_kwh_a
from pumpcheck.tools.pump_study.core.result import EnergySplit, Running
from pumpcheck.tools.pump_study.core.system import System


def running(pump: Pump, duties: tuple[Duty, ...], open_system: System) -> Running:
    return Running(
        duties=duties,
        split_kwh_a=_split(pump, duties, open_system),
        curve=pump.curve,
        flow_range_l_s=(pump.min_flow_l_s, pump.max_flow_l_s),
        motor_efficiency=pump.motor_efficiency,
    )


def _split(pump: Pump, duties: Sequence[Duty], open_system: System) -> EnergySplit:
    """The throttle's part is all head beyond what the open system asks for."""

    def lifting_kwh(head_m: Callable[[Duty], float]) -> float:
        return KW_PER_L_S_AND_M * sum(
            duty.flow_l_s * head_m(duty) * duty.hours_per_year for duty in duties
        )

    behind_converter = replace(pump, has_converter=False)
    into_motor = sum(
        float(behind_converter.electrical_power_kw(duty.flow_l_s, duty.speed)) * duty.hours_per_year
        for duty in duties
    )
    into_pump = into_motor * pump.motor_efficiency
    into_water = lifting_kwh(lambda duty: duty.head_m)
    into_pipes = lifting_kwh(lambda duty: open_system.head_m(duty.flow_l_s))
    lift = lifting_kwh(lambda _duty: open_system.static_head_m)
    return EnergySplit(
        converter=energy_kwh_a(duties) - into_motor,
        motor=into_motor - into_pump,
        pump=into_pump - into_water,
        throttle=max(into_water - into_pipes, 0),
        pipes=into_pipes - lift,
        lift=lift,
    )
