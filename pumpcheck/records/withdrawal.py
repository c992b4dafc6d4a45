"""Taking an issued report back. It stays on record as it was issued, and counts for nothing."""

import logging
from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import User
from pumpcheck.records.drafts import lock
from pumpcheck.records.models import Record
from pumpcheck.records.tool import AnyTool
from pumpcheck.reports.report import Text

logger = logging.getLogger(__name__)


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
