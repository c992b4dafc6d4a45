"""A station's checked pumps, their main, the reservoir and the bill."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pumpcheck.core.fields import Limits, MaxLength, Name, Note, Problem
from pumpcheck.core.nameplate import Flow
from pumpcheck.core.pumps import DataSheetPoint
from pumpcheck.core.tariff import FlatPrice, Tariff
from pumpcheck.tools.coarse_check.core.inputs import AuditInput, PumpTestPoint
from pumpcheck.tools.pump_study.core.inputs import (
    MOST_DUTIES,
    MOST_OFFERS,
    Hours,
    MotorEfficiency,
    Offer,
    StandardCosts,
)

MOST_PUMPS = 6
# The demand of a mostly residential zone. Both are assumptions.
HOUR_FACTORS = (
    *(0.3, 0.2, 0.2, 0.2, 0.3, 0.6, 1.2, 1.5, 1.4, 1.3, 1.2, 1.3),
    *(1.4, 1.3, 1.2, 1.1, 1.2, 1.4, 1.6, 1.6, 1.3, 1.0, 0.7, 0.5),
)
MONTH_FACTORS = (0.92, 0.92, 0.94, 0.98, 1.04, 1.12, 1.14, 1.10, 1.02, 0.96, 0.93, 0.93)

_NO_COSTS = StandardCosts()

StaticHead = Annotated[float, Limits("m", 0, 2000)]
YearlyVolume = Annotated[float, Limits("m³/a", 1, 1e9)]
Factors = Annotated[tuple[float, ...], Limits("", 0, 1e9)]


@dataclass(frozen=True, kw_only=True)
class StationAudit(AuditInput):
    """A coarse check that may leave its price to the station's tariff."""

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        return (each for each in AuditInput.conflicts(values) if each.code != "price_needed")


@dataclass(frozen=True, kw_only=True)
class StationPump:
    """Measured while it ran alone. The keys that the pump study also has mean the same."""

    name: Name
    audit: StationAudit
    curve: tuple[DataSheetPoint, ...] = ()
    test_points: tuple[PumpTestPoint, ...] = ()
    # A well's pump has its own, in place of the station's.
    static_head_m: StaticHead | None = None
    drawdown_m: Annotated[float, Limits("m", 0, 500)] = 0.0
    # A well's concession.
    max_hours_per_year: Hours | None = None
    max_volume_m3_a: YearlyVolume | None = None

    motor_efficiency_pct: MotorEfficiency | None = None
    impeller_diameter_mm: Annotated[float, Limits("mm", 30, 3000)] | None = None
    remaining_life_years: Annotated[int, Limits("a", 0, 100)] | None = None
    costs: StandardCosts = _NO_COSTS
    offers: tuple[Offer, ...] = ()

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        for name, most in (("offers", MOST_OFFERS), ("test_points", MOST_DUTIES)):
            if len(values.get(name, ())) > most:
                yield Problem(name, "too_many_rows", {"most": most})


@dataclass(frozen=True, kw_only=True)
class Together:
    """The total flow of some pumps, read while they ran together."""

    pumps: tuple[str, ...]
    flow_l_s: Flow


@dataclass(frozen=True, kw_only=True)
class TodaysBill:
    cheap_share_pct: Annotated[float, Limits("%", 0, 100)] | None = None
    peak_kw: Annotated[float, Limits("kW", 0.1, 100_000)] | None = None
    energy_kwh_a: Annotated[float, Limits("kWh/a", 1, 1e9)] | None = None
    cost_a: Annotated[float, Limits("¤/a", 1, 1e9)] | None = None


@dataclass(frozen=True, kw_only=True)
class ReservoirInput:
    name: Name = ""
    utility: Name = ""
    currency: Annotated[str, MaxLength(3)] = "CHF"
    pumps: tuple[StationPump, ...]
    # The station's other pumps, which the report names.
    left_out: tuple[str, ...] = ()
    static_head_m: StaticHead | None = None
    together: Together | None = None

    # Without a reservoir the pumps are only put in order.
    reservoir_m3: Annotated[float, Limits("m³", 1, 1e6)] | None = None
    reserve_m3: Annotated[float, Limits("m³", 0, 1e6)] | None = None
    area_m2: Annotated[float, Limits("m²", 1, 1e5)] | None = None

    volume_m3_a: YearlyVolume | None = None
    peak_day_factor: Annotated[float, Limits("", 1, 5)] = 1.6
    # Only their proportions count.
    hour_factors: Factors = ()
    month_factors: Factors = ()

    price_per_kwh: FlatPrice | None = None
    tariff: Tariff | None = None
    today: TodaysBill = TodaysBill()

    recommendation: Annotated[str, MaxLength(600)] = ""
    notes: Note = ""

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        yield from _pump_conflicts(values)
        if "reservoir_m3" in values:
            if "reserve_m3" not in values:
                yield Problem("reserve_m3", "reserve_needed")
            elif values["reserve_m3"] >= values["reservoir_m3"]:
                yield Problem("reserve_m3", "reserve_too_large", {"most": values["reservoir_m3"]})
        elif "reserve_m3" in values or "area_m2" in values:
            yield Problem("reservoir_m3", "required")
        for name, usual in (("hour_factors", HOUR_FACTORS), ("month_factors", MONTH_FACTORS)):
            factors = values.get(name)
            if factors and not (len(factors) == len(usual) and any(factors)):
                yield Problem(name, "factor_count", {"count": len(usual), "given": len(factors)})


def _pump_conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
    pumps: tuple[StationPump, ...] = values.get("pumps", ())
    names = [pump.name for pump in pumps]
    if "pumps" in values and not 1 <= len(pumps) <= MOST_PUMPS:
        yield Problem("pumps", "pump_count", {"most": MOST_PUMPS})
    elif len(set(names)) < len(names):
        yield Problem("pumps", "name_twice", {"name": max(names, key=names.count)})
    uses_the_main = "reservoir_m3" in values or "together" in values
    lacks_head = "static_head_m" not in values and any(p.static_head_m is None for p in pumps)
    if uses_the_main and lacks_head:
        yield Problem("static_head_m", "required")
    if pumps and (together := values.get("together")):
        running = set(together.pumps)
        if len(running) < 2 or not running <= set(names):
            yield Problem("together.pumps", "together_unknown", {"names": tuple(names)})
