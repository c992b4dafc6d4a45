"""A long import in the background: starting it, doing it, and clearing up after it."""

import logging
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import get_language

from pumpcheck.accounts.models import User
from pumpcheck.intake.file_errors import FileError
from pumpcheck.pump_lists.importing import Import
from pumpcheck.pump_lists.models import ImportJob, StagedReports
from pumpcheck.pump_lists.planned_rows import PlannedRow
from pumpcheck.pump_lists.preview import rows_by_action
from pumpcheck.pump_lists.reading import ListRow, kept, read_as_chosen
from pumpcheck.records.models import SealedReport
from pumpcheck.records.sealing import store
from pumpcheck.system.processes import collector_paused
from pumpcheck.tools.coarse_check.models import Audit

State = ImportJob.State

# Few at a time, so that others get the write lock in between.
BATCHES_CLEARED_AT_ONCE = 3
# The progress when the file is read, and when all reports are built.
READ, BUILT = 0.1, 0.9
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


class StagedImport(Import):
    """Stores the reports, which are the bulk of an import, ahead of it in short transactions."""

    uses_all_cores = True

    def __init__(self, rows: list[ListRow], job: ImportJob) -> None:
        super().__init__(rows, job.user)
        self._job = job

    @transaction.atomic
    def keep(self, sealed: list[SealedReport], share_built: float) -> None:
        self._job.note(progress=READ + (BUILT - READ) * share_built)
        records = sorted({str(report.record) for report in sealed})
        StagedReports.objects.create(job=self._job, records=records)
        store(sealed)

    def finish(self, planned_rows: list[PlannedRow]) -> None:
        self._job.note(state=State.DONE, progress=1, outcome=rows_by_action(planned_rows))


@collector_paused()
def import_list(job: ImportJob) -> None:
    if rows := _rows_of(job):
        job.note(progress=READ)
        StagedImport(rows, job).carry_out()
        logger.info("%s imported %d rows.", job.user.username, len(rows))
    else:
        job.note(state=State.OUT_OF_DATE)


def _rows_of(job: ImportJob) -> list[ListRow]:
    """No rows, if what the preview showed no longer holds."""
    user, content = job.user, kept(job.token)
    if content is None or not (user.is_active and user.may_edit):
        return []
    try:
        read = read_as_chosen(user, content, job.chosen)
    except (FileError, Http404):
        return []
    return [] if read.errors else read.rows
