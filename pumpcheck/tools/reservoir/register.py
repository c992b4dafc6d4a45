"""What a station's register, checks and meters already tell a reservoir study."""

from collections.abc import Sequence

from django.utils import timezone

from pumpcheck.plants.models import Pump, Station
from pumpcheck.readings.watching import current_year
from pumpcheck.tools.coarse_check.models import Audit

# The form offers no more. A station with so many is several stations.
MOST_PUMPS_OFFERED = 12


def checks_of(station: Station) -> dict[Pump, Audit | None]:
    """Each pump in service, with the check that speaks for it."""
    pumps = station.pumps.filter(retired_on=None).select_related("status__audit", "watch")
    return {pump: pump.status.audit if hasattr(pump, "status") else None for pump in pumps}


def offered(checks: dict[Pump, Audit | None]) -> list[Pump]:
    return [pump for pump, audit in checks.items() if audit][:MOST_PUMPS_OFFERED]


def metered_year(station: Station, pumps: Sequence[Pump], *, are_all: bool) -> dict[str, float]:
    """Of these pumps' own meters, or of the shared ones if they count no others. Else empty."""
    today = timezone.localdate()
    years = [current_year(pump, today) for pump in pumps]
    if not all(years):
        years = [current_year(station, today)] if are_all else []
    if not (years and all(years)):
        return {}
    return {
        "volume_m3_a": round(sum(year.volume_m3_a for year in years if year)),
        "energy_kwh_a": round(sum(year.energy_kwh_a for year in years if year)),
    }
