"""What a file's rows would change, and making those changes all at once."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, Literal

import msgspec
from django.db import transaction

from pumpcheck.accounts.models import User, Utility
from pumpcheck.audits import status
from pumpcheck.audits.exchange.reading import Row
from pumpcheck.audits.layout import LAYOUT, as_in_the_form
from pumpcheck.audits.models import Audit
from pumpcheck.audits.tool import AUDIT
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.fields import fields_of
from pumpcheck.intake.entries import entries_for
from pumpcheck.plants.models import Pump
from pumpcheck.plants.register import Register, save_nameplates
from pumpcheck.records.drafts import copy_attachments
from pumpcheck.records.issuing import current_letterhead, freeze
from pumpcheck.records.sealing import seal, store
from pumpcheck.records.tool import Calculation

Action = Literal["new_audit", "correction", "new_pump", "nameplate", "unchanged"]

# Names may have changed since, and a file need not have a date.
_NOT_COMPARED = ("utility", "station", "pump", "measured_on")


@dataclass(frozen=True)
class Step:
    row: Row
    pump: Pump
    action: Action
    corrects: Audit | None = None


def plan(rows: list[Row], register: Register) -> list[Step]:
    """A row equal to a stored audit is no news. One that differs on the same day corrects it."""
    stored: dict[int, list[Audit]] = defaultdict(list)
    issued = Audit.objects.filter(utility__in=register.utilities, issued_at__isnull=False)
    for audit in issued.defer("entries", "results", "letterhead"):
        stored[audit.pump_id].append(audit)
    corrected = set(Audit.objects.filter(corrects__in=issued).values_list("corrects", flat=True))

    steps, in_file, claimed = [], set(), set()
    for row in rows:
        pump, is_new = register.find_or_add(row.utility, row.station, row.pump)
        action: Action = "new_pump" if is_new else "unchanged"
        if row.calculation:
            inputs = msgspec.to_builtins(row.calculation.inputs)
            key = (id(pump), inputs["measured_on"], _readings(inputs))
            twins = [each.pk for each in stored[pump.pk] if _is_same(row, inputs, each.inputs)]
            action = "unchanged" if twins or key in in_file else "new_audit"
            in_file.add(key)
            claimed.update(twins)
        elif not is_new and not row.nameplate.items() <= pump.nameplate.items():
            action = "nameplate"
        steps.append(Step(row, pump, action))

    # An audit that another row repeats, or that someone is correcting, is not up for correction.
    for index, step in enumerate(steps):
        if step.action == "new_audit" and step.row.has_own_date and step.row.calculation:
            day = step.row.calculation.inputs.measured_on
            rivals = [
                each
                for each in stored[step.pump.pk]
                if status.measured_on(each) == day
                and each.pk not in claimed
                and each.pk not in corrected
            ]
            if len(rivals) == 1:
                claimed.add(rivals[0].pk)
                steps[index] = replace(step, action="correction", corrects=rivals[0])
    return steps


@transaction.atomic
def carry_out(rows: list[Row], user: User) -> list[Step]:
    # Planned again under the lock, so that a second click finds everything there already.
    involved = Utility.objects.filter(pk__in={row.utility.pk for row in rows})
    register = Register(list(involved.select_for_update()))
    steps = plan(rows, register)
    register.save_new()

    letterhead, audits, sealed, plates = current_letterhead(user.name), [], [], {}
    for step in steps:
        if step.action in ("new_pump", "nameplate"):
            step.pump.nameplate |= step.row.nameplate
            plates[step.pump.pk] = step.pump
        elif step.action != "unchanged":
            audit, calculation = _audit_for(step, user, letterhead)
            audits.append(audit)
            sealed += seal(AUDIT, audit, calculation)
    save_nameplates(list(plates.values()))
    Audit.objects.bulk_create(audits, batch_size=500)
    store(sealed)
    _pass_photos_on(audits)
    status.note_issued(*audits)
    return steps


def _audit_for(
    step: Step, user: User, letterhead: dict[str, str]
) -> tuple[Audit, Calculation[Any, Any, Any]]:
    assert step.row.calculation is not None
    inputs = replace(
        step.row.calculation.inputs, station=step.pump.station.name, pump=step.pump.name
    )
    units = {name: unit.name for name, unit in step.row.calculation.units.items()}
    audit = Audit(
        pump=step.pump,
        utility=step.row.utility,
        changed_by=user,
        entries=entries_for(LAYOUT, as_in_the_form(inputs), units),
        corrects=step.corrects,
        revision=step.corrects.revision + 1 if step.corrects else 1,
    )
    calculation = replace(step.row.calculation, inputs=inputs)
    freeze(audit, calculation, user, letterhead)
    return audit, calculation


def _pass_photos_on(audits: list[Audit]) -> None:
    for audit in audits:
        if isinstance(audit.corrects, Audit):
            copy_attachments(audit.corrects.photos.all(), audit)


def _readings(inputs: Any) -> tuple[Any, ...]:
    """A file holds twelve digits, so the last ones of a converted flow must not count."""
    kept = ((name, value) for name, value in sorted(inputs.items()) if name not in _NOT_COMPARED)
    return tuple(
        (name, f"{value:.9g}" if type(value) in (int, float) else value)
        for name, value in kept
        if value not in (None, "", fields_of(AuditInput)[name].default)
    )


def _is_same(row: Row, inputs: Any, stored: Any) -> bool:
    same_day = not row.has_own_date or inputs["measured_on"] == stored["measured_on"]
    return same_day and _readings(inputs) == _readings(stored)
