"""What the plates of a pump and its motor say."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pumpcheck.core.fields import Limits, Name, Problem
from pumpcheck.core.units import SECONDS_PER_MINUTE

FLOW_LIMITS = Limits("l/s", 0.01, 20_000)
POWER_LIMITS = Limits("kW", 0.05, 10_000)
HEAD_LIMITS = Limits("m", 0.1, 2000)
SPEED_LIMITS = Limits("rpm", 200, 12_000)
Flow = Annotated[float, FLOW_LIMITS]
Current = Annotated[float, Limits("A", 0.1, 5000)]
Power = Annotated[float, POWER_LIMITS]
Head = Annotated[float, HEAD_LIMITS]
Installation = Literal["dry", "submersible", "line_shaft"]
PumpType = Literal["clean_water", "sewage", "vortex"]
MotorType = Literal["induction", "magnet"]
HIGHEST_MAINS_FREQUENCY_HZ = 60.0
# What an estimate of the power needs of the motor's plate.
MOTOR_RATINGS = ("rated_voltage_v", "rated_current_a", "rated_power_kw", "rated_power_factor")


@dataclass(frozen=True, kw_only=True)
class Nameplate:
    """What stays the same from one audit of a pump to the next."""

    manufacturer: Name = ""
    model: Name = ""
    serial_number: Name = ""
    installation: Installation
    pump_type: PumpType = "clean_water"
    stages: Annotated[int, Limits("", 1, 100)] | None = None
    design_flow_l_s: Flow | None = None
    design_head_m: Head | None = None
    rated_power_kw: Power | None = None
    rated_speed_rpm: Annotated[float, SPEED_LIMITS]
    rated_efficiency_pct: Annotated[float, Limits("%", 30, 99.5)] | None = None
    rated_current_a: Current | None = None
    rated_power_factor: Annotated[float, Limits("", 0.3, 1)] | None = None
    rated_voltage_v: Annotated[float, Limits("V", 100, 15_000)] | None = None
    rated_frequency_hz: Annotated[float, Limits("Hz", 16, 400)] | None = None
    motor_type: MotorType = "induction"
    phases: Annotated[int, Limits("", 1, 3)] = 3

    @property
    def stage_count(self) -> int:
        """Where the stages were not stated, the pump is taken to have one."""
        return self.stages or 1

    @property
    def is_sewage_pump(self) -> bool:
        return self.pump_type != "clean_water"

    @property
    def reference_build(self) -> Literal["dry", "submersible"]:
        """Whose tables apply. The submersible ones are for the slim motors of boreholes."""
        is_borehole_pump = self.installation == "submersible" and not self.is_sewage_pump
        return "submersible" if is_borehole_pump else "dry"

    @property
    def currents_tell_the_power(self) -> bool:
        return self.motor_type == "induction" and self.phases == 3

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        if values.get("phases") == 2:
            yield Problem("phases", "one_or_three_phases")
        # An induction motor cannot outrun its field. A magnet motor's converter sets any speed.
        frequency_hz = max(values.get("rated_frequency_hz", 0), HIGHEST_MAINS_FREQUENCY_HZ)
        fastest_rpm = SECONDS_PER_MINUTE * frequency_hz
        if values.get("motor_type") != "magnet" and values.get("rated_speed_rpm", 0) > fastest_rpm:
            limits = {"unit": "rpm", "low": SPEED_LIMITS.low, "high": fastest_rpm}
            yield Problem("rated_speed_rpm", "out_of_range", limits)
