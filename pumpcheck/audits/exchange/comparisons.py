"""Each imported check beside its pump's last one and its station's other pumps, old or new."""

from collections import defaultdict
from operator import itemgetter

from pumpcheck.audits import status
from pumpcheck.audits.comparing import MOST_PUMPS_COMPARED, latest_performances
from pumpcheck.audits.exchange.steps import History, Step, by_pump
from pumpcheck.audits.models import PumpStatus
from pumpcheck.core.audit.comparison import Comparison, Performance, compare, performance_of
from pumpcheck.plants.models import Station

# By the number of a row: what it measured, and what the check before it did.
Pairs = dict[int, tuple[Performance | None, Performance | None]]


def comparisons_for(issuing: list[Step], history: History) -> dict[int, Comparison]:
    """By the number of the row. Give it the steps in the order of measuring."""
    utilities = {step.row.utility for step in issuing}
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

    def others(step: Step) -> list[Performance]:
        pumps = latest[_key(step.pump.station)]
        if len(pumps) > MOST_PUMPS_COMPARED:
            return []
        return [other for name, other in pumps.items() if name != step.pump.name]

    return {step.row.number: compare(*pairs[step.row.number], others(step)) for step in issuing}


def _key(station: Station) -> object:
    return station.pk or ("new", id(station))


def _pair_up(steps: list[Step], history: History, pairs: Pairs) -> Performance | None:
    """Walk through one pump's checks. Return its latest that is not doubted."""
    replaced = {step.corrects for step in steps}
    timeline: list[tuple[object, int | None, Performance | None]] = [
        (status.measuring_order(audit), None, status.performance(audit))
        for audit in history.in_force(steps[0].pump)
        if audit not in replaced
    ]
    for step in steps:
        assert step.row.calculation
        measured = performance_of(step.row.calculation.inputs, step.row.calculation.result)
        timeline.append((step.measuring_order, step.row.number, measured))
    last = None
    for _order, number, measured in sorted(timeline, key=itemgetter(0)):
        if number is not None:
            pairs[number] = measured, last
        last = measured or last
    return last
