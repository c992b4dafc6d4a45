"""The pages of an import: upload, preview, confirmation and progress."""

import uuid
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, utilities_of
from pumpcheck.accounts.views import posted
from pumpcheck.intake.day_field import DayField
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.writing import FORMATS, download
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE, read_upload_bytes
from pumpcheck.jobs.pages import cause_of_end, go_on_to, job_page, look_at
from pumpcheck.pump_lists import answers, export, importing, jobs
from pumpcheck.pump_lists.columns import COLUMNS, DETAIL_COLUMNS, MOST_ROWS
from pumpcheck.pump_lists.meters.importing import import_meter_list, meter_preview
from pumpcheck.pump_lists.meters.recognising import is_meter_list
from pumpcheck.pump_lists.models import ImportJob
from pumpcheck.pump_lists.preview import Outcome, counts_in, left_out_notes, preview, rows_by_action
from pumpcheck.pump_lists.pump_list import ListError
from pumpcheck.pump_lists.reading import Upload, keep, kept, read_as_chosen
from pumpcheck.reports.numbers import exact

# A longer list goes to a worker. A larger file does so unread, since reading is slow too.
MOST_ROWS_AT_ONCE = 500
MOST_BYTES_AT_ONCE = 200_000
_SWITCHES = {"read_as": ("meters", "pumps"), "holds": ("counters", "sums")}
_OUT_OF_DATE = gettext_lazy("This preview is out of date. Upload the file again.")


class UploadForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("List of pumps or meter readings: CSV, XLSX, XLS or ODS"),
        widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"}),
    )
    measured_on = DayField(
        label=gettext_lazy("Date of measurement, for rows without one"),
        initial=timezone.localdate,
    )

    def __init__(self, request: Request) -> None:
        is_upload = "again" not in request.POST
        super().__init__(posted(request) if is_upload else None, request.FILES or None)
        self.fields["utility"] = forms.ModelChoiceField(
            utilities_of(request.user), label=_("Utility, for rows without one"), empty_label=None
        )


@for_engineers
def upload(request: Request) -> HttpResponse:
    form = UploadForm(request)
    context: dict[str, Any] = {
        "form": form,
        "limits": {"megabytes": LARGEST_FILE_BYTES // MEGABYTE, "rows": MOST_ROWS},
        "columns": list(zip(export.input_header(), (*COLUMNS, *DETAIL_COLUMNS), strict=True)),
    }
    try:
        if "again" in request.POST:
            chosen = request.session.get("import", {})
            content = (
                kept(chosen["token"]) if chosen.get("token") == request.POST["again"] else None
            )
            if content is None:
                messages.error(request, _("This preview is out of date. Upload the file again."))
                return redirect("import")
            if switches := {
                name: value
                for name, value in request.POST.items()
                if value in _SWITCHES.get(name, ())
            }:
                context |= _read(request, content, chosen | switches)
            else:
                chosen = answers.with_answers(chosen | {"read_as": "pumps"}, request.POST)
                context |= _read(request, content, chosen)
                answers.remember(request.user, chosen, context["records"])
        elif form.is_valid():
            utility = form.cleaned_data["utility"]
            chosen = {
                "utility": utility.pk,
                "measured_on": form.cleaned_data["measured_on"].isoformat(),
                "remembered": answers.remembered(utility),
            }
            context |= _read(request, read_upload_bytes(form.cleaned_data["file"]), chosen)
    except FileError as error:
        if form.is_bound:
            form.add_error("file", str(error))
        else:
            messages.error(request, str(error))
    return render(request, "pump_lists/import.html", context)


def _read(request: Request, content: bytes, chosen: dict[str, Any]) -> dict[str, Any]:
    """Each reading gets a token of its own, so that an older preview cannot confirm a newer one."""
    if (chosen.get("read_as") or ("meters" if is_meter_list(content) else "pumps")) == "meters":
        token = keep(content)
        request.session["import"] = chosen | {"token": token, "read_as": "meters"}
        return meter_preview(request.user, content, chosen) | {"again": token}
    try:
        read = read_as_chosen(request.user, content, chosen)
    except ListError as error:
        read = Upload(error.so_far, errors=[str(error)])
    token = keep(content)
    request.session["import"] = chosen | {"token": token}
    context = preview(read, chosen) | answers.questions(read.records, chosen) | {"again": token}
    return context if read.errors or context["awaits_answers"] else context | {"token": token}


@for_engineers
def template(request: Request, kind: str) -> HttpResponseBase:
    if kind not in FORMATS:
        raise Http404
    return download(_("pumps-template"), kind, export.input_header(), [])


@for_engineers
@require_POST
def confirm(request: Request) -> HttpResponse:
    chosen = request.session.get("import", {})
    token = request.POST.get("token", "")
    content = kept(token) if chosen.get("token") == token else None
    if content and chosen.get("read_as") == "meters":
        return _import_readings(request, content, chosen)
    if content and len(content) > MOST_BYTES_AT_ONCE:
        return redirect(jobs.start(request.user, token, chosen))
    read = read_as_chosen(request.user, content, chosen) if content else None
    if read is None or read.errors:
        messages.error(request, _OUT_OF_DATE)
        return redirect("import")
    if len(read.rows) > MOST_ROWS_AT_ONCE:
        return redirect(jobs.start(request.user, token, chosen))
    return _imported(request, rows_by_action(importing.carry_out(read.rows, request.user)))


def _import_readings(request: Request, content: bytes, chosen: dict[str, Any]) -> HttpResponse:
    counts = import_meter_list(request.user, content, chosen)
    if counts is None:
        messages.error(request, _OUT_OF_DATE)
        return redirect("import")
    summary = ", ".join(f"{title}: {exact(count)}" for title, count in counts)
    messages.success(request, _("Imported. {counts}").format(counts=summary))
    return redirect("screening:page")


@for_engineers
def progress(request: Request, pk: uuid.UUID) -> HttpResponse:
    """Show how far a job is, and go on to the portfolio once it is done. A POST cancels."""
    job = get_object_or_404(jobs.visible_to(request.user), pk=pk)
    look_at(request, job)
    if job.state == ImportJob.State.DONE:
        return _imported(request, job.outcome)
    is_out_of_date = job.state == ImportJob.State.OUT_OF_DATE
    return job_page(
        request,
        job,
        title=_("Import a list"),
        activity=_("Importing …"),
        hint=_(
            "You can leave this page: the import goes on. All rows appear in the portfolio "
            "together, at the end."
        ),
        ending="pump_lists/not_imported.html",
        breadcrumbs=[(_("Portfolio"), reverse("portfolio"))],
        cause=_OUT_OF_DATE if is_out_of_date else cause_of_end(job),
        may_repeat=not is_out_of_date
        and request.session.get("import", {}).get("token") == job.token,
    )


def _imported(request: Request, outcome: Outcome) -> HttpResponse:
    summary = ", ".join(f"{title}: {exact(count)}" for title, count in counts_in(outcome))
    messages.success(request, _("Imported. {counts}").format(counts=summary))
    for note in left_out_notes(outcome):
        messages.error(request, note)
    return go_on_to(request, reverse("portfolio"))
