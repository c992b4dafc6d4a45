"""The portfolio's page, and its downloads: at once, or made by a worker."""

import io
import uuid

from django.core.files.storage import default_storage
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, utilities_of
from pumpcheck.accounts.countries import write_as_in
from pumpcheck.intake.sheets import writing
from pumpcheck.jobs.pages import cause_of_end, job_page, look_at
from pumpcheck.plan.views import overview_or_404
from pumpcheck.plants.models import Pump
from pumpcheck.portfolio import downloads
from pumpcheck.portfolio.archive import zipped_reports
from pumpcheck.portfolio.models import DownloadJob
from pumpcheck.portfolio.report import Portfolio
from pumpcheck.portfolio.selection import FILTERS, SORTS, Selection
from pumpcheck.pump_lists import export
from pumpcheck.pump_lists.models import ImportJob
from pumpcheck.records.overviews import printed_today, todays_pdf
from pumpcheck.reports.languages import active_language
from pumpcheck.reports.report import Text

PUMPS_PER_PAGE = 50
_TITLES = {"zip": gettext_lazy("All reports"), "pdf": gettext_lazy("Short report")}


def _selection(request: Request) -> Selection:
    selection = Selection(utilities_of(request.user), request.GET)
    if selection.country:
        write_as_in(selection.country)
    return selection


def page(request: Request) -> HttpResponse:
    selection = _selection(request)
    report = Portfolio(selection)
    pumps = Paginator(selection.ranked(), PUMPS_PER_PAGE).get_page(request.GET.get("page"))
    groups = selection.groups_of(Pump.objects.filter(pk__in=[pump.pk for pump in pumps]))
    unseen = {"user": request.user, "end_was_seen": False}
    context = {
        "rows": [(pump, groups.get(pump.pk)) for pump in pumps],
        "selection": selection,
        "report": report,
        "chart": report.pump_chart(),
        "page": pumps,
        "unseen_imports": ImportJob.objects.filter(**unseen) if request.user.may_edit else (),
        "unseen_downloads": DownloadJob.objects.filter(**unseen),
        "filters": FILTERS,
        "sorts": {key: title for key, (title, _order) in SORTS.items()},
    }
    return render(request, "portfolio/page.html", context)


def download(request: Request, kind: str) -> HttpResponseBase:
    """The pumps that the page shows with the same query, as PDF, zip, XLSX or CSV."""
    selection = _selection(request)
    name = f"{_('Portfolio')}_{timezone.localdate()}"
    if kind in writing.FORMATS:
        groups = {key: group.label for key, group in selection.groups_of(selection.pumps).items()}
        rows = export.rows(selection.ranked(), groups)
        return writing.download(name, kind, export.header(), rows)
    if kind == "pdf":
        pdf = printed_today(Portfolio(selection))
        return FileResponse(io.BytesIO(pdf), as_attachment=True, filename=f"{name}.pdf")
    if kind != "zip":
        raise Http404
    response = StreamingHttpResponse(
        zipped_reports(selection, active_language()), content_type="application/zip"
    )
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.zip") or ""
    return response


def plan_pdf(request: Request, pk: int) -> FileResponse:
    """The short report of one utility, with what a budget buys if the address names one."""
    overview, _budget_error = overview_or_404(request, pk)
    with_budget = None if overview.budget is None else overview
    return todays_pdf(Portfolio(Selection([overview.utility], {}), with_budget))


State = DownloadJob.State


@require_POST
def ask(request: Request, kind: str) -> HttpResponse:
    """A small download comes at once."""
    if kind not in _TITLES:
        raise Http404
    if downloads.is_quick(_selection(request), kind):
        return redirect(reverse("portfolio_download", args=[kind], query=request.GET))
    return redirect(downloads.start(request.user, kind, request.GET))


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
    downloads.clear_downloads()  # no worker may be running
    return get_object_or_404(DownloadJob, pk=pk, user=request.user)


def _obstacle(request: Request, job: DownloadJob) -> Text:
    """Why there will be no file, if so."""
    if job.state == State.OUT_OF_DATE:
        return _("The file is no longer kept.")
    if job.state == State.DONE and not downloads.is_within_reach(job, request.user):
        return _("The file covers a utility that you no longer have access to.")
    return cause_of_end(job)
