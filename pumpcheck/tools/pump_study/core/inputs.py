"""A coarse check, the system around its pump, and the measures to compare."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pumpcheck.core.economics import SubsidyProgramme
from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem
from pumpcheck.core.nameplate import SPEED_LIMITS, Flow
from pumpcheck.core.pumps import DataSheetPoint
from pumpcheck.core.tariff import Tariff
from pumpcheck.core.units import LITRES_PER_M3, MM_PER_M
from pumpcheck.tools.coarse_check.core.inputs import AuditInput, PumpTestPoint
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.pump_study.core.constants import GuidePriceRow, PumpStudyConstants

MOST_HOURS = 8784
MOST_OFFERS = 3
MOST_MEASURES = 20
MOST_DUTIES = 50

Change = Literal["open_throttle", "trim", "converter", "overhaul", "new_motor", "new_pump"]
Hours = Annotated[float, Limits("h/a", 1, MOST_HOURS)]
Amount = Annotated[float, Limits("¤", 0, 1e8)]
MotorEfficiency = Annotated[float, Limits("%", 30, 99.5)]
# The changes to which each stated value belongs.
_STATED_FOR = {
    "pump_efficiency_pct": {"new_pump", "overhaul"},
    "motor_efficiency_pct": {"new_pump", "new_motor"},
    "motor_speed_rpm": {"new_motor"},
    "flow_l_s": {"new_pump"},
    "curve": {"new_pump"},
}


@dataclass(frozen=True)
class DutyRow:
    flow_l_s: Flow
    hours_per_year: Hours


@dataclass(frozen=True, kw_only=True)
class Cost:
    investment: Amount | None = None
    subsidy: Amount = 0.0

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        if values.get("subsidy", 0) > values.get("investment", float("inf")):
            yield Problem("subsidy", "subsidy_above_investment")


@dataclass(frozen=True, kw_only=True)
class CostAndLife(Cost):
    life_years: Annotated[int, Limits("a", 1, 100)] | None = None


@dataclass(frozen=True, kw_only=True)
class StandardCosts:
    """What each standard measure costs, as far as that is known."""

    trim: Cost = Cost()
    converter: Cost = Cost()
    overhaul: CostAndLife = CostAndLife()
    new_motor: Cost = Cost()
    new_pump: Cost = Cost()


@dataclass(frozen=True, kw_only=True)
class Stated(CostAndLife):
    """What a supplier states. The efficiency of an overhauled pump counts at the measured flow."""

    name: Name = ""
    pump_efficiency_pct: Annotated[float, Limits("%", 10, 95)] | None = None
    motor_efficiency_pct: MotorEfficiency | None = None
    motor_speed_rpm: Annotated[float, SPEED_LIMITS] | None = None
    flow_l_s: Flow | None = None
    curve: tuple[DataSheetPoint, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Offer(Stated):
    """A new pump with its motor."""

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from MeasureInput.conflicts({**values, "changes": ("new_pump",)})
        if not values.get("curve") and "pump_efficiency_pct" not in values:
            yield Problem("pump_efficiency_pct", "offer_needed", {"unless": ("curve",)})


@dataclass(frozen=True, kw_only=True)
class MeasureInput(Stated):
    changes: tuple[Change, ...]

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from Cost.conflicts(values)
        changes = set(values.get("changes", ()))
        if not changes:
            yield Problem("changes", "required")
            return
        if "new_pump" in changes and changes & {"overhaul", "new_motor"}:
            yield Problem("changes", "new_pump_includes")
        for name, belongs_to in _STATED_FOR.items():
            if values.get(name) and not changes & belongs_to:
                yield Problem(name, "not_for_these_changes")
        for name in ("pump_efficiency_pct", "flow_l_s"):
            if values.get("curve") and name in values:
                yield Problem(name, "curve_says_it")


@dataclass(frozen=True, kw_only=True)
class PumpStudyInput:
    name: Name = ""
    audit: AuditInput
    static_head_m: Annotated[float, Limits("m", 0, 2000)]
    drawdown_m: Annotated[float, Limits("m", 0, 500)] = 0.0

    service: Literal["volume", "flow"] = "volume"
    max_hours_per_year: Hours | None = None
    duties: tuple[DutyRow, ...] = ()
    # Whether it ever shares its main with other pumps. Then it is studied through its station.
    runs_with_others: bool | None = None

    curve: tuple[DataSheetPoint, ...] = ()
    # These go before those of the coarse check.
    test_points: tuple[PumpTestPoint, ...] = ()
    # From wire to water. With no data sheet, it stands for this pump when it was new.
    like_pump_efficiency_pct: Annotated[float, Limits("%", 1, 100)] | None = None
    motor_efficiency_pct: MotorEfficiency | None = None
    impeller_diameter_mm: Annotated[float, Limits("mm", 30, 3000)] | None = None
    main_diameter_mm: Annotated[float, Limits("mm", 10, 3000)] | None = None
    min_velocity_m_s: Annotated[float, Limits("m/s", 0.05, 5)] | None = None
    price_per_kwh: Annotated[float, Limits("¤/kWh", 0.001, 100)] | None = None
    tariff: Tariff | None = None
    remaining_life_years: Annotated[int, Limits("a", 0, 100)] | None = None
    # By a new pump.
    upkeep_saved_per_year: Annotated[float, Limits("¤/a", 0, 1e7)] = 0.0

    measures: tuple[MeasureInput, ...] = ()
    # Own measures replace the standard ones, unless this asks for both.
    with_standard_measures: bool = False
    costs: StandardCosts = StandardCosts()
    offers: tuple[Offer, ...] = ()

    recommendation: Annotated[str, MaxLength(600)] = ""
    notes: Note = ""

    @property
    def currency(self) -> str:
        return self.audit.currency

    @property
    def l_s_per_m_s(self) -> float | None:
        """The flow at which the main runs at 1 m/s: v = Q / (π·d²/4)."""
        diameter_mm = self.main_diameter_mm
        return diameter_mm and LITRES_PER_M3 * math.pi * (diameter_mm / MM_PER_M) ** 2 / 4

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        duties = values.get("duties", ())
        if values.get("service") == "flow":
            if not duties:
                yield Problem("duties", "duties_needed")
            if "max_hours_per_year" in values:
                yield Problem("max_hours_per_year", "only_for_volume")
        elif duties:
            yield Problem("duties", "only_for_flow")
        if (hours := sum(duty.hours_per_year for duty in duties)) > MOST_HOURS:
            yield Problem("duties", "hours_beyond_year", {"hours": hours, "most": MOST_HOURS})
        if values.get("runs_with_others") and values.get("service") != "flow":
            yield Problem("runs_with_others", "study_the_station")
        if "min_velocity_m_s" in values and "main_diameter_mm" not in values:
            yield Problem("main_diameter_mm", "required")
        for name, most in (
            ("offers", MOST_OFFERS),
            ("measures", MOST_MEASURES),
            ("duties", MOST_DUTIES),
            ("test_points", MOST_DUTIES),
        ):
            if len(values.get(name, ())) > most:
                yield Problem(name, "too_many_rows", {"most": most})


@dataclass(frozen=True, kw_only=True)
class PumpStudyTables(AuditTables):
    pump_study_constants: PumpStudyConstants
    guide_prices: tuple[GuidePriceRow, ...]
    subsidy_programme: SubsidyProgramme
