"""A utility's plan as a page, a PDF and a spreadsheet."""

from django.db.models import Count
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from pumpcheck.accounts.access import Request, utilities_of
from pumpcheck.core.fields import Field, InvalidInputError, Limits
from pumpcheck.intake.problems import explain
from pumpcheck.intake.sheets import writing
from pumpcheck.intake.values import is_blank, read_value
from pumpcheck.plan import grids
from pumpcheck.plan.report import PlanReport
from pumpcheck.plan.wording import GROUPS
from pumpcheck.records.overviews import todays_pdf

_BUDGET = Field("budget", "number", required=True, limits=Limits("¤", 0, 1e9))


def first(request: Request) -> HttpResponse:
    """With several utilities, the user chooses."""
    utilities = list(utilities_of(request.user).annotate(measure_count=Count("measures")))
    if len(utilities) == 1:
        return redirect("plan:page", utilities[0].pk)
    return render(request, "plan/utilities.html", {"utilities": utilities})


def page(request: Request, pk: int) -> HttpResponse:
    report, budget_error = _report(request, pk)
    context = {
        "report": report,
        "chart": report.lead_chart(),
        "groups": [(group, title, report.plan.group(group)) for group, title in GROUPS.items()],
        "flagged": [line for line in report.plan.lines if line.needs_attention],
        "budget_error": budget_error,
    }
    return render(request, "plan/page.html", context)


def download(request: Request, pk: int, kind: str) -> HttpResponseBase:
    report, _budget_error = _report(request, pk)
    if kind == "pdf":
        return todays_pdf(report)
    if kind not in writing.FORMATS:
        raise Http404
    lines = [line for group in GROUPS for line in report.plan.group(group)]
    return writing.download(
        f"{report.kind}_{timezone.localdate()}", kind, *grids.spreadsheet(lines)
    )


def _report(request: Request, pk: int) -> tuple[PlanReport, str]:
    """With what is wrong with the budget, if anything."""
    utility = get_object_or_404(utilities_of(request.user), pk=pk)
    typed = request.GET.get("budget")
    try:
        return PlanReport(utility, None if is_blank(typed) else read_value(_BUDGET, typed)), ""
    except InvalidInputError as error:
        return PlanReport(utility), explain(error.problems[0], currency=utility.currency)
