"""Which audit speaks for a pump, and what a pump takes from it."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import FloatField, QuerySet

from pumpcheck.audits.models import Audit, PumpStatus
from pumpcheck.core.audit.inputs import Nameplate
from pumpcheck.core.fields import fields_of
from pumpcheck.plants.models import Pump
from pumpcheck.records.models import Record

FIGURES = [field.name for field in PumpStatus._meta.fields if isinstance(field, FloatField)]


def in_force(audits: QuerySet[Audit]) -> QuerySet[Audit]:
    """Keep the issued audits that no issued revision has replaced."""
    return audits.filter(issued_at__isnull=False, correction__issued_at__isnull=True)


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
        **{name: audit.results[name] for name in FIGURES},
    )


def nameplate_from(audit: Record) -> dict[str, object]:
    assert audit.inputs is not None
    values = {name: audit.inputs[name] for name in fields_of(Nameplate)}
    return {name: value for name, value in values.items() if value not in (None, "")}


def note_issued(audit: Audit) -> None:
    """Update the pump's status. Its nameplate follows only the newest measurement."""
    pump = Pump.objects.select_for_update().get(pk=audit.pump_id)
    latest = in_order_of_measuring(in_force(pump.audits.all()))[-1]
    status_from(latest).save()
    # A correction that leaves the nameplate alone must not undo a later edit of the pump.
    plate_is_old = audit.corrects and nameplate_from(audit.corrects) == nameplate_from(audit)
    if latest == audit and not plate_is_old:
        pump.nameplate = nameplate_from(audit)
    pump.save()  # devices tell by its time that there are new last readings
