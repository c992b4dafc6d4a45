"""What a worker does with a download."""

import multiprocessing
import os
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone

from pumpcheck.portfolio.models import DownloadJob
from pumpcheck.portfolio.planned import PlannedPortfolio
from pumpcheck.portfolio.report_zip import zipped_reports
from pumpcheck.records.issuing import stored_pdf, without_pdf
from pumpcheck.records.overviews import printed_today
from pumpcheck.system.processes import yield_to_issuing
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.tool import AUDIT

State = DownloadJob.State

# Printing can take hours. After each turn the job queues again, so that studies get a worker.
TURN_S = 30
# The progress when every report has its PDF.
PRINTED = 0.95
FILES_BETWEEN_NOTES = 100


def prepare_download(job: DownloadJob) -> None:
    if multiprocessing.parent_process():  # the worker's process for this one job
        yield_to_issuing()
    try:
        _take_a_turn(job)
    except OSError:
        # At once, since on a full disk the database needs the room.
        default_storage.delete(job.file_name)
        raise


def _take_a_turn(job: DownloadJob) -> None:
    report = PlannedPortfolio(job.user, QueryDict(job.query))
    selection = report.selection
    if job.kind == "pdf":
        _write(job, [printed_today(report)])
    elif _print_for_a_turn(job, selection.audits):
        _write(job, _zip_with_progress(job, selection.audits))
    else:
        job.queue_again()
        return
    utilities = [selection.utility] if selection.utility else selection.utilities
    job.note(
        state=State.DONE,
        progress=1,
        heartbeat=timezone.now(),
        utilities=[utility.pk for utility in utilities],
    )


def _print_for_a_turn(job: DownloadJob, audits: QuerySet[Audit]) -> bool:
    """Return whether all have their PDF now. Each keeps its own, so no turn's work is lost."""
    turn_ends = time.monotonic() + TURN_S
    missing = list(without_pdf(audits, job.language).values_list("pk", flat=True))
    step = (PRINTED - job.progress) / max(1, len(missing))
    for printed, pk in enumerate(missing, 1):
        stored_pdf(AUDIT, AUDIT.records().get(pk=pk), job.language)
        job.progress += step
        job.note(progress=job.progress)
        if printed < len(missing) and time.monotonic() >= turn_ends:
            return False
    return True


def _zip_with_progress(job: DownloadJob, audits: QuerySet[Audit]) -> Iterator[bytes]:
    pieces = audits.count() + 1
    for packed, piece in enumerate(zipped_reports(audits, job.language)):
        if packed % FILES_BETWEEN_NOTES == 0:
            job.note(progress=job.progress + (1 - job.progress) * min(1, packed / pieces))
        yield piece


def _write(job: DownloadJob, pieces: Iterable[bytes]) -> None:
    path = Path(default_storage.path(job.file_name))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines(pieces)
        file.flush()
        os.fsync(file.fileno())
