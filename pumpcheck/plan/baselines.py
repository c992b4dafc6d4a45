"""A measure that is carried out starts a new baseline for the watch of its plants."""

from django.db.models import Q

from pumpcheck.plan.models import CARRIED_OUT, Measure
from pumpcheck.plants.models import Station
from pumpcheck.readings.watching import note_measures


def note_baselines(station: Station) -> None:
    at_station = Q(station=station) | Q(pump__station=station)
    measures = Measure.objects.filter(at_station, state__in=CARRIED_OUT, stands_apart=False)
    done = [(pump, day) for pump, day in measures.values_list("pump", "done_on") if day]
    note_measures(station, (day for _pump, day in done))
    for pump in station.pumps.all():
        note_measures(pump, (day for key, day in done if key in (None, pump.pk)))


def note_all_baselines() -> None:
    """Earlier releases had no watch."""
    done = Measure.objects.filter(state__in=CARRIED_OUT)
    at_them = Q(pk__in=done.values("station")) | Q(pk__in=done.values("pump__station"))
    for station in Station.objects.filter(at_them, watch=None):
        note_baselines(station)
