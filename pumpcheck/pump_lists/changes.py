"""All that a plan changes, worked out in memory so that writing it is quick."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import TypeVar

from django.utils import timezone

from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.nameplate import LABELS
from pumpcheck.plants.register import BATCH
from pumpcheck.pump_lists.planned_rows import (
    CHANGING,
    IssuedChecks,
    PlannedRow,
    issuing_in_order,
    listed_values,
)
from pumpcheck.records.drafts import copy_attachments
from pumpcheck.system.bulk_sql import inserting, updating
from pumpcheck.tools.coarse_check import status
from pumpcheck.tools.coarse_check.models import Audit, Photo, PumpStatus

Plant = TypeVar("Plant", Station, Pump)

PUMP_FIELDS = ("nameplate", "units", "year_built", "place", "listed", "changed_at")
_STATUS_FIELDS = [field.name for field in PumpStatus._meta.fields if not field.primary_key]


class Changes:
    """Valid only for as long as the register stays as it was when the rows were planned."""

    def __init__(
        self, planned_rows: list[PlannedRow], audits: list[Audit], history: IssuedChecks
    ) -> None:
        """`audits` are those of the rows that issue one, in the order of measuring."""
        changing = [planned for planned in planned_rows if planned.action in CHANGING]
        for planned in changing:
            _take_listed_values(planned)
        for planned, audit in zip(issuing_in_order(planned_rows), audits, strict=True):
            _pass_plate_on(planned, audit)
        statuses = _new_statuses(audits, history)

        pumps = _once_each(planned.pump for planned in changing)
        self._new_pumps = [pump for pump in pumps if not pump.pk]
        self._new_stations = _once_each(pump.station for pump in pumps if not pump.station.pk)
        plants: list[Pump | Station] = [*pumps, *self._new_stations]
        for plant in plants:
            plant.changed_at = timezone.now()  # by this, devices know to fetch it again
        self._of_pumps: list[Audit | PumpStatus] = [*audits, *statuses]
        self._photos = _photos_to_pass_on(audits)

        known = set(PumpStatus.objects.values_list("pk", flat=True))
        first_statuses = [status for status in statuses if status.pump_id not in known]
        later_statuses = [status for status in statuses if status.pump_id in known]
        self._add_stations = inserting(Station, self._new_stations)
        self._add_pumps = inserting(Pump, self._new_pumps, late=["station"])
        self._statements = [
            updating(Pump, (pump for pump in pumps if pump.pk), PUMP_FIELDS),
            inserting(Audit, audits, late=["pump"]),
            inserting(PumpStatus, first_statuses, late=["pump"]),
            updating(PumpStatus, later_statuses, _STATUS_FIELDS),
        ]

    def write(self) -> None:
        """Call this in a transaction."""
        self._add_stations.run()
        _learn_keys(self._new_stations, "utility_id")
        for pump in self._new_pumps:
            pump.station_id = pump.station.pk
        self._add_pumps.run()
        _learn_keys(self._new_pumps, "station_id")
        for row in self._of_pumps:
            row.pump_id = row.pump.pk
        for statement in self._statements:
            statement.run()
        for audit, photos in self._photos:
            copy_attachments(photos, audit)


def _take_listed_values(planned: PlannedRow) -> None:
    planned.pump.listed = planned.pump.listed | listed_values(planned)
    for name, value in planned.details.items():
        setattr(planned.pump, name, value)
    if not planned.row.calculation:
        _take_values(planned, planned.plate)


def _pass_plate_on(planned: PlannedRow, audit: Audit) -> None:
    """The audit keeps what it replaces, for the day that it is withdrawn."""
    pump = planned.pump
    before = {"nameplate": pump.nameplate, "units": pump.units}
    of_readings = [name for name in (*pump.units, *planned.row.units) if name not in LABELS]
    _take_values(planned, [*planned.plate, *of_readings])
    if before != {"nameplate": pump.nameplate, "units": pump.units}:
        audit.pump_before = before


def _take_values(planned: PlannedRow, with_units: Collection[str]) -> None:
    pump = planned.pump
    pump.nameplate = pump.nameplate | planned.plate
    kept = {name: unit for name, unit in pump.units.items() if name not in with_units}
    pump.units = kept | {
        name: unit for name, unit in planned.row.units.items() if name in with_units
    }


def _new_statuses(audits: list[Audit], history: IssuedChecks) -> list[PumpStatus]:
    by_pump: dict[int, list[Audit]] = defaultdict(list)
    for audit in audits:
        by_pump[id(audit.pump)].append(audit)
    statuses = []
    for added in by_pump.values():
        pump, replaced = added[0].pump, {audit.corrects_id for audit in added}
        staying = [audit for audit in history.in_force(pump) if audit.pk not in replaced]
        statuses.append(status.status_of(status.in_order_of_measuring([*staying, *added])))
        statuses[-1].pump = pump
    return statuses


def _photos_to_pass_on(audits: list[Audit]) -> list[tuple[Audit, list[Photo]]]:
    revisions = {audit.corrects_id: audit for audit in audits if audit.corrects_id}
    corrected, photos = list(revisions), defaultdict(list)
    for start in range(0, len(corrected), BATCH):
        for photo in Photo.objects.filter(record__in=corrected[start : start + BATCH]):
            photos[photo.record_id].append(photo)
    return [(revisions[record], own) for record, own in photos.items()]


def _once_each(plants: Iterable[Plant]) -> list[Plant]:
    """Those that are not saved yet cannot go into a set."""
    return list({id(plant): plant for plant in plants}.values())


def _learn_keys(added: list[Plant], parent: str) -> None:
    """A plant is known by its name within its parent."""
    if not added:
        return
    parents = [getattr(plant, parent) for plant in added]
    span = {f"{parent}__gte": min(parents), f"{parent}__lte": max(parents)}
    nearby = type(added[0]).objects.filter(**span)
    keys = {
        (parent_key, name): key
        for parent_key, name, key in nearby.order_by().values_list(parent, "name", "pk")
    }
    for plant, parent_key in zip(added, parents, strict=True):
        plant.pk, plant._state.adding = keys[parent_key, plant.name], False
