"""What a worker does with an import job."""

import logging
from functools import partial

from django.db import transaction
from django.http import Http404
from django.utils import translation

from pumpcheck.audits.exchange.importing import Import
from pumpcheck.audits.exchange.outcome import rows_by_action
from pumpcheck.audits.exchange.reading import Row
from pumpcheck.audits.exchange.steps import Step
from pumpcheck.audits.exchange.uploads import kept, read_as_chosen
from pumpcheck.audits.models import ImportJob, StagedReports
from pumpcheck.intake.problems import FileError
from pumpcheck.outages import is_disk_full, patiently
from pumpcheck.records.background import StoppedError, claim, heartbeat
from pumpcheck.records.models import SealedReport
from pumpcheck.records.sealing import store

State = ImportJob.State

# The progress when the file is read, and when all reports are built.
READ, BUILT = 0.1, 0.9

logger = logging.getLogger(__name__)


class StagedImport(Import):
    """Stores the reports, which are the bulk of an import, ahead of it in short transactions."""

    def __init__(self, rows: list[Row], job: ImportJob) -> None:
        super().__init__(rows, job.user)
        self._job = job

    @transaction.atomic
    def keep(self, sealed: list[SealedReport], share_built: float) -> None:
        self._job.note(progress=READ + (BUILT - READ) * share_built)
        records = sorted({str(report.record) for report in sealed})
        StagedReports.objects.create(job=self._job, records=records)
        store(sealed)

    def finish(self, steps: list[Step]) -> None:
        self._job.note(state=State.DONE, progress=1, outcome=rows_by_action(steps))


def execute(job_id: str) -> None:
    job = claim(ImportJob, job_id)
    if job is None:
        return
    try:
        with heartbeat(job), translation.override(job.language):
            rows = _rows_of(job)
            if rows:
                job.running.update(progress=READ)
                StagedImport(rows, job).carry_out()
                logger.info("%s imported %d rows.", job.user.username, len(rows))
            else:
                job.running.update(state=State.OUT_OF_DATE)
    except StoppedError:
        logger.info("Import %s was stopped. Nothing was imported.", job.pk)
    except Exception as error:
        logger.exception("Import %s failed. Nothing was imported.", job.pk)
        patiently(
            partial(job.running.update, state=State.FAILED, disk_was_full=is_disk_full(error))
        )


def _rows_of(job: ImportJob) -> list[Row]:
    """No rows, if what the preview showed no longer holds."""
    user, content = job.user, kept(job.token)
    if content is None or not (user.is_active and user.may_edit):
        return []
    try:
        read = read_as_chosen(user, content, job.chosen)
    except (FileError, Http404):
        return []
    return [] if read.errors else read.rows
