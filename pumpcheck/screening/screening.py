"""The screening of the plants whose readings are stored."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import msgspec
from django.db.models import QuerySet
from django.utils import timezone

from pumpcheck.accounts.models import Utility
from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.plants.models import Station
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.readings.core.watch import Trend
from pumpcheck.readings.core.year import Period
from pumpcheck.readings.models import Watch
from pumpcheck.readings.plants import in_service_of
from pumpcheck.screening.estimate import estimate
from pumpcheck.screening.screened import Screened
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.models import PumpStatus


def watches_of(utilities: Sequence[Utility]) -> QuerySet[Watch]:
    return Watch.objects.filter(in_service_of(utilities))


def screen(watches: QuerySet[Watch], utilities: Sequence[Utility]) -> list[Screened]:
    """It reads plain values, since a portfolio may have thousands."""
    tables = TableVersion.active().load(AuditTables)
    recent = timezone.localdate() - timedelta(DAYS_PER_YEAR * tables.audit_constants.recheck_years)
    checks = PumpStatus.objects.filter(pump__in=watches.values("pump"), kwh_m3__isnull=False)
    by_pump = {check.pump_id: check for check in checks.values_list(*_OF_A_CHECK, named=True)}
    old_checks = checks.filter(measured_on__lt=recent).values_list("pump", "audit__inputs")
    with_converter = {pump for pump, inputs in old_checks if (inputs or {}).get("vfd_frequency_hz")}
    prices = Prices(utilities)

    found = []
    for row in watches.exclude(stored_trend={}).values_list(*_OF_A_WATCH, named=True):
        check = by_pump.get(row.pump_id)
        station_id = row.station_id or row.pump__station_id
        price, currency = prices.at(
            row.station__utility_id or row.pump__station__utility_id, station_id
        )
        if price is None and check and check.currency == currency:
            price = check.cost_a / check.energy_kwh_a
        year = msgspec.convert(row.stored_year, Period) if row.stored_year else None
        head_m = row.typed_head_m or (check and _measured_head_m(check)) or row.listed_head_m
        plate, has_converter = row.pump__nameplate or {}, row.pump_id in with_converter
        found.append(
            Screened(
                station=row.station__name or row.pump__station__name,
                pump=row.pump__name or "",
                year=year,
                trend=msgspec.convert(row.stored_trend, Trend),
                head_m=head_m,
                estimate=estimate(year, head_m, plate, tables, has_converter=has_converter),
                price_per_kwh=price,
                currency=currency,
                has_recent_check=check is not None and check.measured_on >= recent,
                watch_id=row.pk,
                pump_id=row.pump_id,
                station_id=station_id,
            )
        )
    return sorted(found, key=lambda each: (each.station, each.pump))


_OF_A_CHECK = (
    *("pump_id", "measured_on", "currency", "cost_a", "energy_kwh_a"),
    *("needed_head_m", "throttle_kwh_a"),
)
_OF_A_WATCH = (
    *("pk", "stored_year", "stored_trend", "typed_head_m", "listed_head_m"),
    *("station_id", "station__name", "station__utility_id"),
    *("pump_id", "pump__name", "pump__nameplate"),
    *("pump__station_id", "pump__station__name", "pump__station__utility_id"),
)


def _measured_head_m(check: Any) -> float:
    """The throttle has the same share of the energy as of the head."""
    return float(check.needed_head_m / (1 - (check.throttle_kwh_a or 0) / check.energy_kwh_a))


class Prices:
    """Each station's mean price, with its currency."""

    def __init__(self, utilities: Sequence[Utility]) -> None:
        self._of_utilities = {each.pk: (mean_price_of(each), each.currency) for each in utilities}
        own_bills = Station.objects.filter(utility__in=utilities).exclude(tariff={})
        self._of_stations = {
            each.pk: (mean_price_of(each.utility, each), each.utility.currency)
            for each in own_bills.select_related("utility")
        }

    def at(self, utility: int, station: int) -> tuple[float | None, str]:
        return self._of_stations.get(station) or self._of_utilities[utility]
