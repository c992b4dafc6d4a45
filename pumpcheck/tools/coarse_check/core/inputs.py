"""What the engineer reads off the nameplate, measures and asks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal

from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem, exactly_one
from pumpcheck.core.nameplate import (
    MOTOR_RATINGS,
    Current,
    Flow,
    Head,
    Nameplate,
    Power,
)

Diameter = Annotated[float, Limits("mm", 10, 3000)]
Level = Annotated[float, Limits("m", -100, 5000)]
Stopwatch = Annotated[float, Limits("s", 1, 86_400)]
WaterCount = Annotated[float, Limits("m³", 0, 1e9)]
EnergyCount = Annotated[float, Limits("kWh", 0, 1e9)]

Renewal = Literal["no", "medium_term", "yes"]
Upkeep = Literal["low", "medium", "high"]
# The warnings that withhold every saving until the engineer mends or confirms the value.
Doubt = Literal[
    "flow_unit_suspect",
    "head_unit_suspect",
    "power_unit_suspect",
    "design_unit_suspect",
    "price_unit_suspect",
    "frequency_suspect",
    "stages_suspect",
    "power_mismatch",
    "e_factor_very_low",
    "compensation",
    "current_imbalance",
]


CURRENTS = ("current_l1_a", "current_l2_a", "current_l3_a")
GAUGE_FIELDS = (
    "suction_pressure_bar",
    "discharge_pressure_bar",
    "gauge_height_m",
    "riser_loss_m",
    "suction_diameter_mm",
    "discharge_diameter_mm",
)
# The readings that each kind of test needs.
TANK_TEST = ("tank_level_start_m", "tank_level_end_m", "tank_time_s")
WATER_METER_TEST = ("water_meter_start_m3", "water_meter_end_m3", "water_meter_time_s")
PULSE_TEST = ("pulse_count", "pulses_per_kwh", "pulse_time_s")
ENERGY_METER_TEST = ("energy_meter_start_kwh", "energy_meter_end_kwh", "energy_meter_time_s")
_METERED_POWER = (("measured_power_kw",), PULSE_TEST, ENERGY_METER_TEST)


MOST_TEST_POINTS = 8


@dataclass(frozen=True, kw_only=True)
class PumpTestPoint:
    """One setting of the throttle. Its gauges stand where those of the check do."""

    flow_l_s: Annotated[float, Limits("l/s", 0, 20_000)]
    head_m: Head | None = None
    suction_pressure_bar: Annotated[float, Limits("bar", -1, 100)] | None = None
    discharge_pressure_bar: Annotated[float, Limits("bar", 0, 200)] | None = None
    measured_power_kw: Power

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        if "head_m" in values and "discharge_pressure_bar" in values:
            yield Problem("head_m", "head_and_gauges")
        elif "head_m" not in values and "discharge_pressure_bar" not in values:
            yield Problem("head_m", "head_needed", {"unless": ("discharge_pressure_bar",)})


@dataclass(frozen=True, kw_only=True)
class AuditInput(Nameplate):
    utility: Name = ""
    station: Name = ""
    pump: Name = ""
    currency: Annotated[str, MaxLength(3)] = "CHF"
    measured_on: date | None = None

    hours_per_year: Annotated[float, Limits("h/a", 1, 8784)]
    price_per_kwh: Annotated[float, Limits("¤/kWh", 0.001, 100)] | None = None
    energy_cost_per_year: Annotated[float, Limits("¤/a", 1, 1e8)] | None = None
    investment: Annotated[float, Limits("¤", 1, 1e8)] | None = None

    flow_l_s: Flow | None = None
    tank_area_m2: Annotated[float, Limits("m²", 0.05, 50_000)] | None = None
    tank_diameter_m: Annotated[float, Limits("m", 0.25, 250)] | None = None
    tank_level_start_m: Level | None = None
    tank_level_end_m: Level | None = None
    tank_time_s: Stopwatch | None = None
    # Into a tank that the pump empties, or out of one that it fills.
    tank_other_flow_l_s: Annotated[float, Limits("l/s", 0, 20_000)] | None = None
    water_meter_start_m3: WaterCount | None = None
    water_meter_end_m3: WaterCount | None = None
    water_meter_time_s: Stopwatch | None = None
    water_meter_step_m3: Annotated[float, Limits("m³", 0, 100)] | None = None

    head_m: Head | None = None
    suction_pressure_bar: Annotated[float, Limits("bar", -1, 100)] | None = None
    discharge_pressure_bar: Annotated[float, Limits("bar", 0, 200)] | None = None
    gauge_height_m: Annotated[float, Limits("m", -100, 1000)] | None = None
    riser_loss_m: Annotated[float, Limits("m", 0, 200)] | None = None
    suction_diameter_mm: Diameter | None = None
    discharge_diameter_mm: Diameter | None = None
    throttle_loss_m: Annotated[float, Limits("m", 0, 2000)] | None = None

    current_l1_a: Current | None = None
    current_l2_a: Current | None = None
    current_l3_a: Current | None = None
    measured_power_kw: Power | None = None
    pulse_count: Annotated[int, Limits("", 1, 10_000)] | None = None
    pulses_per_kwh: Annotated[float, Limits("1/kWh", 0.1, 100_000)] | None = None
    pulse_time_s: Stopwatch | None = None
    energy_meter_start_kwh: EnergyCount | None = None
    energy_meter_end_kwh: EnergyCount | None = None
    energy_meter_time_s: Stopwatch | None = None
    energy_meter_step_kwh: Annotated[float, Limits("kWh", 0, 100)] | None = None
    transformer_ratio: Annotated[float, Limits("", 1, 100_000)] | None = None
    compensated: bool = False
    vfd_frequency_hz: Annotated[float, Limits("Hz", 5, 400)] | None = None
    test_points: tuple[PumpTestPoint, ...] = ()

    renewal_motor: Renewal | None = None
    renewal_pump: Renewal | None = None
    renewal_system: Renewal | None = None
    maintenance_motor: Upkeep | None = None
    maintenance_pump: Upkeep | None = None
    maintenance_system: Upkeep | None = None
    replaced: bool | None = None
    network_changed: bool | None = None
    network_change_note: Note = ""
    notes: Note = ""
    recommendation: Annotated[str, MaxLength(600)] = ""
    confirmed: tuple[Doubt, ...] = ()

    @property
    def is_in_a_well(self) -> bool:
        return self.installation != "dry" or bool(self.riser_loss_m)

    @property
    def currents_a(self) -> tuple[float, ...]:
        """The three phase currents, one current, or none."""
        phases = (self.current_l1_a, self.current_l2_a, self.current_l3_a)
        return tuple(current for current in phases if current is not None)

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from Nameplate.conflicts(values)
        yield from exactly_one(values, [["price_per_kwh"], ["energy_cost_per_year"]], "price")
        yield from exactly_one(values, [["flow_l_s"], TANK_TEST, WATER_METER_TEST], "flow")
        if not values.keys().isdisjoint(TANK_TEST):
            yield from exactly_one(values, [["tank_area_m2"], ["tank_diameter_m"]], "tank_size")
        yield from _head_conflicts(values)
        yield from _power_conflicts(values)
        yield from _stray_details(values)


def _head_conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
    if values.keys().isdisjoint(GAUGE_FIELDS):
        if "head_m" not in values:
            yield Problem("head_m", "head_needed", {"unless": GAUGE_FIELDS})
        return
    if "head_m" in values:
        yield Problem("head_m", "head_and_gauges")
        return

    needed = ["discharge_pressure_bar", "gauge_height_m"]
    suction_side = [
        name for name in ("suction_pressure_bar", "suction_diameter_mm") if values.get(name)
    ]
    if values.get("installation") in ("submersible", "line_shaft"):
        yield from (Problem(name, "not_for_submersible") for name in suction_side)
    elif values.get("riser_loss_m"):
        # A dry motor above a riser is a line-shaft pump, whatever it is called.
        if suction_side:
            yield Problem("riser_loss_m", "only_for_submersible")
    else:
        needed.append("suction_pressure_bar")
        # One velocity head without the other would add an error, not remove one.
        diameters = ("suction_diameter_mm", "discharge_diameter_mm")
        if not values.keys().isdisjoint(diameters):
            yield from (
                Problem(name, "diameter_needed") for name in diameters if name not in values
            )
    yield from (Problem(name, "required") for name in needed if name not in values)


def _power_conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
    meters = tuple(name for way in _METERED_POWER for name in way)
    is_metered = not values.keys().isdisjoint(meters)
    is_magnet = values.get("motor_type") == "magnet"
    can_estimate = not is_magnet and values.get("phases", 3) == 3
    absent = [name for name in CURRENTS if name not in values]
    has_no_current = len(absent) == len(CURRENTS)

    if is_metered:
        yield from exactly_one(values, _METERED_POWER, "power")
    elif can_estimate:
        if has_no_current:
            yield Problem(CURRENTS[0], "current_needed", {"unless": (*meters, *CURRENTS)})
        for name in MOTOR_RATINGS:
            if name not in values:
                yield Problem(name, "rating_needed", {"unless": meters})
    elif has_no_current:
        yield Problem("measured_power_kw", "power_meter_needed", {"unless": meters})
    if len(absent) == 1:
        yield Problem(absent[0], "current_needed")
    if is_magnet and "vfd_frequency_hz" in values and "rated_frequency_hz" not in values:
        yield Problem("rated_frequency_hz", "rated_frequency_needed")


def _stray_details(values: Mapping[str, Any]) -> Iterator[Problem]:
    """A detail of a test that was not made would be passed over in silence."""
    tests = {
        "tank_area_m2": TANK_TEST,
        "tank_diameter_m": TANK_TEST,
        "tank_other_flow_l_s": TANK_TEST,
        "water_meter_step_m3": WATER_METER_TEST,
        "energy_meter_step_kwh": ENERGY_METER_TEST,
        "transformer_ratio": PULSE_TEST + ENERGY_METER_TEST,
    }
    for detail, test in tests.items():
        if detail in values and values.keys().isdisjoint(test):
            yield Problem(detail, "test_needed", {"unless": test})
