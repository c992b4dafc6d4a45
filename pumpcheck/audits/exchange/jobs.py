"""The life of an import that runs in the background."""

import logging
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import get_language
from django_q.tasks import async_task

from pumpcheck.accounts.models import User
from pumpcheck.audits.models import Audit, ImportJob, StagedReports
from pumpcheck.records.models import SealedReport

State = ImportJob.State

# A worker that dies between taking a message and claiming its job takes the message with it.
RESEND_AFTER = timedelta(seconds=60)
# Few at a time, so that others get the write lock in between.
BATCHES_CLEARED_AT_ONCE = 3

logger = logging.getLogger(__name__)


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
        _wake_a_worker(job)
    return job


def cancel(job: ImportJob) -> None:
    open_jobs().filter(pk=job.pk).update(state=State.CANCELLED)


def open_jobs() -> QuerySet[ImportJob]:
    return ImportJob.objects.filter(state__in=ImportJob.OPEN)


def notice_silence() -> None:
    """Give up a job whose worker has gone silent, and call again for one that has none yet."""
    now = timezone.now()
    silent = now - timedelta(seconds=settings.RUN_SILENCE_S)
    for job in open_jobs().filter(heartbeat__lt=silent):
        unchanged = ImportJob.objects.filter(pk=job.pk, state=job.state, heartbeat=job.heartbeat)
        if job.state == State.WAITING:
            if now - job.heartbeat > RESEND_AFTER and unchanged.update(heartbeat=now):
                _wake_a_worker(job)
        elif unchanged.update(state=State.INTERRUPTED):
            logger.warning("Import %s lost its worker. Nothing was imported.", job.pk)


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


def _wake_a_worker(job: ImportJob) -> None:
    # If the queue is out of reach, that is logged, and the message is sent again later.
    transaction.on_commit(
        lambda: async_task("pumpcheck.audits.exchange.tasks.execute", str(job.pk)), robust=True
    )
