"""The portfolio's large downloads: starting one, making it, and clearing its file."""

import contextlib
import multiprocessing
import os
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path

from django.core.files.storage import default_storage
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import get_language

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User
from pumpcheck.portfolio.archive import (
    count_files,
    not_yet_printed,
    verified_measures,
    zipped_reports,
)
from pumpcheck.portfolio.models import DOWNLOADS_FOLDER, DownloadJob
from pumpcheck.portfolio.report import Portfolio
from pumpcheck.portfolio.selection import Selection
from pumpcheck.records.files import stored_file
from pumpcheck.records.overviews import printed_today
from pumpcheck.reports.languages import active_language
from pumpcheck.system.processes import yield_to_issuing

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


State = DownloadJob.State


def is_quick(selection: Selection, kind: str) -> bool:
    if kind == "pdf":  # only a filter's list of pumps can make it long
        return not selection.is_narrowed or selection.count <= MOST_ROWS_AT_ONCE
    to_print = [*not_yet_printed(selection, active_language()), *verified_measures(selection)]
    return count_files(selection) <= MOST_FILES_AT_ONCE and len(to_print) <= MOST_PRINTS_AT_ONCE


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
    selection = Selection(utilities_of(job.user), QueryDict(job.query))
    if job.kind == "pdf":
        _write(job, [printed_today(Portfolio(selection))])
    elif _print_for_a_turn(job, selection):
        _write(job, _zip_with_progress(job, selection))
    else:
        job.queue_again()
        return
    job.note(
        state=State.DONE,
        progress=1,
        heartbeat=timezone.now(),
        utilities=[utility.pk for utility in selection.account.utilities],
    )


def _print_for_a_turn(job: DownloadJob, selection: Selection) -> bool:
    """Return whether all have their PDF now. Each keeps its own, so no turn's work is lost."""
    turn_ends = time.monotonic() + TURN_S
    missing = not_yet_printed(selection, active_language())
    step = (PRINTED - job.progress) / max(1, len(missing))
    for printed, (tool, key) in enumerate(missing, 1):
        stored_file(tool, tool.records().get(pk=key), active_language())
        job.progress += step
        job.note(progress=job.progress)
        if printed < len(missing) and time.monotonic() >= turn_ends:
            return False
    return True


def _zip_with_progress(job: DownloadJob, selection: Selection) -> Iterator[bytes]:
    pieces = count_files(selection) + 1
    for packed, piece in enumerate(zipped_reports(selection, active_language())):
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
