"""Asking for a download, watching it being made, and fetching it."""

import uuid

from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request
from pumpcheck.jobs.pages import cause_of_end, job_page, look_at
from pumpcheck.portfolio.downloads import jobs
from pumpcheck.portfolio.models import DownloadJob
from pumpcheck.reports.report import Text

State = DownloadJob.State

_TITLES = {"zip": gettext_lazy("All reports"), "pdf": gettext_lazy("Portfolio as PDF")}


@require_POST
def ask(request: Request, kind: str) -> HttpResponse:
    """A small download comes at once."""
    if kind not in _TITLES:
        raise Http404
    if jobs.is_quick(request.user, kind, request.GET):
        return redirect(reverse("portfolio_download", args=[kind], query=request.GET))
    return redirect(jobs.start(request.user, kind, request.GET))


def progress(request: Request, pk: uuid.UUID) -> HttpResponse:
    """A POST cancels."""
    job = _own_job(request, pk)
    look_at(request, job)
    return job_page(
        request,
        job,
        title=_TITLES[job.kind],
        activity=_("Preparing the download …"),
        hint=_(
            "You can leave this page: the work goes on, and the portfolio tells you when it is "
            "done."
        ),
        ending="portfolio/download.html",
        breadcrumbs=[(_("Portfolio"), reverse("portfolio"))],
        obstacle=_obstacle(request, job),
    )


def fetch(request: Request, pk: uuid.UUID) -> HttpResponseBase:
    job = _own_job(request, pk)
    if job.is_open or _obstacle(request, job):
        return redirect(job)
    with translation.override(job.language):
        name = f"{_('Portfolio')}_{timezone.localdate(job.heartbeat)}.{job.kind}"
    return FileResponse(default_storage.open(job.file_name), as_attachment=True, filename=name)


def _own_job(request: Request, pk: uuid.UUID) -> DownloadJob:
    jobs.clear_downloads()  # no worker may be running
    return get_object_or_404(DownloadJob, pk=pk, user=request.user)


def _obstacle(request: Request, job: DownloadJob) -> Text:
    """Why there will be no file, if so."""
    if job.state == State.OUT_OF_DATE:
        return _("The file is no longer kept.")
    if job.state == State.DONE and not jobs.is_within_reach(job, request.user):
        return _("The file covers a utility that you no longer have access to.")
    return cause_of_end(job)
