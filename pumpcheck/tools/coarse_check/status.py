"""Which audit speaks for a pump, and what a pump takes from it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import QuerySet

from pumpcheck.core.fields import fields_of
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.core.verification import PumpingState
from pumpcheck.intake.entries import chosen_units
from pumpcheck.plants.models import Pump
from pumpcheck.plants.register import BATCH, save_nameplates
from pumpcheck.records.models import IN_FORCE, Record
from pumpcheck.tools.coarse_check.core.comparison import Performance, is_worse, performance_of
from pumpcheck.tools.coarse_check.core.history import checked_state
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.verdict import by_todays_rules
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus

_FIGURES = (
    "e_factor",
    "energy_kwh_a",
    "cost_a",
    "co2_kg_a",
    "saving_kwh_a",
    "saving_cost_a",
    "saving_co2_kg_a",
    "payback_years",
    "throttle_kwh_a",
    "throttle_cost_a",
)
# Those that a status holds under their own names.
PERFORMANCE_FIELDS = Performance._fields[2:]


def in_force(audits: QuerySet[Audit]) -> QuerySet[Audit]:
    """Keep the issued audits that are neither withdrawn nor replaced."""
    return audits.filter(IN_FORCE)


def measured_on(audit: Audit) -> date:
    assert audit.inputs is not None
    return date.fromisoformat(audit.inputs["measured_on"])


def measuring_order(audit: Audit) -> tuple[date, datetime]:
    return measured_on(audit), audit.started_at


def in_order_of_measuring(audits: Iterable[Audit]) -> list[Audit]:
    return sorted(audits, key=measuring_order)


def as_counted(audit: Audit) -> tuple[AuditInput, AuditResult]:
    """An issued audit's inputs and result. Every total and trend reads them through this."""
    assert audit.results is not None
    inputs = msgspec.convert(audit.inputs, AuditInput)
    result = msgspec.convert(audit.results, AuditResult)
    return inputs, result if "doubts" in audit.results else by_todays_rules(inputs, result)


def is_doubted(audit: Audit) -> bool:
    return as_counted(audit)[1].is_doubted


def performance(audit: Audit) -> Performance | None:
    return performance_of(*as_counted(audit))


def last_performance(audits: Sequence[Audit]) -> Performance | None:
    """Of the last of these audits that is not doubted."""
    return next(filter(None, map(performance, reversed(audits))), None)


def status_from(audit: Audit, earlier: Sequence[Audit] = ()) -> PumpStatus:
    inputs, result = as_counted(audit)
    figures = {} if result.is_doubted else {name: getattr(result, name) for name in _FIGURES}
    if today := performance_of(inputs, result):
        last = last_performance(earlier)
        figures |= {name: getattr(today, name) for name in PERFORMANCE_FIELDS}
        figures["kwh_m3_has_risen"] = last is not None and is_worse(today, last)
    return PumpStatus(
        pump_id=audit.pump_id,
        audit=audit,
        measured_on=measured_on(audit),
        currency=inputs.currency,
        verdict=result.shown_verdict,
        has_warnings=not set(result.warnings) <= set(result.confirmed) and not result.is_doubted,
        waits_for_renewal=result.waits_for_renewal,
        latest_is_doubted=result.is_doubted,
        **figures,
    )


def status_of(audits: Sequence[Audit]) -> PumpStatus:
    """Of a pump's audits in force, in the order of measuring. A doubted one changes no total."""
    latest = status_from(audits[-1], audits[:-1])
    if latest.latest_is_doubted:
        for index in reversed(range(len(audits) - 1)):
            if not is_doubted(audits[index]):
                trusted = status_from(audits[index], audits[:index])
                trusted.latest_is_doubted = True
                return trusted
    return latest


def pumping_state(audit: Audit) -> PumpingState | None:
    inputs, result = as_counted(audit)
    return checked_state(result, throttle_loss_m=inputs.throttle_loss_m)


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
    """Work out these pumps' status anew. Return the latest audit in force of each."""
    by_pump: dict[int, list[Audit]] = defaultdict(list)
    for audit in in_order_of_measuring(in_force(Audit.objects.filter(pump__in=pump_ids))):
        by_pump[audit.pump_id].append(audit)
    PumpStatus.objects.filter(pump__in=pump_ids).delete()
    PumpStatus.objects.bulk_create(map(status_of, by_pump.values()))
    return [audits[-1] for audits in by_pump.values()]


def renew_earlier_statuses() -> None:
    outdated = PumpStatus.objects.filter(edition__lt=PumpStatus.EDITION)
    while pump_ids := list(outdated.values_list("pk", flat=True)[:BATCH]):
        with transaction.atomic():
            refresh_status(pump_ids)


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
