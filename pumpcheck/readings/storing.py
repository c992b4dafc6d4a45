"""The one way in for readings, from a round, a list, the API or a form."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from django.db import transaction
from django.utils import timezone
from msgspec.structs import asdict, astuple

from pumpcheck.accounts.models import Utility
from pumpcheck.intake.values import EARLIEST_YEAR
from pumpcheck.readings import watching
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.models import Plant, Reading, place_of, station_of
from pumpcheck.readings.plants import PlantKey, key_from, key_of, of_plants
from pumpcheck.system.bulk_sql import inserting, updating

VALUES = (*Row.__struct_fields__[2:], "is_struck_out")
_VERSION = (*VALUES, "sent_as", "entered_by")
Outcome = Literal["new", "corrected", "unchanged"]


@dataclass(frozen=True)
class Sender:
    name: str
    # What is sent again under the same key never undoes a later correction.
    key: str


class Changes:
    """What storing these rows would do. A plant that is not saved yet has no readings."""

    def __init__(self, rows: Sequence[tuple[Plant, Row]], sender: Sender) -> None:
        self.sender, self._now = sender, timezone.now()
        self.outcomes: list[Outcome] = []
        self._new: list[Reading] = []
        self._corrected: dict[int, Reading] = {}
        self._plants: dict[int, Plant] = {}
        stored = _stored(rows)
        for plant, row in rows:
            period_days = (row.day - row.since).days + 1 if row.since else 0
            own = stored[key_of(plant) if plant.pk else ("new", id(plant))]
            if reading := own.get((row.day, period_days)):
                outcome = self._correct(reading, row)
            else:
                outcome = "new"
                own[row.day, period_days] = self._add(plant, row, period_days)
            self.outcomes.append(outcome)
            if outcome != "unchanged":
                self._plants[id(plant)] = plant

    @property
    def counts(self) -> Counter[Outcome]:
        return Counter(self.outcomes)

    def write(self) -> None:
        inserting(Reading, self._new).run()
        changed = (*_VERSION, "entered_at", "earlier")
        updating(Reading, self._corrected.values(), changed).run()
        watching.refresh(self._plants.values())

    def _add(self, plant: Plant, row: Row, period_days: int) -> Reading:
        reading = Reading(
            **{f"{name}_id": plant.pk for name in place_of(plant)},
            **asdict(row),
            period_days=period_days,
            sent_as=self.sender.key,
            entered_by=self.sender.name,
            entered_at=self._now,
        )
        self._new.append(reading)
        return reading

    def _correct(self, reading: Reading, row: Row) -> Outcome:
        """What the row leaves empty stays."""
        given = {
            name: value
            for name, value in zip(Row.__struct_fields__[2:], astuple(row)[2:], strict=True)
            if value not in (None, "")
        }
        versions = [
            version for version in reading.earlier or () if version["sent_as"] == self.sender.key
        ]
        if any(given.items() <= version.items() for version in (vars(reading), *versions)):
            return "unchanged"
        correct(reading, given | {"is_struck_out": False}, self.sender)
        if reading.pk:
            self._corrected[reading.pk] = reading
        return "corrected"


@transaction.atomic
def store(rows: Sequence[tuple[Plant, Row]], sender: Sender) -> Changes:
    """Sending the same again changes nothing."""
    lock_utilities({station_of(plant).utility_id for plant, _row in rows})
    changes = Changes(rows, sender)
    changes.write()
    return changes


def is_possible_day(day: date) -> bool:
    """Tomorrow is allowed, since the sender may be in another time zone."""
    return day.year >= EARLIEST_YEAR and day <= timezone.localdate() + timedelta(days=1)


def lock_utilities(keys: Iterable[int]) -> None:
    list(Utility.objects.select_for_update(no_key=True).filter(pk__in=keys).order_by("pk"))


def correct(reading: Reading, values: dict[str, Any], sender: Sender) -> None:
    """In memory."""
    version = {name: getattr(reading, name) for name in _VERSION}
    reading.earlier = [
        *(reading.earlier or ()),
        version | {"entered_at": reading.entered_at.isoformat()},
    ]
    for name, value in values.items():
        setattr(reading, name, value)
    reading.sent_as, reading.entered_by = sender.key, sender.name
    reading.entered_at = timezone.now()


def _stored(rows: Sequence[tuple[Plant, Row]]) -> dict[PlantKey, dict[tuple[date, int], Reading]]:
    found: dict[PlantKey, dict[tuple[date, int], Reading]] = defaultdict(dict)
    days = [row.day for _plant, row in rows] or [date.min]
    plants = {key_of(plant) for plant, _row in rows if plant.pk}
    for reading in Reading.objects.filter(of_plants(plants), day__range=(min(days), max(days))):
        key = key_from(reading.pump_id, reading.station_id)
        found[key][reading.day, reading.period_days] = reading
    return found
