import io

from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from pumpcheck.accounts.access import Request
from pumpcheck.intake.sheets import writing
from pumpcheck.plants.models import Pump
from pumpcheck.portfolio.models import DownloadJob
from pumpcheck.portfolio.planned import PlannedPortfolio
from pumpcheck.portfolio.report_zip import zipped_reports
from pumpcheck.portfolio.selection import FILTERS, SORTS, Selection
from pumpcheck.pump_lists import export
from pumpcheck.pump_lists.models import ImportJob
from pumpcheck.records.overviews import printed_today

PUMPS_PER_PAGE = 50


def page(request: Request) -> HttpResponse:
    report = PlannedPortfolio(request.user, request.GET)
    selection = report.selection
    pumps = Paginator(selection.ranked(), PUMPS_PER_PAGE).get_page(request.GET.get("page"))
    listed = Pump.objects.filter(pk__in=[pump.pk for pump in pumps])
    unseen = {"user": request.user, "end_was_seen": False}
    context = {
        "studied": set(listed.filter(selection.has_fine_check()).values_list("pk", flat=True)),
        "selection": selection,
        "report": report,
        "chart": report.lead_chart(),
        "page": pumps,
        "unseen_imports": ImportJob.objects.filter(**unseen) if request.user.may_edit else (),
        "unseen_downloads": DownloadJob.objects.filter(**unseen),
        "filters": FILTERS,
        "sorts": {key: title for key, (title, _order) in SORTS.items()},
    }
    return render(request, "portfolio/page.html", context)


def download(request: Request, kind: str) -> HttpResponseBase:
    """The pumps that the page shows with the same query, as PDF, zip, XLSX or CSV."""
    selection = Selection(request.user, request.GET)
    name = f"{_('Portfolio')}_{timezone.localdate()}"
    if kind in writing.FORMATS:
        return writing.download(name, kind, export.header(), export.rows(selection.ranked()))
    if kind == "pdf":
        pdf = printed_today(PlannedPortfolio(request.user, request.GET))
        return FileResponse(io.BytesIO(pdf), as_attachment=True, filename=f"{name}.pdf")
    if kind != "zip":
        raise Http404
    response = StreamingHttpResponse(
        zipped_reports(selection.audits, get_language()), content_type="application/zip"
    )
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.zip") or ""
    return response
