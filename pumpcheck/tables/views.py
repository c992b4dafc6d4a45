from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_admins
from pumpcheck.intake.edit_guard import EditGuard, locked_for_saving, stored_fields
from pumpcheck.intake.entries import Entries
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets import writing
from pumpcheck.intake.text_files import read_upload_bytes
from pumpcheck.intake.values import clean_text
from pumpcheck.tables import versions
from pumpcheck.tables.definitions import AFFECTED_TOOLS, Effect, TableDefinition
from pumpcheck.tables.editor import editor_for, exported, imported, stored_entries
from pumpcheck.tables.forms import CitationForm
from pumpcheck.tables.history import content_changes, events_of, stored_lines
from pumpcheck.tables.models import TableVersion
from pumpcheck.tables.per_cent import PerCentView
from pumpcheck.tables.plausibility import doubts_in, new_doubts
from pumpcheck.tables.plot import table_chart

EFFECTS_PER_PAGE = 500
MOST_ERRORS_SHOWN = 20


@for_admins
def version_list(request: Request) -> HttpResponse:
    context = {"versions": TableVersion.objects.select_related("created_by")}
    return render(request, "tables/list.html", context)


@for_admins
def version_page(request: Request, number: int) -> HttpResponse:
    version = get_object_or_404(TableVersion, number=number)
    active = TableVersion.active().by_key
    tables = [
        (table, list(content_changes(table.definition, active[key].content, table.content)))
        for key, table in version.by_key.items()
    ]
    context = {
        "version": version,
        "tables": tables,
        "events": events_of(version),
        "doubts": _doubts_of(version),
    }
    return render(request, "tables/version.html", context)


@for_admins
@require_POST
def copy(request: Request, number: int) -> HttpResponse:
    original = get_object_or_404(TableVersion, number=number)
    note = clean_text(request.POST.get("note", "")).strip()[:200]
    try:
        return redirect(versions.copy_version(original, request.user, note))
    except versions.VersionError as error:
        messages.error(request, str(error))
        return redirect("tables:list")


@for_admins
@require_POST
def delete(request: Request, number: int) -> HttpResponse:
    try:
        versions.delete_draft(get_object_or_404(TableVersion, number=number))
    except versions.VersionError as error:
        messages.error(request, str(error))
    return redirect("tables:list")


@for_admins
def activate(request: Request, number: int) -> HttpResponse:
    version = get_object_or_404(TableVersion, number=number)
    if request.method == "POST":
        try:
            versions.activate(version, seen=request.POST.get("seen", ""))
        except versions.VersionError as error:
            messages.error(request, str(error))
            is_there = TableVersion.objects.filter(pk=version.pk).exists()
            return redirect(request.path if is_there else "tables:list")
        messages.success(request, _("Version {number} is active.").format(number=number))
        return redirect(version)
    effects: list[Effect] = [
        effect for tool in map(import_string, AFFECTED_TOOLS) for effect in tool.effects_of(version)
    ]
    changed = [effect for effect in effects if effect.changes]
    context = {
        "version": version,
        "examined": len(effects),
        "changed": len(changed),
        "page": Paginator(changed, EFFECTS_PER_PAGE).get_page(request.GET.get("page")),
        "doubts": _doubts_of(version),
        "seen": versions.fingerprint(*version.by_key.values()),
    }
    return render(request, "tables/activate.html", context)


@for_admins
def table_page(request: Request, number: int, key: str) -> HttpResponse:
    version = get_object_or_404(TableVersion, number=number)
    with locked_for_saving(request, version):
        if key not in version.by_key:
            raise Http404
        return _table_page(request, version, key)


def _table_page(request: Request, version: TableVersion, key: str) -> HttpResponse:
    table, is_post = version.by_key[key], request.method == "POST"
    definition, view = table.definition, PerCentView.of(table.definition)
    entries = {name: request.POST.get(name, "") for name in request.POST}
    is_saving = is_post and not request.htmx and "load" not in request.POST
    uploaded = None
    if "file" in request.FILES and not request.htmx:
        uploaded = _entries_from_upload(request, definition)
        entries, is_saving = uploaded or entries, is_saving and uploaded is not None
    elif "load" in request.POST and not request.htmx:
        messages.error(request, _("Choose a file"))
    if not is_post:
        entries = stored_entries(view.shown(table.content))
    editor = editor_for(view.definition, entries)
    content = view.stored(editor.content)
    cited = {"source": table.source, "standing": table.standing}
    citation = CitationForm(
        request.POST if is_saving or request.htmx else None,
        initial={name: request.POST.get(name, text) for name, text in cited.items()},
        is_default=content == definition.default_content(),
    )
    stored = stored_fields(CitationForm(initial=cited, is_default=False))
    guard = EditGuard(request, stored | stored_lines(definition, table.content))

    if is_saving and editor.is_valid and citation.is_valid() and guard.allows_saving():
        try:
            versions.save_table(table, content=content, **citation.cleaned_data)
        except versions.VersionError as error:
            messages.error(request, str(error))
        else:
            messages.success(request, _("Saved."))
            return redirect(version)

    if uploaded:
        messages.success(request, _("The file was read. Check the values, then save."))
    active_content = view.shown(TableVersion.active().by_key[key].content)
    doubts = [(doubt.text, editor.id_of(doubt)) for doubt in doubts_in(view, editor.content)]
    context = {
        "version": version,
        "table": table,
        "editor": editor,
        "citation": citation,
        "guard": guard,
        "doubts": [(text, f"#{cell}") for text, cell in doubts],
        "doubted_cells": {cell for _text, cell in doubts},
        "chart": table_chart(view.definition, editor.content, active_content),
    }
    return render(request, "tables/live.html" if request.htmx else "tables/table.html", context)


@for_admins
def download(request: Request, number: int, key: str, kind: str) -> HttpResponseBase:
    table = get_object_or_404(TableVersion, number=number).by_key.get(key)
    if table is None or kind not in writing.FORMATS:
        raise Http404
    return writing.download(f"{key}_{number}", kind, *exported(table))


def _doubts_of(version: TableVersion) -> list[tuple[str, str]]:
    active = TableVersion.active().by_key
    return [
        (f"{table}: {text}", table.get_absolute_url())
        for key, table in version.by_key.items()
        for text in new_doubts(table, active[key])
    ]


def _entries_from_upload(request: Request, definition: TableDefinition) -> Entries | None:
    try:
        content, notes, errors = imported(
            definition, read_upload_bytes(request.FILES.getlist("file")[0])
        )
    except FileError as error:
        content, notes, errors = None, [], [str(error)]
    for message in errors[:MOST_ERRORS_SHOWN]:
        messages.error(request, message)
    if errors:
        return None
    for note in notes:
        messages.info(request, note)
    return stored_entries(PerCentView.of(definition).shown(content))
