"""A rising main, and what is known of it. Each part of the study runs when its inputs are given."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem
from pumpcheck.core.pipes import VISCOSITY_AT_10_C_M2_S, Pipe
from pumpcheck.core.pumps import PumpInput
from pumpcheck.core.units import MM_PER_M

# Laboratory values for sewage, and the rule for gravity sewers.
EROSION_STARTS_PA = 0.12
EROSION_COMPLETE_PA = 0.54
GRAVITY_SEWER_PA = 1.0
LONGEST_DAYS = 62
MOST_CLASSES = 8
LEAST_LAB_READINGS = 5

Solids = Annotated[float, Limits("kg/m³", 0, 100)]
SettlingRate = Annotated[float, Limits("1/s", 0, 1)]


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """One operating point. With its frequency, the pump's curves stand in for a meter or gauge."""

    date: datetime.date | None = None
    # Tells apart the surveys of one date, as before and after cleaning the main.
    survey: Annotated[int, Limits("", 1, 10_000)] | None = None
    frequency_hz: Annotated[float, Limits("Hz", 5, 70)] | None = None
    flow_m3_h: Annotated[float, Limits("m³/h", 0.1, 72_000)] | None = None
    power_kw: Annotated[float, Limits("kW", 0.01, 10_000)] | None = None
    head_m: Annotated[float, Limits("m", 0.01, 1000)] | None = None

    @property
    def needs_pump(self) -> bool:
        return self.flow_m3_h is None or self.head_m is None

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        if not {"flow_m3_h", "power_kw"} & values.keys():
            yield Problem("flow_m3_h", "flow_needed", {"unless": ("power_kw",)})
        elif "frequency_hz" not in values and "flow_m3_h" not in values:
            yield Problem("frequency_hz", "frequency_needed", {"unless": ("flow_m3_h",)})
        elif "frequency_hz" not in values and "head_m" not in values:
            yield Problem("head_m", "head_needed", {"unless": ("frequency_hz",)})


@dataclass(frozen=True)
class FlowStep:
    minutes: Annotated[float, Limits("min", 0.1, 10_080)]
    flow_m3_h: Annotated[float, Limits("m³/h", 0, 72_000)]


@dataclass(frozen=True)
class ParticleClass:
    share_pct: Annotated[float, Limits("%", 0, 100)]
    settling_rate_per_s: SettlingRate


@dataclass(frozen=True)
class SettlingReading:
    minutes: Annotated[float, Limits("min", 0.01, 10_080)]
    settled_mass_g: Annotated[float, Limits("g", 0, 100_000)]


@dataclass(frozen=True, kw_only=True)
class SettlingTest:
    column_height_m: Annotated[float, Limits("m", 0.05, 10)]
    total_mass_g: Annotated[float, Limits("g", 0.001, 100_000)] | None = None
    readings: tuple[SettlingReading, ...]

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        readings = values.get("readings", ())
        yield from _too_few({reading.minutes for reading in readings})
        if any(reading.settled_mass_g > values.get("total_mass_g", 1e9) for reading in readings):
            yield Problem("total_mass_g", "less_than_settled")


@dataclass(frozen=True)
class ErosionReading:
    speed_rpm: Annotated[float, Limits("rpm", 0, 6000)]
    turbidity: Annotated[float, Limits("", 0, 1e6)]


@dataclass(frozen=True, kw_only=True)
class ErosionTest:
    """The rig's calibration is τ = factor · n^exponent."""

    shear_factor: Annotated[float, Limits("", 1e-9, 0.5)]
    shear_exponent: Annotated[float, Limits("", 0.5, 3)]
    readings: tuple[ErosionReading, ...]

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from _too_few({reading.speed_rpm for reading in values.get("readings", ())})


