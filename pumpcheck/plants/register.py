"""Finding stations and pumps by name, and adding those that are new."""

from django.utils import timezone

from pumpcheck.accounts.models import Utility
from pumpcheck.accounts.names import name_key
from pumpcheck.plants.models import Pump, Station

BATCH = 500


class Register:
    """The plants of some utilities, in memory. Lock the utilities first if you mean to save."""

    def __init__(self, utilities: list[Utility]) -> None:
        self.utilities = utilities
        stations = Station.objects.filter(utility__in=utilities).prefetch_related("pumps")
        self._stations = {
            (station.utility_id, name_key(station.name)): station for station in stations
        }
        self._pumps = {
            (*key, name_key(pump.name)): pump
            for key, station in self._stations.items()
            for pump in station.pumps.all()
        }

    def find_or_add(self, utility: Utility, station: str, pump: str) -> tuple[Pump, bool]:
        """Return the pump, and whether it is new. New ones are stored by `save_new`."""
        place = (utility.pk, name_key(station))
        key = (*place, name_key(pump))
        if key in self._pumps:
            return self._pumps[key], False
        if place not in self._stations:
            self._stations[place] = Station(utility=utility, name=station)
        self._pumps[key] = Pump(station=self._stations[place], name=pump)
        return self._pumps[key], True

    def save_new(self) -> None:
        Station.objects.bulk_create(
            [station for station in self._stations.values() if not station.pk], BATCH
        )
        Pump.objects.bulk_create([pump for pump in self._pumps.values() if not pump.pk], BATCH)


def save_nameplates(pumps: list[Pump]) -> None:
    """This also marks the pumps as changed, by which devices know to fetch them again."""
    now = timezone.now()
    for pump in pumps:
        Pump.objects.filter(pk=pump.pk).update(
            nameplate=pump.nameplate, units=pump.units, changed_at=now
        )
