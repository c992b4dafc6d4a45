"""Saving, copying and deleting drafts, without ever overwriting someone else's work unasked."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from pumpcheck.accounts.models import User
from pumpcheck.intake.edit_guard import lock_row
from pumpcheck.intake.entries import Entries
from pumpcheck.records.models import Record
from pumpcheck.records.tool import AnyTool

Outcome = Literal["saved", "conflict", "issued"]

_TYPING_SETS = ("entries", "changed_by_id", "changed_at", "edit_count", "editor", "editor_sequence")


@dataclass(frozen=True)
class Edit:
    """The whole content of one open form.

    It may replace the draft if the draft is still as the form last saw it (`seen_count`), or if
    this same form (`editor`) wrote it last, as after an answer that got lost. `sequence` rises
    as the user types, so that a delayed request cannot undo a newer one.
    """

    entries: Entries
    seen_count: int
    editor: str
    sequence: int = 0


def lock(record: Record, only: Iterable[str] | None = None) -> None:
    """Bring a record up to date, and keep others off it until the transaction ends."""
    lock_row(record, only)


@transaction.atomic
def save_draft(record: Record, edit: Edit, user: User) -> Outcome:
    # This runs on every keystroke, and a whole refresh would drop the related rows.
    lock(record, only=(*_TYPING_SETS, "issued_at", "issued_by_id"))
    is_own = bool(edit.editor) and edit.editor == record.editor
    is_outdated = is_own and edit.sequence < record.editor_sequence
    is_same = edit.entries == record.entries
    if record.is_issued:
        return "saved" if is_same or is_outdated else "issued"
    if is_outdated or (is_same and not is_own):
        return "saved"
    if not is_own and edit.seen_count != record.edit_count:
        return "conflict"

    if not is_same:
        record.entries, record.changed_by, record.changed_at = edit.entries, user, timezone.now()
        record.edit_count += 1
    record.editor, record.editor_sequence = edit.editor, edit.sequence
    record.stored.update(**{name: getattr(record, name) for name in _TYPING_SETS})
    return "saved"


@transaction.atomic
def copy_as_draft(tool: AnyTool, original: Record, user: User, **values: Any) -> Record:
    """Make a new draft beside the original. `values` sets fields of the copy."""
    place = {name: getattr(original, name) for name in tool.belongs_to}
    copy: Record = tool.model(**{"entries": original.entries, **place, **values}, changed_by=user)
    if "entries" not in values:
        copy.entries = tool.entries_in(copy.currency, original)
    copy.save(force_insert=True)
    copy_attachments(tool.attachments(original) or (), copy)
    return copy


@transaction.atomic
def keep_beside(tool: AnyTool, original: Record, edit: Edit, user: User) -> Record:
    """Make a form's entries a draft of their own. A second tap finds the same draft."""
    lock(original)
    key = uuid.uuid5(original.pk, f"{edit.editor} {sorted(edit.entries.items())}")
    kept: Record | None = tool.records().filter(pk=key).first()
    return kept or copy_as_draft(tool, original, user, id=key, entries=edit.entries)


def copy_attachments(attachments: Iterable[Any], record: Record) -> None:
    for attachment in attachments:
        attachment.pk, attachment.record = uuid.uuid4(), record
        attachment.save(force_insert=True)


@transaction.atomic
def revise(tool: AnyTool, issued: Record, user: User) -> Record:
    """Return the draft that corrects an issued record. There is only ever one.

    A withdrawn report has nothing left to correct, so its entries become a draft of their own.
    """
    lock(issued)
    newest: Record = issued.revisions()[-1]
    if not newest.is_issued:
        return newest
    if newest.is_withdrawn:
        draft_id = key_of_second_try(newest.pk)
        return tool.records().filter(pk=draft_id).first() or copy_as_draft(
            tool, newest, user, id=draft_id
        )
    return copy_as_draft(tool, newest, user, corrects=newest, revision=newest.revision + 1)


def key_of_second_try(withdrawn: uuid.UUID) -> uuid.UUID:
    """By this a second click finds the same copy, and the plan finds the original."""
    return uuid.uuid5(withdrawn, "again")


@transaction.atomic
def delete_draft(tool: AnyTool, record: Record) -> bool:
    lock(record)
    if record.is_issued:
        return False
    for attachment in tool.attachments(record) or ():
        delete_attachment(attachment)
    record.delete()
    return True


def delete_attachment(attachment: Any) -> None:
    """Copies share their files, so a file goes with the last row that points to it."""
    name = attachment.file.name
    attachment.delete()
    if not type(attachment).objects.filter(file=name).exists():
        transaction.on_commit(lambda: default_storage.delete(name))
