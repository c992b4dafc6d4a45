"""Starting a download in the background, and clearing its file."""

import contextlib
from datetime import timedelta

from django.core.files.storage import default_storage
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import get_language

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User
from pumpcheck.portfolio.models import DOWNLOADS_FOLDER, DownloadJob
from pumpcheck.portfolio.planned import PlannedPortfolio
from pumpcheck.records.issuing import without_pdf

State = DownloadJob.State

# Each takes a few seconds. A worker's start would add as many again.
MOST_PRINTS_AT_ONCE = 5
MOST_ROWS_AT_ONCE = 100
MOST_FILES_AT_ONCE = 500
# The row outlasts its file, so that an old link can say what has become of it.
REMEMBERED = timedelta(days=30)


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
