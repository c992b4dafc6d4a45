"""Which audit speaks for a pump, and what a pump takes from it."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import FloatField, QuerySet

from pumpcheck.audits.models import Audit, PumpStatus
from pumpcheck.core.audit.inputs import Nameplate
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.states import checked_state
from pumpcheck.core.fields import fields_of
from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.entries import chosen_units
from pumpcheck.plants.models import Pump
from pumpcheck.plants.register import BATCH, save_nameplates
from pumpcheck.records.models import IN_FORCE, Record

FIGURES = [field.name for field in PumpStatus._meta.fields if isinstance(field, FloatField)]


def in_force(audits: QuerySet[Audit]) -> QuerySet[Audit]:
    """Keep the issued audits that are neither withdrawn nor replaced."""
    return audits.filter(IN_FORCE)


def measured_on(audit: Audit) -> date:
    assert audit.inputs is not None
    return date.fromisoformat(audit.inputs["measured_on"])


def in_order_of_measuring(audits: Iterable[Audit]) -> list[Audit]:
    def order(audit: Audit) -> tuple[date, datetime | None]:
        return measured_on(audit), audit.issued_at

    return sorted(audits, key=order)


def status_from(audit: Audit) -> PumpStatus:
    assert audit.inputs is not None
    assert audit.results is not None
    return PumpStatus(
        pump_id=audit.pump_id,
        audit=audit,
        measured_on=measured_on(audit),
        currency=audit.inputs["currency"],
        verdict=audit.results["verdict"],
        has_warnings=bool(audit.results["warnings"]),
        **{name: audit.results.get(name) for name in FIGURES},
    )


def pumping_state(audit: Audit) -> PumpingState | None:
    assert audit.inputs is not None
    result = msgspec.convert(audit.results, AuditResult)
    return checked_state(result, throttle_loss_m=audit.inputs.get("throttle_loss_m"))


def nameplate_from(audit: Record) -> dict[str, object]:
    assert audit.inputs is not None
    return plate_in(audit.inputs)


def plate_in(values: Mapping[str, Any]) -> dict[str, object]:
    # A field that is newer than the values had its default.
    plate = {
        name: values.get(name, declared_field.default)
        for name, declared_field in fields_of(Nameplate).items()
    }
    return {name: value for name, value in plate.items() if value not in (None, "")}


def refresh_status(pump_ids: Collection[int]) -> list[Audit]:
    """Let the latest audit in force speak for each pump. Return those audits."""
    issued = in_force(Audit.objects.filter(pump__in=pump_ids))
    latest = {audit.pump_id: audit for audit in in_order_of_measuring(issued)}
    PumpStatus.objects.filter(pump__in=pump_ids).delete()
    PumpStatus.objects.bulk_create(map(status_from, latest.values()))
    return list(latest.values())


def pass_plate_on(audit: Audit, pump: Pump) -> None:
    """In memory: give the pump the audit's plate and units, and the audit what they replace."""
    before = {"nameplate": pump.nameplate, "units": pump.units}
    pump.units = chosen_units(audit.entries)
    # A correction that leaves the nameplate alone must not undo a later edit of the pump.
    if not audit.corrects or nameplate_from(audit.corrects) != nameplate_from(audit):
        pump.nameplate = nameplate_from(audit)
    if before != {"nameplate": pump.nameplate, "units": pump.units}:
        audit.pump_before = before


@transaction.atomic
def note_issued(*audits: Audit) -> None:
    """Update their pumps' status. A nameplate follows only the newest measurement."""
    for start in range(0, len(audits), BATCH):
        batch = {audit.pk: audit for audit in audits[start : start + BATCH]}
        pumps = Pump.objects.select_for_update().in_bulk(
            {audit.pump_id for audit in batch.values()}
        )
        newest = [audit for audit in refresh_status(pumps) if audit.pk in batch]
        for audit in newest:
            pass_plate_on(audit, pumps[audit.pump_id])
        Audit.objects.bulk_update([audit for audit in newest if audit.pump_before], ["pump_before"])
        save_nameplates(list(pumps.values()))
