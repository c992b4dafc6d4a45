"""The portfolio's large downloads: starting one, making it, and clearing its file."""

import contextlib
import io
import multiprocessing
import os
import re
import time
import zipfile
from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import get_language

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User
from pumpcheck.portfolio.models import DOWNLOADS_FOLDER, DownloadJob
from pumpcheck.portfolio.planned import PlannedPortfolio
from pumpcheck.records.issuing import stored_pdf, without_pdf
from pumpcheck.records.overviews import printed_today
from pumpcheck.reports.pdf import giving_way
from pumpcheck.system.processes import yield_to_issuing
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import measured_on
from pumpcheck.tools.coarse_check.tool import AUDIT

# Each takes a few seconds. A worker's start would add as many again.
MOST_PRINTS_AT_ONCE = 5
MOST_ROWS_AT_ONCE = 100
MOST_FILES_AT_ONCE = 500
# The row outlasts its file, so that an old link can say what has become of it.
REMEMBERED = timedelta(days=30)
# Printing can take hours. After each turn the job queues again, so that studies get a worker.
TURN_S = 30
# The progress when every report has its PDF.
PRINTED = 0.95
FILES_BETWEEN_NOTES = 100


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self._chunks: list[bytes] = []

    def write(self, chunk: Any) -> int:
        self._chunks.append(bytes(chunk))
        return len(chunk)

    def drain(self) -> bytes:
        chunks, self._chunks = self._chunks, []
        return b"".join(chunks)


def zipped_reports(audits: QuerySet[Audit], language: str) -> Iterator[bytes]:
    """Yield one piece for each report, and a last one that ends the zip."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for pk in list(audits.values_list("pk", flat=True)):
            audit = AUDIT.records().get(pk=pk)
            folder, name = (
                re.sub(r"\W+", "-", str(part)).strip("-") or "_" for part in (audit.utility, audit)
            )
            with giving_way():
                pdf = stored_pdf(AUDIT, audit, language)
            with default_storage.open(pdf) as file:
                archive.writestr(
                    f"{folder}/{name}_{measured_on(audit)}_{audit.reference}.pdf", file.read()
                )
            yield pipe.drain()
    yield pipe.drain()


State = DownloadJob.State


def is_quick(user: User, kind: str, query: QueryDict) -> bool:
    report = PlannedPortfolio(user, query)
    if kind == "pdf":
        return (
            report.selection.count <= MOST_ROWS_AT_ONCE
            and sum(len(grid.rows) for grid in report.details()) <= MOST_ROWS_AT_ONCE
        )
    audits = report.selection.audits
    return (
        audits.count() <= MOST_FILES_AT_ONCE
        and without_pdf(audits, get_language()).count() <= MOST_PRINTS_AT_ONCE
    )


@transaction.atomic
def start(user: User, kind: str, query: QueryDict) -> DownloadJob:
    """Asking twice starts one job. Asking after it has ended replaces it."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    wish = {"user": user, "kind": kind, "query": query.urlencode(), "language": get_language()}
    alike = DownloadJob.objects.filter(**wish)
    alike.exclude(state__in=DownloadJob.OPEN).delete()
    job = alike.first()
    if job is None:
        job = DownloadJob.objects.create(**wish)
        job.wake_a_worker()
    return job


def is_within_reach(job: DownloadJob, user: User) -> bool:
    return set(job.utilities) <= set(utilities_of(user).values_list("pk", flat=True))


def clear_downloads() -> None:
    """Clear what is old or unfinished."""
    for job in DownloadJob.objects.exclude(state__in=DownloadJob.OPEN):
        if timezone.now() > job.heartbeat + REMEMBERED:
            job.delete()
        elif job.state == State.DONE and (
            timezone.now() > job.kept_until or not default_storage.exists(job.file_name)
        ):
            job.stored.update(state=State.OUT_OF_DATE, end_was_seen=True)
    _clear_files()


def _clear_files() -> None:
    # There may be no folder yet, and Windows deletes no file that someone is fetching.
    with contextlib.suppress(OSError):
        # The files first: one that is begun after this has its row.
        names = {
            f"{DOWNLOADS_FOLDER}/{name}" for name in default_storage.listdir(DOWNLOADS_FOLDER)[1]
        }
        wanted = DownloadJob.objects.filter(state__in=(State.RUNNING, State.DONE))
        for name in names - {job.file_name for job in wanted}:
            default_storage.delete(name)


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
