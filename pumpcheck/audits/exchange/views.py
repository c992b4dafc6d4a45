from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.accounts.access import Request, for_engineers, utilities_of
from pumpcheck.accounts.views import posted
from pumpcheck.audits.exchange import export, importing
from pumpcheck.audits.exchange.columns import COLUMNS, MOST_ROWS
from pumpcheck.audits.exchange.confirming import ACTIONS as ACTIONS
from pumpcheck.audits.exchange.confirming import confirm as confirm
from pumpcheck.audits.exchange.confirming import counts_of
from pumpcheck.audits.exchange.reading import Upload
from pumpcheck.audits.exchange.uploads import FOLDER as FOLDER
from pumpcheck.audits.exchange.uploads import KEPT_SECONDS as KEPT_SECONDS
from pumpcheck.audits.exchange.uploads import keep, read_as_chosen
from pumpcheck.intake.day_field import DayField
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.writing import FORMATS, download
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE, read_upload_bytes
from pumpcheck.plants.register import Register
from pumpcheck.reports.numbers import unit_name

MOST_LINES_SHOWN = 200


class UploadForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("CSV or XLSX file"),
        widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx"}),
    )
    measured_on = DayField(
        label=gettext_lazy("Date of measurement, for rows without one"),
        initial=timezone.localdate,
    )

    def __init__(self, request: Request) -> None:
        super().__init__(posted(request), request.FILES or None)
        self.fields["utility"] = forms.ModelChoiceField(
            utilities_of(request.user), label=_("Utility, for rows without one"), empty_label=None
        )


@for_engineers
def upload(request: Request) -> HttpResponse:
    form = UploadForm(request)
    context: dict[str, Any] = {
        "form": form,
        "limits": {"megabytes": LARGEST_FILE_BYTES // MEGABYTE, "rows": MOST_ROWS},
        "columns": list(zip(export.input_header(), COLUMNS, strict=True)),
    }
    if form.is_valid():
        chosen = {
            "utility": form.cleaned_data["utility"].pk,
            "measured_on": form.cleaned_data["measured_on"].isoformat(),
        }
        try:
            content = read_upload_bytes(form.cleaned_data["file"])
            read = read_as_chosen(request.user, content, chosen)
        except FileError as error:
            form.add_error("file", str(error))
        else:
            context |= _preview(read)
            if not read.errors:
                context["token"] = token = keep(content)
                request.session["import"] = chosen | {"token": token}
    return render(request, "portfolio/import.html", context)


@for_engineers
def template(request: Request, kind: str) -> HttpResponseBase:
    if kind not in FORMATS:
        raise Http404
    return download(_("pumps-template"), kind, export.input_header(), [])


def _preview(read: Upload) -> dict[str, Any]:
    steps = (
        []
        if read.errors
        else importing.plan(read.rows, Register(list({row.utility for row in read.rows})))
    )
    return {
        "records": read.records,
        "understood": [
            (each.title, each.wanted.label.text, unit_name(each.unit))
            for each in read.records.columns.values()
        ],
        "errors": read.errors[:MOST_LINES_SHOWN],
        "error_count": len(read.errors),
        "counts": counts_of(steps),
        "steps": [(step.row, ACTIONS[step.action]) for step in steps[:MOST_LINES_SHOWN]],
        "step_count": len(steps),
    }
