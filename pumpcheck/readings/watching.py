"""Keeping each plant's watch up to date, and raising and ending its alert."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta
from typing import Any

import msgspec
from django.db import transaction
from django.utils import timezone

from pumpcheck.plants.models import Pump
from pumpcheck.readings.core.rows import COUNTERS, Row
from pumpcheck.readings.core.summary import Summary, summarise
from pumpcheck.readings.core.watch import LEAST_CHANGE, Trend
from pumpcheck.readings.core.year import Period
from pumpcheck.readings.models import Alert, Plant, Watch, place_of
from pumpcheck.readings.plants import key_from, key_of, of_plants, rows_of
from pumpcheck.readings.signals import alerts_raised
from pumpcheck.system.bulk_sql import updating

# Below the limit that raises an alert, so that one at that limit does not come and go.
RECOVERED_BELOW = LEAST_CHANGE / 2
# An answered alert is raised anew once kWh/m³ has risen by this much more.
WORSE_AGAIN = 0.06
# Readings that ended longer ago say nothing of how a pump runs now.
STILL_CURRENT = timedelta(days=550)
_WORKED_OUT = ("stored_year", "stored_trend", "listed_head_m", "last_counters", "changed_at")


@transaction.atomic
def refresh(plants: Collection[Plant]) -> None:
    keys = set(map(key_of, plants))
    rows, known, now = rows_of(keys), Watch.objects.filter(of_plants(keys)), timezone.now()
    have_one = {key_from(*place) for place in known.values_list("pump", "station")}
    lacking = {key_of(plant): plant for plant in plants if key_of(plant) not in have_one}
    Watch.objects.bulk_create(Watch(**place_of(plant)) for plant in lacking.values())

    watches = list(known)
    before = {watch.pk: (watch.stored_year or None, watch.last_counters) for watch in watches}
    for watch in watches:
        own = rows[key_from(watch.pump_id, watch.station_id)]
        summary = summarise(own, measures_done(watch))
        watch.stored_year = msgspec.to_builtins(summary.year)
        watch.stored_trend = msgspec.to_builtins(summary.trend) if own else {}
        watch.listed_head_m, watch.changed_at = summary.head_m, now
        watch.last_counters = _last_counters(own)
    updating(Watch, watches, _WORKED_OUT).run()
    _follow_with_alerts(watches)
    # A check takes its hours from here, and devices fetch only pumps that have changed.
    changed = [
        watch.pump_id
        for watch in watches
        if before[watch.pk] != (watch.stored_year, watch.last_counters)
    ]
    Pump.objects.filter(pk__in=changed).update(changed_at=now)


def measures_done(watch: Watch | None) -> list[date]:
    return list(map(date.fromisoformat, watch.measures_done)) if watch else []


def summary_of(plant: Plant) -> Summary:
    return summarise(
        rows_of([key_of(plant)])[key_of(plant)], measures_done(getattr(plant, "watch", None))
    )


def note_measures(plant: Plant, days_done: Iterable[date]) -> None:
    """Each starts a new baseline. The plan says when they were, since this package may not ask."""
    days = sorted({day.isoformat() for day in days_done})
    watch = Watch.objects.filter(**place_of(plant)).first()
    if days != (watch.measures_done if watch else []):
        Watch.objects.update_or_create(**place_of(plant), defaults={"measures_done": days})
        refresh([plant])


def current_year(plant: Plant, on: date) -> Period | None:
    """The plant's last twelve months, if they are whole and not long before or after that day."""
    watch = getattr(plant, "watch", None)
    year: Period | None = watch.year if watch else None
    return year if is_current(year, on) else None


def is_current(year: Period | None, on: date) -> bool:
    is_near = year and year.since - STILL_CURRENT / 2 <= on <= year.until + STILL_CURRENT
    return bool(year and is_near and year.is_a_whole_year)


def _last_counters(rows: Sequence[Row]) -> list[dict[str, Any]]:
    factor = next((row.factor for row in reversed(rows) if row.factor), 1)
    return [
        {"day": row.day.isoformat(), "factor": factor}
        | {name: getattr(row, name) for name in COUNTERS}
        for row in [row for row in rows if not row.since][-2:]
    ]


def _follow_with_alerts(watches: Collection[Watch]) -> None:
    lasting = Alert.objects.filter(watch__in=watches, ended_at=None)
    by_watch, raised = {alert.watch_id: alert for alert in lasting}, []
    for watch in watches:
        alert, trend = by_watch.get(watch.pk), watch.trend
        if alert and _is_over(alert, trend):
            alert.ended_at = timezone.now()
            alert.save()
            alert = None
        if trend.status != "worse":
            continue
        if alert is None:
            raised.append(Alert(watch=watch, stored_trend=watch.stored_trend))
        elif not alert.answered_at:
            alert.stored_trend = watch.stored_trend
            alert.save()
    if raised:
        Alert.objects.bulk_create(raised)
        transaction.on_commit(lambda: alerts_raised.send(sender=Alert))


def _is_over(alert: Alert, now: Trend) -> bool:
    then = alert.trend
    if now.status == "worse":
        return bool(alert.answered_at) and (now.change or 0) > (then.change or 0) + WORSE_AGAIN
    return now.change is None or now.change < RECOVERED_BELOW
