"""What the engineer reads off the nameplate, measures and asks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal

from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem, exactly_one

Flow = Annotated[float, Limits("l/s", 0.01, 20_000)]
Current = Annotated[float, Limits("A", 0.1, 5000)]
Power = Annotated[float, Limits("kW", 0.05, 10_000)]
Diameter = Annotated[float, Limits("mm", 10, 3000)]
HEAD_LIMITS = Limits("m", 0.1, 2000)
Head = Annotated[float, HEAD_LIMITS]

Installation = Literal["dry", "submersible"]
Renewal = Literal["no", "medium_term", "yes"]
Upkeep = Literal["low", "medium", "high"]

CURRENTS = ("current_l1_a", "current_l2_a", "current_l3_a")
GAUGE_FIELDS = (
    "suction_pressure_bar",
    "discharge_pressure_bar",
    "gauge_height_m",
    "riser_loss_m",
    "suction_diameter_mm",
    "discharge_diameter_mm",
)


@dataclass(frozen=True, kw_only=True)
class Nameplate:
    """What stays the same from one audit of a pump to the next."""

    manufacturer: Name = ""
    model: Name = ""
    serial_number: Name = ""
    installation: Installation
    stages: Annotated[int, Limits("", 1, 100)] = 1
    design_flow_l_s: Flow
    design_head_m: Head
    rated_power_kw: Power
    rated_speed_rpm: Annotated[float, Limits("rpm", 200, 3600)]
    rated_efficiency_pct: Annotated[float, Limits("%", 30, 99.5)] | None = None
    rated_current_a: Current
    rated_power_factor: Annotated[float, Limits("", 0.3, 1)]
    rated_voltage_v: Annotated[float, Limits("V", 100, 15_000)]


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

    flow_l_s: Flow
    head_m: Head | None = None
    suction_pressure_bar: Annotated[float, Limits("bar", -1, 100)] | None = None
    discharge_pressure_bar: Annotated[float, Limits("bar", 0, 200)] | None = None
    gauge_height_m: Annotated[float, Limits("m", -100, 1000)] | None = None
    riser_loss_m: Annotated[float, Limits("m", 0, 200)] | None = None
    suction_diameter_mm: Diameter | None = None
    discharge_diameter_mm: Diameter | None = None

    current_l1_a: Current | None = None
    current_l2_a: Current | None = None
    current_l3_a: Current | None = None
    measured_power_kw: Power | None = None
    compensated: bool = False
    vfd_frequency_hz: Annotated[float, Limits("Hz", 5, 120)] | None = None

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

    @property
    def currents_a(self) -> tuple[float, ...]:
        """The three phase currents, or none of them."""
        phases = (self.current_l1_a, self.current_l2_a, self.current_l3_a)
        return tuple(current for current in phases if current is not None)

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from exactly_one(values, [["price_per_kwh"], ["energy_cost_per_year"]], "price")
        yield from _head_conflicts(values)
        if "measured_power_kw" not in values or any(name in values for name in CURRENTS):
            for name in CURRENTS:
                if name not in values:
                    yield Problem(name, "current_needed", {"unless": ("measured_power_kw",)})


def _head_conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
    if not any(name in values for name in GAUGE_FIELDS):
        if "head_m" not in values:
            yield Problem("head_m", "head_needed", {"unless": GAUGE_FIELDS})
        return
    if "head_m" in values:
        yield Problem("head_m", "head_and_gauges")
        return

    needed = ["discharge_pressure_bar", "gauge_height_m"]
    if values.get("installation") == "submersible":
        for name in ("suction_pressure_bar", "suction_diameter_mm"):
            if values.get(name):
                yield Problem(name, "not_for_submersible")
    else:
        needed.append("suction_pressure_bar")
        if values.get("riser_loss_m"):
            yield Problem("riser_loss_m", "only_for_submersible")
        # One velocity head without the other would add an error, not remove one.
        diameters = ("suction_diameter_mm", "discharge_diameter_mm")
        if any(name in values for name in diameters):
            yield from (
                Problem(name, "diameter_needed") for name in diameters if name not in values
            )
    yield from (Problem(name, "required") for name in needed if name not in values)
