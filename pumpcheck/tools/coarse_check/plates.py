"""A pump's stored plate beside an audit's: where they differ, and undoing an audit's changes."""

import math
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.fields import fields_of, values_of
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.intake.echo import shown_value
from pumpcheck.intake.entries import chosen_units
from pumpcheck.plants.models import Pump
from pumpcheck.plants.nameplate import LABELS, LAYOUT, units_of_plate
from pumpcheck.plants.register import save_nameplates
from pumpcheck.records.models import FIRST_EDITION
from pumpcheck.records.revisions import Difference
from pumpcheck.reports.numbers import MISSING, day
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import (
    in_force,
    in_order_of_measuring,
    nameplate_from,
    plate_in,
)

Plate = Mapping[str, Any]


def plate_differences(audit: Audit, inputs: Nameplate) -> list[Difference]:
    """Where a draft contradicts the pump's stored plate. Filling a gap contradicts nothing."""
    typed, stored = plate_in(values_of(inputs)), audit.pump.nameplate
    if audit.corrects and nameplate_from(audit.corrects) == typed:
        return []
    units = LAYOUT.typed(chosen_units(audit.entries))
    stored_units = units_of_plate(stored, audit.pump.units)
    return [
        Difference(
            label.text,
            str(shown_value(LAYOUT, typed, name, units)) or MISSING,
            str(shown_value(LAYOUT, stored, name, stored_units)),
        )
        for name, label in LABELS.items()
        if name in stored and not is_same_value(stored[name], typed.get(name))
    ]


def is_same_plate(one: Plate, other: Plate) -> bool:
    one, other = plate_in(one), plate_in(other)
    return all(is_same_value(one.get(name), other.get(name)) for name in fields_of(Nameplate))


def restore_plate(withdrawn: Audit) -> str:
    """Undo what a withdrawn audit and its earlier revisions did to the plate, and say so."""
    pump = Pump.objects.select_for_update().get(pk=withdrawn.pump_id)
    others = in_order_of_measuring(in_force(pump.audits.all()))
    revisions = withdrawn.revisions()
    heirs = sorted(
        (audit for audit in others if _took_over_from(audit, revisions[0])),
        key=lambda audit: audit.issued_at or 0,
    )
    changes = [
        (audit, before) for audit in revisions[::-1] if (before := _pump_before(audit, others))
    ]
    if heirs and changes:
        _hand_down(changes, heirs[0])
        text = _(
            "The pump keeps the nameplate of the later report of {date}. Check that it is right."
        )
        return text.format(date=day(heirs[-1].issued_local))
    if not changes:
        is_unknown = revisions[0].edition == FIRST_EDITION
        return (
            _("The pump’s earlier nameplate is not on record. Check its nameplate.")
            if is_unknown
            else ""
        )
    # What the register lacked before, a report that is still in force may tell.
    in_force_plate = nameplate_from(others[-1]) if others else {}
    for audit, before in changes:
        earlier_plate = in_force_plate | before["nameplate"]
        pump.nameplate = _undone(pump.nameplate, nameplate_from(audit), earlier_plate)
        pump.units = _undone(pump.units, chosen_units(audit.entries), before["units"])
    save_nameplates([pump])
    return _("The pump’s nameplate is back to what it was.")


def _pump_before(audit: Audit, others: list[Audit]) -> Plate | None:
    """Release 1.0.0 kept no earlier plate, but the audit before holds one."""
    if audit.edition != FIRST_EDITION:
        kept: Plate | None = audit.pump_before
        return kept
    earlier = [other for other in others if not _took_over_from(other, audit)]
    source = audit.corrects or (earlier[-1] if earlier else None)
    return {"nameplate": nameplate_from(source), "units": {}} if source else None


def _took_over_from(later: Audit, audit: Audit) -> bool:
    first_issued = later.revisions()[0]
    is_newer_reading = in_order_of_measuring([later, audit])[-1] == later
    return bool(is_newer_reading and first_issued.issued_at >= audit.issued_at)


def _hand_down(changes: list[tuple[Audit, Plate]], heir: Audit) -> None:
    """Should the later audit be withdrawn too, the plate goes back to what it was before both."""
    first: Audit = heir.revisions()[0]
    kept = first.pump_before or {
        "nameplate": nameplate_from(first),
        "units": chosen_units(first.entries),
    }
    for audit, before in changes:
        kept["nameplate"] = _undone(kept["nameplate"], nameplate_from(audit), before["nameplate"])
        kept["units"] = _undone(kept["units"], chosen_units(audit.entries), before["units"])
    first.stored.update(pump_before=kept)


def _undone(now: Plate, written: Plate, before: Plate) -> dict[str, Any]:
    """Field by field, so that what someone has edited since stays."""
    values = {
        name: before.get(name) if is_same_value(now.get(name), written.get(name)) else now.get(name)
        for name in (*before, *now)
    }
    return {name: value for name, value in values.items() if value is not None}


def is_same_value(value: Any, other: Any) -> bool:
    """A value loses its last digits on its way through another unit."""
    if isinstance(value, int | float) and isinstance(other, int | float):
        return math.isclose(value, other, rel_tol=1e-6)
    return bool(value == other)
