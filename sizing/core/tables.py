"""The fixtures, peak-flow coefficients and tank sizes that the admin maintains."""

from dataclasses import dataclass
from typing import Annotated

from pumpcheck.core.fields import Limits, Name

LoadingUnits = Annotated[int, Limits("LU", 0, 5)]


@dataclass(frozen=True)
class FixtureRow:
    name_en: Name
    name_de: Name
    cold_lu: LoadingUnits
    warm_lu: LoadingUnits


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

    def fixture(self, name: str) -> FixtureRow | None:
        """Find a fixture by its name in either language."""
        rows = (
            row
            for row in self.fixtures_w3
            if name.casefold() in (row.name_en.casefold(), row.name_de.casefold())
        )
        return next(rows, None)

    def coefficients(self, building: str | None) -> PeakFlowRow | None:
        return next((row for row in self.peak_flow_din_1988_300 if row.building == building), None)
