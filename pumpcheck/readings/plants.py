"""Finding the rows of pumps and stations alike."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from django.db.models import Q

from pumpcheck.plants.models import Pump
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.models import Plant, Reading

PlantKey = tuple[str, int]


def key_of(plant: Plant) -> PlantKey:
    return "pump" if isinstance(plant, Pump) else "station", plant.pk


def key_from(pump: int | None, station: int | None) -> PlantKey:
    return ("pump", pump) if pump else ("station", station or 0)


def of_plants(keys: Collection[PlantKey]) -> Q:
    pumps, stations = (
        [key for kind, key in keys if kind == wanted] for wanted in ("pump", "station")
    )
    return Q(pump__in=pumps) | Q(station__in=stations)


def in_service_of(utilities: Iterable[object], path: str = "") -> Q:
    """`path` leads from a row to its `pump` and `station`."""
    of_pump = {
        "pump__station__utility__in": utilities,
        "pump__retired_on": None,
        "pump__station__retired_on": None,
    }
    of_station = {"station__utility__in": utilities, "station__retired_on": None}
    one, other = (
        Q(**{path + name: value for name, value in each.items()}) for each in (of_pump, of_station)
    )
    return one | other


def rows_of(plants: Collection[PlantKey]) -> dict[PlantKey, list[Row]]:
    """The earliest first, without those that are struck out."""
    readings = Reading.objects.filter(of_plants(plants), is_struck_out=False)
    found: dict[PlantKey, list[Row]] = defaultdict(list)
    for pump, station, *values in readings.order_by("day", "period_days").values_list(
        "pump", "station", *Row.__struct_fields__
    ):
        found[key_from(pump, station)].append(Row(*values))
    return found
