"""The page that shows how far a job is, and then how it ended."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRedirect

from pumpcheck.accounts.access import Request
from pumpcheck.jobs.life_cycle import revive_jobs
from pumpcheck.jobs.models import Job, PersonalJob
from pumpcheck.reports.report import Text
from pumpcheck.system.outages import DISK_IS_FULL

_CAUSES: dict[str, Text] = {
    Job.State.CANCELLED: _("The work was cancelled."),
    Job.State.INTERRUPTED: _(
        "The work was interrupted, and could not be redone. Your admin finds the cause in the log."
    ),
    Job.State.FAILED: _(
        "The work failed because of an error in Pumpencheck. Your admin finds it in the log."
    ),
}


def look_at(request: Request, job: Job) -> None:
    """Bring the job up to date. A POST cancels it."""
    revive_jobs()  # the worker that would do so may be the one that died
    if request.method == "POST":
        job.cancel()
    job.refresh_from_db()
    if isinstance(job, PersonalJob) and not job.is_open and job.user == request.user:
        job.stored.update(end_was_seen=True)


def cause_of_end(job: Job) -> Text:
    return DISK_IS_FULL if job.disk_was_full else _CAUSES.get(job.state, "")


def job_page(
    request: Request, job: Job, *, title: Text, activity: Text, ending: str, **context: Any
) -> HttpResponse:
    """`ending` is the template that takes the place of the progress bar."""
    context |= {"job": job, "title": title, "activity": activity, "ending": ending}
    return render(request, "jobs/progress.html" if request.htmx else "jobs/page.html", context)


def go_on_to(request: Request, url: str) -> HttpResponse:
    return HttpResponseClientRedirect(url) if request.htmx else redirect(url)
