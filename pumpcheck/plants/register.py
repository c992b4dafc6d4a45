"""Finding stations and pumps by name, and adding those that are new."""

from django.db import transaction

from pumpcheck.accounts.models import Utility
from pumpcheck.accounts.names import name_key
from pumpcheck.plants.models import Pump, Station


@transaction.atomic
def find_or_add_pump(utility: Utility, station_name: str, pump_name: str) -> Pump:
    Utility.objects.select_for_update().get(pk=utility.pk)
    stations = {name_key(each.name): each for each in utility.stations.all()}
    station = stations.get(name_key(station_name)) or Station.objects.create(
        utility=utility, name=station_name
    )
    pumps = {name_key(each.name): each for each in station.pumps.all()}
    return pumps.get(name_key(pump_name)) or Pump.objects.create(station=station, name=pump_name)
