"""Each station's calendar years, from its meter readings."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from pumpcheck.plants.models import Pump
from pumpcheck.portfolio.balance import Balance, Part, StationUse, Use
from pumpcheck.readings.core.cleaning import clean
from pumpcheck.readings.core.rows import Interval, cut
from pumpcheck.readings.core.year import DAYS_OF_A_WHOLE_YEAR
from pumpcheck.readings.plants import PlantKey, rows_of

MOST_YEARS = 10
# By calendar year: the days that count, the energy and the volume.
Sums = dict[int, tuple[int, float, float]]


def years_by_station(balance: Balance, this_year: int) -> dict[int, dict[int, Use]]:
    """At today's heads and prices. A year counts if all of the station's meters cover it."""
    keys = [station.key for station in balance.stations]
    pumps = list(Pump.objects.filter(station__in=keys).values_list("pk", "station", "retired_on"))
    plants: list[PlantKey] = [("station", key) for key in keys]
    rows = rows_of([*plants, *(("pump", key) for key, _station, _retired in pumps)])
    sums = {plant: _by_year(clean(own).intervals) for plant, own in rows.items()}
    of_pumps: dict[int, list[tuple[Sums, bool]]] = defaultdict(list)
    for key, its_station, retired_on in pumps:
        if ("pump", key) in sums:
            of_pumps[its_station].append((sums["pump", key], retired_on is not None))

    found: dict[int, dict[int, Use]] = {}
    for station in balance.stations:
        shared, found[station.key] = [(sums.get(("station", station.key), {}), False)], {}
        for year in range(this_year - MOST_YEARS, this_year + 1):
            if amounts := _whole_year(shared, year) or _whole_year(of_pumps[station.key], year):
                found[station.key][year] = Use(_like_today(station, *amounts))
    return found


def _by_year(intervals: Sequence[Interval]) -> Sums:
    sums: Sums = {}
    for interval in intervals:
        first, last = (date.fromordinal(day).year for day in (interval.start + 1, interval.end))
        for year in range(first, last + 1):
            part = cut(interval, date(year - 1, 12, 31).toordinal(), date(year, 12, 31).toordinal())
            days, energy_kwh, volume_m3 = sums.get(year, (0, 0.0, 0.0))
            sums[year] = (
                days + part.days,
                energy_kwh + part.energy_kwh,
                volume_m3 + part.volume_m3,
            )
    return sums


def _whole_year(meters: Sequence[tuple[Sums, bool]], year: int) -> tuple[float, float] | None:
    """A gap counts as the rest of its year. A retired pump adds just what it has measured."""
    energy_kwh = volume_m3 = 0.0
    length = date(year, 12, 31).timetuple().tm_yday
    for sums, is_retired in meters:
        days, own_kwh, own_m3 = sums.get(year, (0, 0.0, 0.0))
        if days < DAYS_OF_A_WHOLE_YEAR and not is_retired:
            return None
        scale = 1 if is_retired else length / days
        energy_kwh, volume_m3 = energy_kwh + scale * own_kwh, volume_m3 + scale * own_m3
    return (energy_kwh, volume_m3) if volume_m3 > 0 else None


def _like_today(station: StationUse, energy_kwh: float, volume_m3: float) -> list[Part]:
    """Shared among the station's metered parts as today's energy and water are."""
    today = Use([part for part in station.parts if part.basis == "meters"] or station.parts)
    if not today.parts:
        return [Part(energy_kwh, volume_m3, None, None, "", "meters")]
    by_energy, by_volume = energy_kwh / today.energy_kwh, volume_m3 / today.volume_m3
    return [
        part._replace(energy_kwh=by_energy * part.energy_kwh, volume_m3=by_volume * part.volume_m3)
        for part in today.parts
    ]
