import io
from collections.abc import Callable

from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpResponse, QueryDict, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from pumpcheck.accounts.access import Request
from pumpcheck.accounts.models import User
from pumpcheck.audits.exchange import export
from pumpcheck.audits.portfolio.archive import zipped_reports
from pumpcheck.audits.portfolio.report import PortfolioReport
from pumpcheck.audits.portfolio.selection import FILTERS, SORTS, Selection
from pumpcheck.intake.sheets import writing
from pumpcheck.plants.models import Pump
from pumpcheck.records.overviews import printed_today

PUMPS_PER_PAGE = 50


def _coarse_report(user: User, query: QueryDict) -> PortfolioReport:
    return PortfolioReport(Selection(user, query))


# The action plan, which this package may not import, passes its own.
ReportFor = Callable[[User, QueryDict], PortfolioReport]


def page(request: Request, report_for: ReportFor = _coarse_report) -> HttpResponse:
    report = report_for(request.user, request.GET)
    selection = report.selection
    pumps = Paginator(selection.ranked(), PUMPS_PER_PAGE).get_page(request.GET.get("page"))
    listed = Pump.objects.filter(pk__in=[pump.pk for pump in pumps])
    context = {
        "studied": set(listed.filter(selection.has_fine_check()).values_list("pk", flat=True)),
        "selection": selection,
        "report": report,
        "chart": report.lead_chart(),
        "page": pumps,
        "filters": FILTERS,
        "sorts": {key: title for key, (title, _order) in SORTS.items()},
    }
    return render(request, "portfolio/page.html", context)


def download(
    request: Request, kind: str, report_for: ReportFor = _coarse_report
) -> HttpResponseBase:
    """The pumps that the page shows with the same query, as PDF, zip, XLSX or CSV."""
    selection = Selection(request.user, request.GET)
    name = f"{_('Portfolio')}_{timezone.localdate()}"
    if kind in writing.FORMATS:
        return writing.download(name, kind, export.header(), export.rows(selection.ranked()))
    if kind == "pdf":
        pdf = printed_today(report_for(request.user, request.GET))
        return FileResponse(io.BytesIO(pdf), as_attachment=True, filename=f"{name}.pdf")
    if kind != "zip":
        raise Http404
    response = StreamingHttpResponse(
        zipped_reports(selection.audits, get_language()), content_type="application/zip"
    )
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.zip") or ""
    return response
