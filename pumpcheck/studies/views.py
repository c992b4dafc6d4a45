"""The pages that studies add to those of every record: start, files, mapping and the run."""

import uuid
from datetime import datetime
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.files.storage import default_storage
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.core.series import MOST_PUMPS, LogNote
from pumpcheck.intake.edit_guard import EditGuard, StoredValue
from pumpcheck.intake.file_errors import FileError, SeveralColumnsError
from pumpcheck.intake.logs.columns import note_text
from pumpcheck.intake.logs.mapping import ROLES, STATION_ONLY, UNITS, Meaning
from pumpcheck.intake.logs.reading import key_of
from pumpcheck.intake.logs.words import pump_key, pump_name
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, read_upload_bytes, refuse_if_larger
from pumpcheck.jobs.pages import cause_of_end, go_on_to, job_page, look_at
from pumpcheck.plants.models import Pump
from pumpcheck.plants.views import station_or_404
from pumpcheck.records.views import posted_count, record_or_404, to_new_draft
from pumpcheck.reports.languages import for_the_reader
from pumpcheck.studies import files
from pumpcheck.studies.models import Run, Study
from pumpcheck.studies.tool import AnyStudyTool

DAY_ORDERS = {"": None, "day": True, "month": False}


@for_engineers
@require_POST
def start(request: Request, tool: AnyStudyTool, pk: int) -> HttpResponse:
    station = station_or_404(request, pk)
    return to_new_draft(request, tool, partial(tool.new_study, station, request.user))


@for_engineers
@require_POST
def upload(request: Request, tool: AnyStudyTool, pk: uuid.UUID, role: str) -> HttpResponse:
    study = record_or_404(request, tool, pk)
    if role not in tool.slots:
        raise Http404
    log_needs = tool.slots[role].log_needs
    try:
        if "remove" in request.POST:
            files.remove_file(study, role)
        if "take_offer" in request.POST and (offer := tool.offer(study, role)):
            with default_storage.open(offer.stored_name) as offered:
                files.add_file(study, role, offer.name, offered.read(), log_needs=log_needs)
        sent = request.FILES.getlist("file")
        if len(sent) > 1 and (tool.slots[role].takes_many or log_needs):
            refuse_if_larger(sum(each.size or 0 for each in sent), LARGEST_FILE_BYTES)
            contents = [(each.name or role, each.read()) for each in sent]
            files.add_bundle(study, role, contents, log_needs=log_needs)
        elif sent:
            _take_file(request, tool, study, role, sent[0].name or role, read_upload_bytes(sent[0]))
        elif "choose" in request.POST:
            file = get_object_or_404(study.files, role=role, options__has_key="choices")
            _take_file(
                request,
                tool,
                study,
                role,
                file.name,
                file.content(),
                request.POST.get("column", ""),
            )
        if sent and log_needs:
            return redirect(f"{tool.name}:mapping", pk, role)
    except FileError as error:
        messages.error(request, str(error))
    return redirect(study.url("edit"))


def _take_file(
    request: Request,
    tool: AnyStudyTool,
    study: Study,
    role: str,
    name: str,
    content: bytes,
    column: str = "",
) -> None:
    try:
        notes = tool.check_file(study, role, content, column)
    except SeveralColumnsError as error:
        files.store(study, role, name, content, {"error": str(error), "choices": error.titles})
        return
    if column:
        choices = study.files.get(role=role).options.get("choices", [])
        files.store(study, role, name, content, {"column": column, "choices": choices})
    else:
        files.add_file(study, role, name, content, log_needs=tool.slots[role].log_needs)
    for note in notes:
        messages.info(request, str(note))


