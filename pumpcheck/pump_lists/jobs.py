"""Starting an import in the background, and clearing up after one."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import get_language

from pumpcheck.accounts.models import User
from pumpcheck.pump_lists.models import ImportJob, StagedReports
from pumpcheck.records.models import SealedReport
from pumpcheck.tools.coarse_check.models import Audit

State = ImportJob.State

# Few at a time, so that others get the write lock in between.
BATCHES_CLEARED_AT_ONCE = 3


def visible_to(user: User) -> QuerySet[ImportJob]:
    return ImportJob.objects.all() if user.is_admin else ImportJob.objects.filter(user=user)


@transaction.atomic
def start(user: User, token: str, chosen: dict[str, Any]) -> ImportJob:
    """Asking twice starts one job."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    job = ImportJob.objects.filter(token=token, state__in=(*ImportJob.OPEN, State.DONE)).first()
    if job is None:
        job = ImportJob.objects.create(
            user=user, token=token, chosen=chosen, language=get_language()
        )
        job.wake_a_worker()
    return job


def clear_leftovers() -> None:
    """Delete some of the reports that ended jobs have stored for audits that never came."""
    ended = StagedReports.objects.exclude(job__state__in=ImportJob.OPEN)
    for batch in ended[:BATCHES_CLEARED_AT_ONCE]:
        issued = Audit.objects.filter(pk__in=batch.records).values("pk")
        with transaction.atomic():
            SealedReport.objects.filter(record__in=batch.records).exclude(
                record__in=issued
            ).delete()
            batch.delete()
