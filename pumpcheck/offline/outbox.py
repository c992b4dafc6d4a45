"""Receiving what a device has kept. Sending the same thing twice changes nothing."""

import uuid
from dataclasses import dataclass
from typing import Annotated, Literal

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from pumpcheck.accounts.access import utilities_of, within_reach
from pumpcheck.accounts.models import User, Utility
from pumpcheck.accounts.names import clean_name
from pumpcheck.intake.entries import posted_entries
from pumpcheck.plants.models import Pump
from pumpcheck.plants.register import Register
from pumpcheck.records.drafts import Edit, copy_as_draft, delete_draft, lock, save_draft
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.tool import AUDIT

Count = Annotated[int, msgspec.Meta(ge=0, lt=2**31)]
Name = Annotated[str, msgspec.Meta(max_length=100)]


class RefusedError(Exception):
    """The user lacks access. The device keeps the work, shows the message and tries again."""


@dataclass(frozen=True)
class PumpPlace:
    utility_id: Count
    station: Name
    pump: Name
    pump_id: Count | None = None


@dataclass(frozen=True)
class Message:
    """Tablets hold these across upgrades: every later release must accept format 1 as it is."""

    format: Literal[1]
    user: int
    id: uuid.UUID
    place: PumpPlace
    entries: dict[str, str]
    editor: Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{1,40}$")]
    sequence: Count
    seen_count: Count


@transaction.atomic
def receive(message: Message, user: User) -> Audit:
    """Store the entries, and return the draft that now holds them."""
    # One message at a time from each user, so that a resend cannot race the first.
    User.objects.select_for_update().get(pk=user.pk)
    entries = posted_entries(LAYOUT, message.entries)
    edit = Edit(entries, message.seen_count, message.editor, message.sequence)
    as_sent = {"entries": entries, "editor": edit.editor, "editor_sequence": edit.sequence}

    audit_id = message.id
    while audit := Audit.objects.filter(pk=audit_id).first():
        check_access(audit, user)
        # The id of the copy follows from the message, so a resend finds it again.
        audit_id = uuid.uuid5(audit_id, message.editor)
        if Audit.objects.filter(pk=audit_id).exists():
            continue
        if save_draft(audit, edit, user) == "saved":
            return audit
        copy_as_draft(
            AUDIT, audit, user, id=audit_id, conflicts_with=audit, edit_count=1, **as_sent
        )
        return Audit.objects.get(pk=audit_id)

    pump = _pump_at(message.place, user)
    return Audit.objects.create(
        id=audit_id,
        pump=pump,
        utility=pump.station.utility,
        changed_by=user,
        edit_count=1,
        **as_sent,
    )


def check_access(audit: Audit, user: User) -> None:
    if not within_reach(user, audit.stored).exists():
        raise RefusedError(_("You no longer belong to this utility. Ask your admin."))


def _pump_at(place: PumpPlace, user: User) -> Pump:
    utility = utilities_of(user).filter(pk=place.utility_id).first()
    if utility is None:
        raise RefusedError(_("You no longer belong to this utility. Ask your admin."))
    if pump := Pump.objects.filter(pk=place.pump_id or 0, station__utility=utility).first():
        return pump
    station, name = (clean_name(text) or "?" for text in (place.station, place.pump))
    register = Register([Utility.objects.select_for_update().get(pk=utility.pk)])
    pump, _is_new = register.find_or_add(utility, station, name)
    register.save_new()
    return pump


@transaction.atomic
def settle(copy: Audit, keep: str, their_count: int, user: User) -> Audit | None:
    """Decide between a copy and its original. None if the original has changed again."""
    lock(copy)
    original = copy.conflicts_with
    if original is None or copy.is_issued:
        return copy
    if keep not in ("mine", "theirs"):
        copy.stored.update(conflicts_with=None)
        return copy
    lock(original)
    if (
        keep == "mine"
        and save_draft(original, Edit(copy.entries, their_count, ""), user) != "saved"
    ):
        return None
    if not original.is_issued:  # photos never conflict, so none is lost
        copy.photos.exclude(file__in=original.photos.values("file")).update(record=original)
    delete_draft(AUDIT, copy)
    return original
