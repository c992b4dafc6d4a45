"""Finding stations and pumps by name, adding new ones, and deleting or retiring old ones."""

from collections import defaultdict

from django.db import router
from django.db.models import ProtectedError
from django.db.models.deletion import Collector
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
        self._renamed_stations = {
            (station.utility_id, name_key(name)): station
            for station in stations
            for name in station.former_names
        }
        self._former_pumps: dict[tuple[int, str], list[Pump]] = defaultdict(list)
        for pump in self._pumps.values():
            for station_key, name in pump.former_names:
                self._former_pumps[station_key, name_key(name)].append(pump)

    def station_name(self, utility: Utility, name: str) -> str:
        """Today's name of the station that is, or else was, called so."""
        place = (utility.pk, name_key(name))
        station = self._stations.get(place) or self._renamed_stations.get(place)
        return station.name if station else name

    def ever_called(self, utility: Utility, station: str, pump: str) -> list[Pump]:
        """The pump that has these names, if one has, and then those that had them."""
        place, name = (utility.pk, name_key(station)), name_key(pump)
        found = []
        for holder in filter(None, (self._stations.get(place), self._renamed_stations.get(place))):
            if current := self._pumps.get((utility.pk, name_key(holder.name), name)):
                found.append(current)
            found += self._former_pumps.get((holder.pk, name), ())
        return found

    def find(self, utility: Utility, station: str, pump: str, serial_number: str) -> Pump | None:
        """A pump's former name still means it, unless the serial number tells of another."""
        own_name = name_key(self.station_name(utility, station)), name_key(pump)
        for found in self.ever_called(utility, station, pump):
            serials = {name_key(serial_number), name_key(found.nameplate.get("serial_number", ""))}
            is_another = len(serials - {""}) == 2
            if not is_another or (name_key(found.station.name), name_key(found.name)) == own_name:
                return found
        return None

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

    def plant_called(self, utility: Utility, station: str, pump: str) -> Pump | Station:
        """By today's names or by former ones. With no pump's name, the station. It may be new."""
        station = self.station_name(utility, station)
        if pump:
            return (
                self.find(utility, station, pump, "") or self.find_or_add(utility, station, pump)[0]
            )
        place = (utility.pk, name_key(station))
        return self._stations.setdefault(place, Station(utility=utility, name=station))

    def pumps_called(self, utility: Utility, name: str) -> list[Pump]:
        """At any of its stations."""
        wanted = (utility.pk, name_key(name))
        return [pump for (key, _station, own), pump in self._pumps.items() if (key, own) == wanted]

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


def may_delete(plant: Station | Pump) -> bool:
    """Ask as deleting would, so that no page offers what would then be refused."""
    try:
        Collector(router.db_for_write(type(plant))).collect([plant])
    except ProtectedError:
        return False
    return True


def set_retired(plant: Station | Pump, *, retired: bool) -> None:
    plant.retired_on = (plant.retired_on or timezone.localdate()) if retired else None
    plant.save(update_fields=["retired_on", "changed_at"])
