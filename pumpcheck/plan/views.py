"""The plan's pages and downloads, and each measure's form, decisions and verification."""

from collections.abc import Mapping

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Count
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, utilities_of, within_reach
from pumpcheck.accounts.countries import write_as_in
from pumpcheck.accounts.names import clean_name
from pumpcheck.core.fields import Field, InvalidInputError, Limits
from pumpcheck.intake.day_field import DayField
from pumpcheck.intake.edit_guard import EditGuard, locked_for_saving, stored_entries
from pumpcheck.intake.entries import posted_entries
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.problems import explain
from pumpcheck.intake.sheets import writing
from pumpcheck.intake.values import is_blank, read_value
from pumpcheck.plan import deciding, editing, grids
from pumpcheck.plan.history import changes_to
from pumpcheck.plan.listing import plan_around
from pumpcheck.plan.models import Measure, State
from pumpcheck.plan.overview import PlanOverview
from pumpcheck.plan.verification import making
from pumpcheck.plan.verification.report import VerificationReport
from pumpcheck.plan.verification.states import Surroundings
from pumpcheck.plan.wording import APPLY_FIRST, GROUPS, STEPS
from pumpcheck.plants.models import Pump, Station
from pumpcheck.records.overviews import todays_pdf
from pumpcheck.reports.numbers import band, labelled, rough
from pumpcheck.reports.report import Text

_BUDGET = Field("budget", "number", required=True, limits=Limits("¤", 0, 1e9))


class DoneForm(forms.Form):
    done_on = DayField(label=gettext_lazy("Carried out on"), initial=timezone.localdate)


def measure_or_404(request: Request, pk: int) -> Measure:
    measures = Measure.objects.select_related("utility", "pump__station", "station")
    measure = get_object_or_404(within_reach(request.user, measures), pk=pk)
    write_as_in(measure.utility.country)
    return measure


def show(request: Request, pk: int) -> HttpResponse:
    measure = measure_or_404(request, pk)
    plan = plan_around(measure)
    line = plan.line(measure)
    states = deciding.NEXT_STATES[measure.state]
    is_to_order = measure.state in (State.PROPOSED, State.APPROVED) and plan.may_be_funded(measure)
    context = {
        "measure": measure,
        "line": line,
        "breadcrumbs": _breadcrumbs(measure)[:1],
        "band": band(rough(measure.saving_kwh_a_low), rough(measure.saving_kwh_a_high))
        if measure.saving_kwh_a_high
        else "",
        "seen": deciding.as_seen(line),
        "pumps": Pump.objects.filter(pk__in=line.pumps).select_related("station"),
        "steps": [
            (state, STEPS[state]) for state in states if line.takes_part or state != State.APPROVED
        ],
        "done_form": DoneForm() if State.DONE in states else None,
        "undo_to": measure.state != State.PROPOSED and deciding.state_before(measure)[0].label,
        "longest_reason": deciding.LONGEST_REASON,
        "reminder": APPLY_FIRST if is_to_order and line.takes_part else "",
        "funding": grids.funding_grid(line),
        "alternatives": plan.alternatives_to(measure),
        "changes": changes_to(measure),
    }
    return render(request, "plan/measure.html", context)


@require_POST
def decide(request: Request, pk: int) -> HttpResponse:
    """Open to managers too."""
    measure = measure_or_404(request, pk)
    try:
        _take_step(request, measure)
    except deciding.DecisionError as error:
        messages.error(request, str(error))
    return redirect(measure)


@transaction.atomic
def _take_step(request: Request, measure: Measure) -> None:
    posted, user = request.POST, request.user
    state, form = posted.get("state", ""), DoneForm(posted)
    if state == measure.state:  # a second click
        return
    deciding.refuse_if_changed(measure, posted.get("seen", ""))
    if "take_new_figures" in posted:
        deciding.take_new_figures(measure, user)
    elif "undo" in posted:
        deciding.undo(measure, user, clean_name(posted.get("reason", "")))
    elif state != State.DONE:
        deciding.decide(measure, state, user)
    elif form.is_valid():
        deciding.decide(measure, state, user, done_on=form.cleaned_data["done_on"])
    else:
        raise deciding.DecisionError(
            labelled(form["done_on"].label, str(form.errors["done_on"][0]))
        )


def edit(request: Request, pk: int) -> HttpResponse:
    """Open to managers too, who get the planning fields alone."""
    measure = measure_or_404(request, pk)
    with locked_for_saving(request, measure.utility), locked_for_saving(request, measure):
        form = _form(request, measure)
        as_stored = editing.entries_of(measure, form.layout)
        guard = EditGuard(
            request,
            stored_entries(editing.measure_form(measure, form.layout, as_stored, insist=False)),
        )
        if request.method == "POST" and not request.htmx and form.inputs and guard.allows_saving():
            editing.fill_in(measure, form)
            measure.save_by(request.user)
            return redirect(measure)
    context = {
        "title": measure,
        "guard": guard,
        "breadcrumbs": _breadcrumbs(measure),
        "back": measure.get_absolute_url(),
    }
    return _form_page(request, form, context)


