"""The fixtures, peak-flow coefficients, tank sizes and limits that the admin maintains."""

from dataclasses import dataclass
from typing import Annotated

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.fields import Limits, Name

LoadingUnits = Annotated[int, Limits("LU", 0, 5)]


@dataclass(frozen=True)
class FixtureRow:
    name_en: Name
    name_de: Name
    cold_lu: LoadingUnits
    warm_lu: LoadingUnits


@dataclass(frozen=True)
class FlushValveRow:
    """A fixture that is larger than any in W3's list."""

    name_en: Name
    name_de: Name
    cold_lu: Annotated[int, Limits("LU", 1, 30)]

    @property
    def warm_lu(self) -> int:
        return 0


@dataclass(frozen=True)
class FlatRow:
    name_en: Name
    name_de: Name
    loading_units: Annotated[int, Limits("LU", 1, 200)]


@dataclass(frozen=True)
class LoadRow:
    """A share of the pump flow, and the running time at it. Only the times' proportions count."""

    flow_pct: Annotated[float, Limits("%", 2, 100)]
    time: Annotated[float, Limits("", 0.01, 10_000)]


@dataclass(frozen=True)
class BoosterConstants:
    rest_pressure_limit_bar: Annotated[float, Limits("bar", 3, 16)]


@dataclass(frozen=True)
class PeakFlowRow:
    building: Name
    a: Annotated[float, Limits("", 0.01, 10)]
    b: Annotated[float, Limits("", 0.01, 1)]
    c: Annotated[float, Limits("", 0, 10)]


@dataclass(frozen=True)
class VesselRow:
    volume_l: Annotated[float, Limits("l", 1, 100_000)]


@dataclass(frozen=True, kw_only=True)
class BoosterTables:
    fixtures_w3: tuple[FixtureRow, ...]
    peak_flow_din_1988_300: tuple[PeakFlowRow, ...]
    vessel_sizes: tuple[VesselRow, ...]
    flats: tuple[FlatRow, ...]
    load_profile: tuple[LoadRow, ...]
    # For the life and the discount rate of a life-cycle cost.
    audit_constants: AuditConstants
    flush_valves: tuple[FlushValveRow, ...] = ()
    booster_constants: BoosterConstants = BoosterConstants(rest_pressure_limit_bar=5.0)

    @property
    def all_fixtures(self) -> tuple[FixtureRow | FlushValveRow, ...]:
        """Where a name stands in both tables, the admin's row among the fixtures counts."""
        names = {row.name_en.casefold() for row in self.fixtures_w3}
        valves = (row for row in self.flush_valves if row.name_en.casefold() not in names)
        return (*self.fixtures_w3, *valves)

    def fixture(self, name: str) -> FixtureRow | FlushValveRow | None:
        """Find a fixture by its name in either language."""
        rows = (
            row
            for row in self.all_fixtures
            if name.casefold() in (row.name_en.casefold(), row.name_de.casefold())
        )
        return next(rows, None)

    def flat(self, name: str) -> FlatRow | None:
        names = ((row, (row.name_en.casefold(), row.name_de.casefold())) for row in self.flats)
        return next((row for row, own in names if name.casefold() in own), None)

    def coefficients(self, building: str | None) -> PeakFlowRow | None:
        return next((row for row in self.peak_flow_din_1988_300 if row.building == building), None)
