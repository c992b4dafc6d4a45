"""What a worker does with an import job."""

import logging

from django.db import transaction
from django.http import Http404

from pumpcheck.intake.file_errors import FileError
from pumpcheck.pump_lists.importing import Import
from pumpcheck.pump_lists.models import ImportJob, StagedReports
from pumpcheck.pump_lists.outcome import rows_by_action
from pumpcheck.pump_lists.planned_rows import PlannedRow
from pumpcheck.pump_lists.reading import ListRow
from pumpcheck.pump_lists.uploads import kept, read_as_chosen
from pumpcheck.records.models import SealedReport
from pumpcheck.records.sealing import store

State = ImportJob.State

# The progress when the file is read, and when all reports are built.
READ, BUILT = 0.1, 0.9

logger = logging.getLogger(__name__)


class StagedImport(Import):
    """Stores the reports, which are the bulk of an import, ahead of it in short transactions."""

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
