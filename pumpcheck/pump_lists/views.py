from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.accounts.access import Request, for_engineers, utilities_of
from pumpcheck.accounts.views import posted
from pumpcheck.intake.day_field import DayField
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets.writing import FORMATS, download
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE, read_upload_bytes
from pumpcheck.pump_lists import answers, export
from pumpcheck.pump_lists.columns import COLUMNS, DETAIL_COLUMNS, MOST_ROWS
from pumpcheck.pump_lists.preview import preview
from pumpcheck.pump_lists.pump_list import ListError
from pumpcheck.pump_lists.reading import Upload
from pumpcheck.pump_lists.uploads import keep, kept, read_as_chosen


class UploadForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("List of pumps: CSV, XLSX, XLS or ODS"),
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
            chosen = answers.with_answers(chosen, request.POST)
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
