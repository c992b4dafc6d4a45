"""What the meters of one or more plants have counted together."""

from collections.abc import Sequence
from datetime import date

from pumpcheck.readings.core.cleaning import clean
from pumpcheck.readings.core.year import Period, period_of, whole_intervals
from pumpcheck.readings.plants import PlantKey, rows_of


class Meters:
    def __init__(self, plants: Sequence[PlantKey]) -> None:
        rows = rows_of(plants)
        self._intervals = [clean(rows[plant]).intervals for plant in plants]

    def between(self, since: date, until: date) -> Period | None:
        """None unless each has readings in that time. Each counts at its own daily mean."""
        inside = [whole_intervals(intervals, since, until) for intervals in self._intervals]
        days = [sum(interval.days for interval in own) for own in inside]
        if not (inside and all(days)):
            return None
        # A spare pump has its readings, but no kWh/m³ of its own.
        parts = [part for own in inside if (part := period_of(own))]
        if not parts:
            return None
        return Period(
            since=min(part.since for part in parts),
            until=max(part.until for part in parts),
            days=max(days),
            energy_kwh=sum(part.energy_kwh * max(days) / part.days for part in parts),
            volume_m3=sum(part.volume_m3 * max(days) / part.days for part in parts),
        )
