"""What a worker does with an import job."""

import logging
import threading

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone, translation

from pumpcheck.audits.exchange.importing import Import
from pumpcheck.audits.exchange.outcome import rows_by_action
from pumpcheck.audits.exchange.planning import Step
from pumpcheck.audits.exchange.reading import Row
from pumpcheck.audits.exchange.uploads import kept, read_as_chosen
from pumpcheck.audits.models import ImportJob, StagedReports
from pumpcheck.intake.problems import FileError
from pumpcheck.records.models import SealedReport
from pumpcheck.records.sealing import store

State = ImportJob.State

# The progress when the file is read, and when all reports are built.
READ, BUILT = 0.1, 0.9

logger = logging.getLogger(__name__)


class StoppedError(Exception):
    """The job was cancelled, or given up as silent."""


class StagedImport(Import):
    """Stores the reports, which are the bulk of an import, ahead of it in short transactions."""

    def __init__(self, rows: list[Row], job: ImportJob) -> None:
        super().__init__(rows, job.user)
        self._job = job

    @transaction.atomic
    def keep(self, sealed: list[SealedReport], share_built: float) -> None:
        self._note(progress=READ + (BUILT - READ) * share_built)
        records = sorted({str(report.record) for report in sealed})
        StagedReports.objects.create(job=self._job, records=records)
        store(sealed)

    def finish(self, steps: list[Step]) -> None:
        self._note(state=State.DONE, progress=1, outcome=rows_by_action(steps))

    def _note(self, **values: object) -> None:
        if not _running(self._job).update(**values):
            raise StoppedError


def execute(job_id: str) -> None:
    """A message may come twice or late. Only the worker that claims the job does it."""
    waiting = ImportJob.objects.filter(pk=job_id, state=State.WAITING)
    if not waiting.update(state=State.RUNNING, heartbeat=timezone.now()):
        return
    job, finished = ImportJob.objects.get(pk=job_id), threading.Event()
    threading.Thread(target=_beat, args=(job, finished), daemon=True).start()
    try:
        with translation.override(job.language):
            rows = _rows_of(job)
            if rows:
                _running(job).update(progress=READ)
                StagedImport(rows, job).carry_out()
                logger.info("%s imported %d rows.", job.user.username, len(rows))
            else:
                _running(job).update(state=State.OUT_OF_DATE)
    except StoppedError:
        logger.info("Import %s was stopped. Nothing was imported.", job.pk)
    except Exception:
        logger.exception("Import %s failed. Nothing was imported.", job.pk)
        _running(job).update(state=State.FAILED)
    finally:
        finished.set()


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


def _running(job: ImportJob) -> QuerySet[ImportJob]:
    return ImportJob.objects.filter(pk=job.pk, state=State.RUNNING)


def _beat(job: ImportJob, finished: threading.Event) -> None:
    """Tell the database that the worker lives, however long one step of the work takes."""
    while not finished.wait(settings.RUN_SILENCE_S / 10):
        try:
            _running(job).update(heartbeat=timezone.now())
        except DatabaseError:
            logger.exception("An import's heartbeat could not be written.")
    connection.close()
