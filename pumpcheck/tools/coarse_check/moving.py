"""An audit that was entered on the wrong pump goes to the right one, with nothing retyped."""

import uuid

from django.db import transaction

from pumpcheck.accounts.models import User
from pumpcheck.intake.entries import Entries, entries_for
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import UNIT_SUFFIX
from pumpcheck.plants import nameplate
from pumpcheck.plants.models import Pump
from pumpcheck.records.drafts import copy_as_draft, lock
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.plates import is_same_plate
from pumpcheck.tools.coarse_check.tool import AUDIT


def may_move(audit: Audit) -> bool:
    """A report in force and its correction belong to their pump until the report is withdrawn."""
    return audit.revisions()[-1].is_withdrawn if audit.is_issued else audit.corrects is None


@transaction.atomic
def move_audit(audit: Audit, pump: Pump, user: User) -> Audit | None:
    """Return the draft on that pump: a draft itself, or a copy of a withdrawn report."""
    lock(audit)
    if not may_move(audit):
        return None
    utility = pump.station.utility
    entries = _with_plate_of(pump, audit.pump, AUDIT.entries_in(utility.currency, audit))
    place = {"pump": pump, "utility": utility, "entries": entries}
    if not audit.is_issued:
        # A form that is still open elsewhere must notice the change.
        audit.stored.update(
            **place, conflicts_with=None, edit_count=audit.edit_count + 1, editor=""
        )
        return audit
    draft_id = uuid.uuid5(audit.pk, str(pump.pk))  # so that a second click finds the same draft
    if not Audit.objects.filter(pk=draft_id).exists():
        copy_as_draft(AUDIT, audit, user, id=draft_id, **place)
    return Audit.objects.get(pk=draft_id)


def _with_plate_of(right: Pump, wrong: Pump, entries: Entries) -> Entries:
    """A plate that nobody retyped came from the wrong pump, and gives way to the right one's."""
    typed = EntryForm(LAYOUT, entries).values
    if not (right.nameplate and wrong.nameplate and is_same_plate(typed, wrong.nameplate)):
        return entries
    readings = {
        name: text
        for name, text in entries.items()
        if name.removesuffix(UNIT_SUFFIX) not in nameplate.LABELS
    }
    return readings | entries_for(nameplate.LAYOUT, right.nameplate, right.units)
