"""Issuing freezes a draft with its inputs, results and report. Withdrawing takes a report back."""

import hashlib
import json
import logging
from collections.abc import Sequence
from typing import Any

import msgspec
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import User
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.edit_guard import DeletedMeanwhileError
from pumpcheck.records import signals
from pumpcheck.records.drafts import lock
from pumpcheck.records.files import print_soon
from pumpcheck.records.letterhead import current_letterhead
from pumpcheck.records.models import EDITION, Record
from pumpcheck.records.sealing import seal, store
from pumpcheck.records.tool import AnyTool, Calculation
from pumpcheck.reports.report import Text
from pumpcheck.tables.models import TableVersion

logger = logging.getLogger(__name__)


class IssueError(Exception):
    """The draft cannot be issued as it is. The message is for the engineer."""


def fingerprint(tool: AnyTool, record: Record, version: TableVersion) -> str:
    """Stand for all that the engineer reviewed, so that nothing else gets issued."""
    attachments = sorted(str(each.pk) for each in tool.attachments(record) or ())
    state = [record.entries, tool.fixed_values(record), version.number, attachments]
    state += tool.what_else_counts(record)
    return hashlib.sha256(json.dumps(state, sort_keys=True, default=str).encode()).hexdigest()


def freeze(
    record: Record, calculation: Calculation[Any, Any, Any], user: User, letterhead: dict[str, str]
) -> None:
    """Fill in, in memory only, what an issued record keeps."""
    record.issued_at, record.issued_by = timezone.now(), user
    record.issued_time_zone, record.edition = timezone.get_current_timezone_name(), EDITION
    record.table_version, record.letterhead = (
        calculation.version,
        letterhead | {"country": record.utility.country},
    )
    record.inputs = msgspec.to_builtins(calculation.inputs)
    record.results = msgspec.to_builtins(calculation.result)


def issue(tool: AnyTool, record: Record, user: User, *, seen: str, reason: str = "") -> None:
    """Issue a draft exactly as the user saw it. Asking twice issues once.

    `reason` is why a revision was needed.
    """
    if record.is_issued:
        return
    version = TableVersion.active()
    changed = IssueError(_("The draft or the tables have changed meanwhile. Review it again."))
    if fingerprint(tool, record, version) != seen:
        raise changed
    _form, calculation = tool.evaluate(record, record.entries, version)
    if calculation is None:
        raise IssueError(_("Some values are missing or wrong."))

    # Sealing takes a moment, so it happens before the lock. One write then issues the record.
    freeze(record, calculation, user, current_letterhead(user.name))
    record.revision_reason = reason if record.corrects else ""
    sealed = seal(tool, record, calculation)
    with transaction.atomic():
        latest = record.stored.select_for_update().first()
        if (
            latest
            and not latest.is_issued
            and latest.corrects == record.corrects
            and fingerprint(tool, latest, TableVersion.active()) == seen
        ):
            record.save()
            store(sealed)
            _announce(tool, record)
            transaction.on_commit(lambda: print_soon(tool, record))
            logger.info("%s issued %s %s.", user.username, tool.name, record.pk)
            return
    if latest is None:
        raise DeletedMeanwhileError
    record.refresh_from_db()
    if not record.is_issued:
        raise changed


@transaction.atomic
def issue_unseen(tool: AnyTool, record: Record, user: User) -> None:
    """Issue a draft that nobody else can have seen yet. Its PDFs are printed on first download."""
    form, calculation = tool.evaluate(record, record.entries, TableVersion.active())
    if calculation is None:
        raise InvalidInputError(form.problems.values())
    freeze(record, calculation, user, current_letterhead(user.name))
    record.save()
    store(seal(tool, record, calculation))
    _announce(tool, record)


def _announce(tool: AnyTool, record: Record) -> None:
    tool.on_issue(record)
    signals.issued.send(sender=type(record), tool=tool, record=record)


class WithdrawalError(Exception):
    """The report cannot be withdrawn. The message is for the engineer."""


@transaction.atomic
def withdraw(tool: AnyTool, record: Record, user: User, reason: str) -> Sequence[Text]:
    """Return what else has changed, in words. The revisions that it replaced stay replaced."""
    lock(record)
    if record.is_withdrawn:
        return ()
    if not record.is_issued:
        raise WithdrawalError(_("A draft is deleted, not withdrawn."))
    if not reason:
        raise WithdrawalError(_("Say why the report is withdrawn."))
    if correction := tool.records().filter(corrects=record).first():
        lock(correction)
        if correction.is_issued:
            raise WithdrawalError(_("A later revision replaces this report. Withdraw that one."))
        _set_free(tool, correction)
    record.stored.update(withdrawn_at=timezone.now(), withdrawn_by=user, withdrawal_reason=reason)
    record.refresh_from_db()
    logger.info("%s withdrew %s %s.", user.username, tool.name, record.pk)
    return tool.on_withdraw(record)


def _set_free(tool: AnyTool, correction: Record) -> None:
    """What someone has typed stays, as a draft that corrects nothing."""
    entries = tool.entries_in(correction.utility.currency, correction)
    correction.stored.update(corrects=None, revision=1, entries=entries)
