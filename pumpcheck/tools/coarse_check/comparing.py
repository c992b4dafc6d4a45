"""What a coarse check is compared with: its pump's last check, and the station's other pumps."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import QuerySet
from django.utils import timezone

from pumpcheck.core.pumps import DataSheetPoint, Pump, data_sheet_pump
from pumpcheck.readings.core.year import Period
from pumpcheck.readings.watching import current_year
from pumpcheck.records.tool import Calculation
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.core.comparison import (
    Comparison,
    Performance,
    better_like_pump,
    like_pump_efficiency_pct,
)
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus

# More than this are no station, and comparing each with each would take long.
MOST_PUMPS_COMPARED = 100
# One hour may differ this much from its year by seasons and water levels. An assumption.
FAR_FROM_THE_METERS = 0.12

# By station and pump.
Performances = dict[int, dict[int, Performance]]


@dataclass(frozen=True)
class ComparedCalculation(Calculation[AuditInput, AuditTables, AuditResult]):
    comparison: Comparison = field(default_factory=Comparison)
    # Set only where the spot reading is far from it.
    metered_year: Period | None = None
    # The register's curve, where there is a pump test to lay over it.
    data_sheet: Pump | None = None


def data_sheet_of(audit: Audit, inputs: AuditInput, result: AuditResult) -> Pump | None:
    if not (inputs.test_points and audit.pump.curve and result.motor_efficiency):
        return None
    pump = data_sheet_pump(tuple(DataSheetPoint(**point) for point in audit.pump.curve), "")
    return replace(pump, motor_efficiency=result.motor_efficiency)


def year_unlike(audit: Audit, today: Performance | None) -> Period | None:
    """The pump's metered year, if the check's kWh/m³ is far from it."""
    if not (
        today and (year := current_year(audit.pump, today.measured_on or timezone.localdate()))
    ):
        return None
    allowed = math.hypot(FAR_FROM_THE_METERS, today.uncertainty)
    return year if abs(today.kwh_m3 / year.kwh_m3 - 1) > allowed else None


def latest_performances(statuses: QuerySet[PumpStatus]) -> Performances:
    """Of the pumps in service whose readings are not doubted."""
    rows = statuses.filter(kwh_m3__isnull=False, pump__retired_on=None).values_list(
        "pump__station_id", "pump_id", "pump__name", "measured_on", *status.PERFORMANCE_FIELDS
    )
    found: Performances = defaultdict(dict)
    for station, pump, *values in rows:
        found[station][pump] = Performance(*values)
    return found


def other_pumps(audit: Audit) -> list[Performance]:
    station = audit.pump.station_id
    others = PumpStatus.objects.filter(pump__station=station).exclude(pump=audit.pump_id)
    pumps = list(latest_performances(others)[station].values())
    return pumps if len(pumps) < MOST_PUMPS_COMPARED else []


def efficiency_of_like_pump_pct(audit: Audit) -> float | None:
    own = status.last_performance([audit])
    return like_pump_efficiency_pct(own, other_pumps(audit)) if own else None


def last_check(audit: Audit, measured_on: date) -> Performance | None:
    """The pump's last trusted check before this one, which is never the one that it corrects."""
    others = status.in_force(Audit.objects.filter(pump=audit.pump_id)).defer("entries")
    earlier = (
        other
        for other in others
        if status.measuring_order(other) < (measured_on, audit.started_at)
        and other.pk != audit.corrects_id
    )
    return status.last_performance(status.in_order_of_measuring(earlier))


def outdone_pumps(performances: Performances) -> Iterator[tuple[int, Performance]]:
    """Yield each pump's key, with the like pump of its station that does better."""
    for pumps in performances.values():
        for key, own in pumps.items() if len(pumps) <= MOST_PUMPS_COMPARED else ():
            if better := better_like_pump(own, pumps.values()):
                yield key, better
