"""The visit list's page and PDF, and the answer to an alert."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, named_utility, utilities_of
from pumpcheck.readings.models import IS_OPEN, Alert, Answer
from pumpcheck.readings.plants import in_service_of
from pumpcheck.records.overviews import todays_pdf
from pumpcheck.records.views import posted_reason
from pumpcheck.screening.report import ScreeningReport
from pumpcheck.screening.screening import watches_of
from pumpcheck.screening.stored import report_on

PUMPS_PER_PAGE = 50


def page(request: Request) -> HttpResponse:
    report = _report(request)
    context = {
        "report": report,
        "chart": report.lead_chart(),
        "page": Paginator(report.in_order, PUMPS_PER_PAGE).get_page(request.GET.get("page")),
        "utilities": list(utilities_of(request.user)),
    }
    return render(request, "screening/page.html", context)


def pdf(request: Request) -> FileResponse:
    return todays_pdf(_report(request))


def _report(request: Request) -> ScreeningReport:
    named = named_utility(request.user, request.GET.get("utility"))
    chosen = [named] if named else list(utilities_of(request.user))
    return report_on(watches_of(chosen), chosen)


@require_POST
def answer(request: Request, pk: int) -> HttpResponse:
    """Open to managers too."""
    alerts = Alert.objects.filter(in_service_of(utilities_of(request.user), "watch__"))
    alert = get_object_or_404(alerts, pk=pk)
    reason, remark = request.POST.get("answer", ""), posted_reason(request)
    if "reopen" in request.POST:
        Alert.objects.filter(pk=pk).update(answer="", remark="", answered_by=None, answered_at=None)
    elif reason not in Answer.values or (reason == Answer.OTHER and not remark):
        messages.error(request, _("Choose a reason, or write one."))
    elif not Alert.objects.filter(IS_OPEN, pk=pk).update(
        answer=reason, remark=remark, answered_by=request.user, answered_at=timezone.now()
    ):
        messages.error(request, _("This alert is no longer open."))
    return redirect(f"{alert.watch.plant.get_absolute_url()}#watch")