@for_engineers
def mapping(request: Request, tool: AnyStudyTool, pk: uuid.UUID, role: str) -> HttpResponse:
    study = record_or_404(request, tool, pk)
    file = get_object_or_404(study.files, role=role, options__has_key="columns")
    options = file.options
    guard = EditGuard(request, _stored_meanings(options["columns"]))
    if request.method == "POST" and guard.allows_saving():
        meanings = []
        for index in range(len(options["columns"])):
            chosen, _colon, unit = request.POST.get(f"meaning-{index}", "").partition(":")
            pump = min(posted_count(request, f"pump-{index}"), MOST_PUMPS)
            pump = 0 if chosen in STATION_ONLY else pump
            meanings.append(
                Meaning(chosen, pump, unit) if chosen and chosen in ROLES else Meaning()
            )
        day_first = DAY_ORDERS.get(request.POST.get("order", ""))
        is_open, is_leaving = "match_pumps" in request.POST, "back" in request.POST
        try:
            # Only “Read again” confirms a guess that nobody has touched.
            if not (is_leaving and files.is_mapped_so(file, meanings, day_first, is_open)):
                files.remap(file, meanings, day_first, is_pump_order_open=is_open)
        except FileError as error:
            messages.error(request, str(error))
        return redirect(study.url("edit") if is_leaving else request.path)

    context = {
        "record": study,
        "file": file,
        "guard": guard,
        "breadcrumbs": [*tool.breadcrumbs(study), (tool.title, study.url("edit"))],
        "choices": _meaning_choices(),
        "columns": [
            column
            | {
                "chosen": f"{column['role']}:{column['unit']}",
                "read_in": _base_unit(Meaning(column["role"], column["pump"], column["unit"])),
                "lacks_unit": column["role"] in UNITS and not column["unit"],
            }
            for column in options["columns"]
        ],
        "pumps": _pump_choices(options["columns"]),
        "has_pumps": files.has_pumps(options),
        "period": [
            datetime.fromisoformat(options[end]) for end in ("start", "end") if end in options
        ],
        "notes": [note_text(LogNote(**note)) for note in options.get("notes", ())],
    }
    return render(request, "studies/mapping.html", context)


def _stored_meanings(columns: list[dict[str, Any]]) -> dict[str, StoredValue]:
    return {
        str(index): StoredValue(
            column["title"],
            ROLES.get(column["role"], ""),
            [column[part] for part in ("title", "role", "pump", "unit")],
        )
        for index, column in enumerate(columns)
    }


def _meaning_choices() -> list[tuple[str, str]]:
    choices = []
    for role, title in ROLES.items():
        units = UNITS.get(role, {})
        choices += [(f"{role}:{key}", f"{title} [{unit.label}]") for key, unit in units.items()]
        choices += [] if units else [(f"{role}:", str(title))]
    return choices


def _pump_choices(columns: list[dict[str, Any]]) -> list[tuple[int, str]]:
    """Each number, with the log's own name where that is another."""
    names = {column["pump"]: pump_name(column["title"]) for column in reversed(columns)}
    choices = []
    for number in range(1, MOST_PUMPS + 1):
        name = names.get(number, "")
        choices.append((number, "" if pump_key(name) == (number,) else name))
    return choices


def _base_unit(meaning: Meaning) -> str:
    if meaning == Meaning("level", 0, "%"):
        return "%"
    return str(next((unit.label for unit in UNITS.get(key_of(meaning)[0], {}).values()), ""))


@for_engineers
def run(request: Request, tool: AnyStudyTool, pk: uuid.UUID) -> HttpResponse:
    """Show the progress, and go on to the report once it is done. A POST cancels."""
    study = record_or_404(request, tool, pk)
    current = Run.objects.filter(study=study).first()
    if current:
        look_at(request, current)
    if current and current.state == Run.State.CANCELLED:
        messages.info(request, _("The calculation was cancelled. Your entries are kept."))
    if current is None or current.state == Run.State.CANCELLED:
        return go_on_to(request, study.url("edit"))
    if current.state == Run.State.DONE:
        return go_on_to(request, study.url("show"))
    return job_page(
        request,
        current,
        title=tool.title,
        activity=_("Calculating …"),
        hint=_("You can leave this page: the calculation goes on."),
        ending="studies/failed.html",
        record=study,
        breadcrumbs=tool.breadcrumbs(study),
        errors=for_the_reader(current.errors) or [cause_of_end(current)],
        back=study.url("edit"),
    )


@for_engineers
@require_POST
def name_pumps(request: Request, tool: AnyStudyTool, pk: uuid.UUID) -> HttpResponse:
    """They change no figure of the report, so they can be named after issuing too."""
    study, ticked = record_or_404(request, tool, pk), set(request.POST.getlist("pump"))
    known = Pump.objects.filter(station__utility=study.utility).values_list("pk", flat=True)
    revisions = tool.records().filter(pk__in=[revision.pk for revision in study.revisions()])
    revisions.update(pumps=[key for key in known if str(key) in ticked] or None)
    messages.success(request, _("Saved."))
    return redirect(study)


def original(request: Request, tool: AnyStudyTool, pk: uuid.UUID, role: str) -> FileResponse:
    file = get_object_or_404(record_or_404(request, tool, pk).files, role=role)
    return FileResponse(
        file.file.open(),
        as_attachment=True,
        filename=file.name,
        content_type="application/octet-stream",
    )


def download(request: Request, tool: AnyStudyTool, pk: uuid.UUID, name: str) -> FileResponse:
    made = get_object_or_404(Run, study=record_or_404(request, tool, pk)).downloads
    if name not in made:
        raise Http404
    return FileResponse(default_storage.open(made[name]), as_attachment=True, filename=name)
