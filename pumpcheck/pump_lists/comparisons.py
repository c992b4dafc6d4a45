"""Each imported check beside its pump's last one and its station's other pumps, old or new."""

from collections import defaultdict
from operator import itemgetter

from pumpcheck.plants.models import Station
from pumpcheck.pump_lists.planned_rows import IssuedChecks, PlannedRow, by_pump
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.comparing import MOST_PUMPS_COMPARED, latest_performances
from pumpcheck.tools.coarse_check.core.comparison import (
    Comparison,
    Performance,
    compare,
    performance_of,
)
from pumpcheck.tools.coarse_check.models import PumpStatus

# By the number of a row: what it measured, and what the check before it did.
Pairs = dict[int, tuple[Performance | None, Performance | None]]


def comparisons_for(issuing: list[PlannedRow], history: IssuedChecks) -> dict[int, Comparison]:
    """By the number of the row. Give it the steps in the order of measuring."""
    utilities = {planned.row.utility for planned in issuing}
    stored = latest_performances(PumpStatus.objects.filter(pump__station__utility__in=utilities))
    # By the pump's name, within each station.
    latest: dict[object, dict[str, Performance]] = defaultdict(dict)
    for station, pumps in stored.items():
        latest[station] = {pump.pump: pump for pump in pumps.values()}

    pairs: Pairs = {}
    for own in by_pump(issuing):
        pump = own[0].pump
        of_station = latest[_key(pump.station)]
        of_station.pop(pump.name, None)
        if newest := _pair_up(own, history, pairs):
            of_station[pump.name] = newest._replace(pump=pump.name)

    def others(planned: PlannedRow) -> list[Performance]:
        pumps = latest[_key(planned.pump.station)]
        if len(pumps) > MOST_PUMPS_COMPARED:
            return []
        return [other for name, other in pumps.items() if name != planned.pump.name]

    return {
        planned.row.number: compare(*pairs[planned.row.number], others(planned))
        for planned in issuing
    }


def _key(station: Station) -> object:
    return station.pk or ("new", id(station))


def _pair_up(
    planned_rows: list[PlannedRow], history: IssuedChecks, pairs: Pairs
) -> Performance | None:
    """Walk through one pump's checks. Return its latest that is not doubted."""
    replaced = {planned.corrects for planned in planned_rows}
    timeline: list[tuple[object, int | None, Performance | None]] = [
        (status.measuring_order(audit), None, status.performance(audit))
        for audit in history.in_force(planned_rows[0].pump)
        if audit not in replaced
    ]
    for planned in planned_rows:
        assert planned.row.calculation
        measured = performance_of(planned.row.calculation.inputs, planned.row.calculation.result)
        timeline.append((planned.measuring_order, planned.row.number, measured))
    last = None
    for _order, number, measured in sorted(timeline, key=itemgetter(0)):
        if number is not None:
            pairs[number] = measured, last
        last = measured or last
    return last
