"""Asking for a download, watching it being made, and fetching it."""

import uuid

from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request
from pumpcheck.outages import DISK_IS_FULL
from pumpcheck.plan.downloads import jobs
from pumpcheck.plan.models import DownloadJob
from pumpcheck.reports.report import Text

State = DownloadJob.State

_TITLES = {"zip": gettext_lazy("All reports"), "pdf": gettext_lazy("Portfolio as PDF")}
_CAUSES: dict[str, Text] = {
    State.CANCELLED: gettext_lazy("The download was cancelled."),
    State.INTERRUPTED: gettext_lazy(
        "The work was interrupted, perhaps by a restart of the server."
    ),
    State.OUT_OF_DATE: gettext_lazy("The file is no longer kept."),
    State.FAILED: gettext_lazy(
        "The download failed through a fault of ours. Your admin finds it in the log."
    ),
}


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
    if request.method == "POST":
        job.cancel()
        job.refresh_from_db()
    if not job.is_open:
        job.stored.update(end_was_seen=True)
    context = {"job": job, "title": _TITLES[job.kind], "obstacle": _obstacle(request, job)}
    template = "portfolio/download_progress.html" if request.htmx else "portfolio/download_job.html"
    return render(request, template, context)


def fetch(request: Request, pk: uuid.UUID) -> HttpResponseBase:
    job = _own_job(request, pk)
    if job.is_open or _obstacle(request, job):
        return redirect(job)
    with translation.override(job.language):
        name = f"{_('Portfolio')}_{timezone.localdate(job.heartbeat)}.{job.kind}"
    return FileResponse(default_storage.open(job.file_name), as_attachment=True, filename=name)


def _own_job(request: Request, pk: uuid.UUID) -> DownloadJob:
    jobs.look_after()  # the worker that would do so may be the one that died
    return get_object_or_404(DownloadJob, pk=pk, user=request.user)


def _obstacle(request: Request, job: DownloadJob) -> Text:
    """Why there will be no file, if so."""
    if job.disk_was_full:
        return DISK_IS_FULL
    if job.state == State.DONE and not jobs.is_within_reach(job, request.user):
        return _("The file covers a utility that you no longer have access to.")
    return _CAUSES.get(job.state, "")