@for_engineers
def add(request: Request, pk: int) -> HttpResponse:
    utility = get_object_or_404(utilities_of(request.user), pk=pk)
    plants: dict[str, Pump | Station] = {}
    for station in utility.stations.filter(retired_on=None).prefetch_related("pumps"):
        plants[f"station-{station.pk}"] = station
        plants |= {f"pump-{pump.pk}": pump for pump in station.pumps.all() if not pump.retired_on}
    if not plants:
        messages.error(request, _("No stations yet. Add one, then its pumps."))
        return redirect("plan:page", pk)
    chosen = request.POST.get("plant") or request.GET.get("plant") or next(iter(plants))
    if chosen not in plants:
        raise Http404
    measure = editing.blank_measure(plants[chosen])
    form = _form(request, measure)
    if request.method == "POST" and not request.htmx and form.inputs:
        editing.fill_in(measure, form)
        measure.save_by(request.user)
        return redirect(measure)
    context = {
        "title": _("Add a measure"),
        "plants": plants,
        "chosen": chosen,
        "back": reverse("plan:page", args=[pk]),
    }
    return _form_page(request, form, context)


def _form(request: Request, measure: Measure) -> EntryForm:
    layout, is_posted = editing.layout_for(measure, request.user), request.method == "POST"
    entries = (
        posted_entries(layout, request.POST) if is_posted else editing.entries_of(measure, layout)
    )
    return editing.measure_form(measure, layout, entries, insist=is_posted and not request.htmx)


def _form_page(request: Request, form: EntryForm, context: Mapping[str, object]) -> HttpResponse:
    return render(
        request,
        "intake/field_notes.html" if request.htmx else "plan/form.html",
        {**context, "form": form},
    )


@for_engineers
def verify(request: Request, pk: int) -> HttpResponse:
    measure = measure_or_404(request, pk)
    if not measure.is_carried_out:
        messages.error(request, making.NOT_CARRIED_OUT)
        return redirect(measure)
    ways = making.ways_to_verify(measure)
    layout, is_sent = making.layout_for(ways), request.method == "POST" and not request.htmx
    entries = posted_entries(layout, request.POST or request.GET)
    form = EntryForm(layout, entries, insist=is_sent)
    if is_sent and form.inputs:
        way = entries.get("way") or next(iter(layout.choices("way")))
        try:
            making.verify(measure, form.inputs, way, request.user)
        except InvalidInputError as error:
            form.add_problems(error.problems)
        else:
            return redirect("plan:verification", pk)
    if ways:
        lead = ""
    elif Surroundings(measure).one_duty_tells:
        lead = _(
            "Issue a new coarse check of the pump, or have its meters read twice, a week or more "
            "apart. Then come back."
        )
    else:
        lead = _(
            "Only meter readings can tell the year’s kWh/m³ of this measure. Have the meters of "
            "all its pumps read twice after it, a week or more apart. Then come back."
        )
    context = {
        "title": _("Verify the saving"),
        "lead": lead,
        "breadcrumbs": _breadcrumbs(measure),
        "back": measure.get_absolute_url(),
        "button": _("Verify"),
        "is_impossible": not ways,
    }
    return _form_page(request, form, context)


def verification(request: Request, pk: int) -> HttpResponse:
    report = _verification_report(request, pk)
    context = {
        "report": report,
        "breadcrumbs": _breadcrumbs(report.measure),
        "pdf_url": reverse("plan:verification_pdf", args=[pk]),
    }
    return render(request, "reports/page.html", context)


def verification_pdf(request: Request, pk: int) -> FileResponse:
    return todays_pdf(_verification_report(request, pk))


def _verification_report(request: Request, pk: int) -> VerificationReport:
    measure = measure_or_404(request, pk)
    if not measure.verification:
        raise Http404
    return VerificationReport(plan_around(measure).line(measure))


def _breadcrumbs(measure: Measure) -> list[tuple[Text, str]]:
    return [
        (_("Action plan"), reverse("plan:page", args=[measure.utility_id])),
        (measure.title, measure.get_absolute_url()),
    ]


def first(request: Request) -> HttpResponse:
    """With several utilities, the user chooses."""
    utilities = list(utilities_of(request.user).annotate(measure_count=Count("measures")))
    if len(utilities) == 1:
        return redirect("plan:page", utilities[0].pk)
    return render(request, "plan/utilities.html", {"utilities": utilities})


def page(request: Request, pk: int) -> HttpResponse:
    report, budget_error = overview_or_404(request, pk)
    context = {
        "report": report,
        "chart": report.lead_chart(),
        "groups": [(group, title, report.plan.group(group)) for group, title in GROUPS.items()],
        "budget_error": budget_error,
    }
    return render(request, "plan/page.html", context)


def download(request: Request, pk: int, kind: str) -> HttpResponseBase:
    report, _budget_error = overview_or_404(request, pk)
    if kind not in writing.FORMATS:
        raise Http404
    lines = [line for group in GROUPS for line in report.plan.group(group)]
    for_budget = None if report.budget is None else report.for_budget
    return writing.download(
        f"{report.kind}_{timezone.localdate()}", kind, *grids.spreadsheet(lines, for_budget)
    )


def overview_or_404(request: Request, pk: int) -> tuple[PlanOverview, str]:
    """With what is wrong with the budget, if anything."""
    utility = get_object_or_404(utilities_of(request.user), pk=pk)
    write_as_in(utility.country)
    typed = request.GET.get("budget")
    try:
        return PlanOverview(utility, None if is_blank(typed) else read_value(_BUDGET, typed)), ""
    except InvalidInputError as error:
        return PlanOverview(utility), explain(error.problems[0], currency=utility.currency)