@dataclass(frozen=True, kw_only=True)
class RisingMainInput:
    name: Name = ""
    utility: Name = ""
    currency: Annotated[str, MaxLength(3)] = "CHF"

    length_m: Annotated[float, Limits("m", 10, 50_000)]
    diameter_m: Annotated[float, Limits("m", 0.03, 4)]
    roughness_mm: Annotated[float, Limits("mm", 0, 10)] = 0.25
    loss_coefficient: Annotated[float, Limits("", 0, 1000)] = 0.0
    viscosity_m2_s: Annotated[float, Limits("m²/s", 2e-7, 1e-4)] = VISCOSITY_AT_10_C_M2_S
    critical_shear_pa: Annotated[float, Limits("N/m²", 0.01, 20)] = EROSION_STARTS_PA
    static_head_m: Annotated[float, Limits("m", 0, 1000)] | None = None

    surveyed_on: datetime.date | None = None
    measurements: tuple[Measurement, ...] = ()
    earlier_measurements: tuple[Measurement, ...] = ()
    flow_factor: Annotated[float, Limits("", 0.5, 2)] | None = None

    pump: PumpInput | None = None
    part_load_losses: bool = True
    # With none, the pump runs at rated speed today, and has no converter.
    frequency_today_hz: Annotated[float, Limits("Hz", 5, 70)] | None = None
    annual_volume_m3: Annotated[float, Limits("m³/a", 1, 1e9)] | None = None
    price_per_kwh: Annotated[float, Limits("¤/kWh", 0.001, 100)] | None = None
    investment: Annotated[float, Limits("¤", 1, 1e8)] | None = None
    run_up_s: Annotated[float, Limits("s", 0, 3600)] = 0.0
    starts_per_day: Annotated[int, Limits("", 1, 500)] = 48
    flushes_per_week: Annotated[int, Limits("", 1, 7)] = 7

    flow_cycle: tuple[FlowStep, ...] = ()
    days: Annotated[int, Limits("d", 3, LONGEST_DAYS)] = 7
    inflow_solids_kg_m3: Solids = 0.35
    residual_solids_kg_m3: Solids = 0.15
    settling_rate_per_s: SettlingRate = 0.0015
    erosion_rate_kg_m_s_pa: Annotated[float, Limits("kg/(m·s·Pa)", 0, 10)] = 0.008
    start_deposit_kg_m: Annotated[float, Limits("kg/m", 0, 10_000)] = 0.0
    particle_classes: tuple[ParticleClass, ...] = ()
    settling_test: SettlingTest | None = None
    erosion_test: ErosionTest | None = None
    notes: Note = ""
    recommendation: Annotated[str, MaxLength(600)] = ""

    @property
    def pipe(self) -> Pipe:
        return Pipe(
            length_m=self.length_m,
            diameter_m=self.diameter_m,
            roughness_m=self.roughness_mm / MM_PER_M,
            viscosity_m2_s=self.viscosity_m2_s,
            loss_coefficient=self.loss_coefficient,
        )

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        points = (*values.get("measurements", ()), *values.get("earlier_measurements", ()))
        if "pump" not in values and any(point.needs_pump for point in points):
            yield Problem("pump", "pump_needed")
        if "pump" in values and values["pump"].count > 1:
            yield Problem("pump.count", "one_pump_only")
        if any(point.date is None for point in values.get("earlier_measurements", ())):
            yield Problem("earlier_measurements", "date_needed")
        if len({point.date is None for point in points}) > 1 and "surveyed_on" not in values:
            yield Problem("surveyed_on", "date_needed")
        if classes := values.get("particle_classes"):
            total = sum(particles.share_pct for particles in classes)
            if abs(total - 100) > 0.5 or len(classes) > MOST_CLASSES:
                yield Problem("particle_classes", "shares_not_whole", {"most": MOST_CLASSES})
            if "settling_test" in values:
                yield Problem("particle_classes", "classes_twice")


def _too_few(distinct: set[float]) -> Iterator[Problem]:
    if len(distinct) < LEAST_LAB_READINGS:
        yield Problem("readings", "readings_needed", {"least": LEAST_LAB_READINGS})
