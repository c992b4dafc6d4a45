import time
import uuid
from collections import Counter
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, utilities_of
from pumpcheck.accounts.views import posted
from pumpcheck.audits.exchange import export, importing
from pumpcheck.audits.exchange.columns import COLUMNS, MOST_ROWS
from pumpcheck.audits.exchange.reading import Upload, read_upload
from pumpcheck.intake.day_field import DayField
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.writing import FORMATS, download
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE, read_upload_bytes
from pumpcheck.plants.register import Register
from pumpcheck.reports.numbers import unit_name

FOLDER = "imports"
KEPT_SECONDS = 24 * 3600
MOST_LINES_SHOWN = 200

ACTIONS = {
    "new_audit": gettext_lazy("New report"),
    "correction": gettext_lazy("New revision of that day’s report"),
    "new_pump": gettext_lazy("New pump, no report"),
    "nameplate": gettext_lazy("Nameplate updated"),
    "unchanged": gettext_lazy("Already there"),
}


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
            read = _read(request, content, chosen)
        except FileError as error:
            form.add_error("file", str(error))
        else:
            context |= _preview(read)
            if not read.errors:
                context["token"] = token = _keep(content)
                request.session["import"] = chosen | {"token": token}
    return render(request, "portfolio/import.html", context)


@for_engineers
@require_POST
def confirm(request: Request) -> HttpResponse:
    chosen = request.session.get("import", {})
    name = f"{FOLDER}/{chosen.get('token')}"
    read = None
    if chosen.get("token") == request.POST.get("token", "") and default_storage.exists(name):
        with default_storage.open(name) as file:
            read = _read(request, file.read(), chosen)
    if read is None or read.errors:
        messages.error(request, _("This preview is out of date. Upload the file again."))
        return redirect("import")
    steps = importing.carry_out(read.rows, request.user)
    summary = ", ".join(f"{title}: {count}" for title, count in _counts(steps))
    messages.success(request, _("Imported. {counts}").format(counts=summary))
    return redirect("portfolio")


@for_engineers
def template(request: Request, kind: str) -> HttpResponseBase:
    if kind not in FORMATS:
        raise Http404
    return download(_("pumps-template"), kind, export.input_header(), [])


def _read(request: Request, content: bytes, chosen: dict[str, Any]) -> Upload:
    utilities = utilities_of(request.user)
    default = utilities.filter(pk=chosen["utility"]).first()
    if default is None:
        raise Http404
    return read_upload(content, list(utilities), default, date.fromisoformat(chosen["measured_on"]))


def _counts(steps: list[importing.Step]) -> list[tuple[Any, int]]:
    counts = Counter(step.action for step in steps)
    return [(ACTIONS[action], count) for action, count in counts.most_common()]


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
        "counts": _counts(steps),
        "steps": [(step.row, ACTIONS[step.action]) for step in steps[:MOST_LINES_SHOWN]],
        "step_count": len(steps),
    }


def _keep(content: bytes) -> str:
    """Keep the file until the user confirms, and clear out those that nobody did."""
    token = uuid.uuid4().hex
    default_storage.save(f"{FOLDER}/{token}", ContentFile(content))
    for name in default_storage.listdir(FOLDER)[1]:
        if (
            time.time() - default_storage.get_modified_time(f"{FOLDER}/{name}").timestamp()
            > KEPT_SECONDS
        ):
            default_storage.delete(f"{FOLDER}/{name}")
    return token
