"""The pages of a record, for any tool."""

import io
import re
import uuid
from collections.abc import Callable
from typing import IO, Any

from django.contrib import messages
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, visible_records
from pumpcheck.accounts.countries import write_as_in
from pumpcheck.accounts.models import User
from pumpcheck.intake.edit_guard import DeletedMeanwhileError
from pumpcheck.intake.entries import posted_entries
from pumpcheck.intake.values import clean_text
from pumpcheck.records import drafts, issuing
from pumpcheck.records.files import stored_file
from pumpcheck.records.models import LONGEST_REASON, Record
from pumpcheck.records.revisions import differences, revision_note
from pumpcheck.records.sealing import (
    LANGUAGES,
    issued_language,
    issued_report,
    sealed_languages,
)
from pumpcheck.records.tool import AnyTool
from pumpcheck.reports.languages import active_language, locale_of, nearest_language
from pumpcheck.reports.report import Report
from pumpcheck.reports.stamps import stamped
from pumpcheck.tables.models import TableVersion


def record_or_404(request: Request, tool: AnyTool, pk: uuid.UUID) -> Any:
    record = get_object_or_404(visible_records(request.user, tool.records()), pk=pk)
    write_as_in(record.country)
    return record


def to_new_draft(
    request: Request, tool: AnyTool, start: Callable[[uuid.UUID], Record]
) -> HttpResponse:
    """Start a draft with the given key. A form that is sent twice names the same key by `once`."""
    once = request.POST.get("once") or uuid.uuid4().hex
    key = uuid.uuid5(uuid.NAMESPACE_URL, f"{request.path} {request.user.pk} {once}")
    with transaction.atomic():
        User.objects.select_for_update(no_key=True).get(pk=request.user.pk)
        draft = tool.records().filter(pk=key).first() or start(key)
    return redirect(draft.url("edit"))


def show(request: Request, tool: AnyTool, pk: uuid.UUID) -> HttpResponse:
    """An issued report, or a draft's report for review."""
    record = record_or_404(request, tool, pk)
    context = _context(tool, record)
    language = active_language()
    if record.is_issued:
        languages = sealed_languages(record)
        language = nearest_language(language, languages)
        report: Report = issued_report(tool, record, language)
        context["other_languages"] = [code for code in languages if code != language]
        context["result"] = record.results
        context |= tool.show_context(record, None)
    else:
        version = TableVersion.active()
        _form, calculation = tool.evaluate(record, record.entries, version)
        if calculation is None:
            return redirect(record.url("edit"))
        report = tool.report(calculation)
        report.revision_note = revision_note(tool, record, version)
        context["result"] = calculation.result
        context["seen"] = issuing.fingerprint(tool, record, version)
        context |= tool.show_context(record, calculation)

    revisions = [each for each in record.revisions() if each.is_issued or request.user.may_edit]
    newer = [each for each in revisions if each.is_issued and each.revision > record.revision]
    context |= {
        "report": report,
        "report_language": language,
        "report_locale": locale_of(language, record.country),
        "revisions": revisions,
        "replacement": newer[-1] if newer else None,
        "withdrawn": next((each for each in revisions if each.is_withdrawn), None),
    }
    return render(request, tool.templates("show"), context)


@for_engineers
def edit(request: Request, tool: AnyTool, pk: uuid.UUID) -> HttpResponse:
    """The form. Each keystroke posts here, as do its buttons."""
    record = record_or_404(request, tool, pk)
    version = TableVersion.active()
    outcome: drafts.Outcome = "saved"
    action = request.POST.get("action")

    if request.method != "POST":
        if record.is_issued:
            return redirect(record)
        change = drafts.Edit(record.entries, record.edit_count, uuid.uuid4().hex)
    else:
        change = _posted_edit(request, tool, record, version)
        if action == "keep_both":
            copy = drafts.keep_beside(tool, record, change, request.user)
            messages.success(request, _("Your entries are now a draft of their own."))
            return redirect(f"{copy.url('edit')}?settled={change.editor}")
        outcome = drafts.save_draft(record, change, request.user)

    insist = action == "review" or bool(request.POST.get("insist"))
    form, calculation = tool.evaluate(record, change.entries, version, insist=insist)
    if outcome == "saved" and action == "review" and not form.problems:
        url = record.url("show") if calculation else tool.start_calculating(record)
        if url:
            return redirect(f"{url}?settled={change.editor}")
    if outcome == "saved" and action == "keep_mine":
        return redirect(f"{record.url('edit')}?settled={change.editor}")

    context = _context(tool, record) | {
        "form": form,
        "report": calculation and tool.report(calculation),
        "edit": change,
        "outcome": outcome,
        "seen_count": record.edit_count if outcome == "saved" else change.seen_count,
    }
    context |= tool.live_context(record, form)
    if outcome != "saved":
        context["differences"] = differences(
            form, tool.evaluate(record, record.entries, version)[0]
        )
    page = "live" if request.htmx else "edit"
    if not request.htmx:
        context |= tool.form_context(record)
    response = render(request, tool.templates(page), context)
    response["Draft-Outcome"] = outcome
    return response


@for_engineers
@require_POST
def issue(request: Request, tool: AnyTool, pk: uuid.UUID) -> HttpResponse:
    record = record_or_404(request, tool, pk)
    seen, reason = request.POST.get("seen", ""), posted_reason(request)
    try:
        issuing.issue(tool, record, request.user, seen=seen, reason=reason)
    except DeletedMeanwhileError:
        messages.error(request, _("Someone has deleted this draft meanwhile."))
        return redirect(tool.breadcrumbs(record)[-1][1])
    except issuing.IssueError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("The report is issued."))
    return redirect(record)


@for_engineers
@require_POST
def revise(request: Request, tool: AnyTool, pk: uuid.UUID) -> HttpResponse:
    record = record_or_404(request, tool, pk)
    return redirect(drafts.revise(tool, record, request.user).url("edit"))


@for_engineers
@require_POST
def withdraw(request: Request, tool: AnyTool, pk: uuid.UUID) -> HttpResponse:
    record = record_or_404(request, tool, pk)
    try:
        notes = issuing.withdraw(tool, record, request.user, posted_reason(request))
    except issuing.WithdrawalError as error:
        messages.error(request, str(error))
    else:
        for note in notes:
            messages.success(request, str(note))
    return redirect(record)


@for_engineers
@require_POST
def delete(request: Request, tool: AnyTool, pk: uuid.UUID) -> HttpResponse:
    record = record_or_404(request, tool, pk)
    parent_url = tool.breadcrumbs(record)[-1][1]
    if not drafts.delete_draft(tool, record):
        messages.error(request, _("An issued report cannot be deleted."))
        return redirect(record)
    messages.success(request, _("Deleted."))
    return redirect(parent_url)


def pdf(request: Request, tool: AnyTool, pk: uuid.UUID, language: str) -> HttpResponseBase:
    record = issued_or_404(request, tool, pk, language)
    if (issued_in := issued_language(record, language)) != language:
        return redirect(f"{tool.name}:pdf", pk, issued_in)
    return pdf_response(
        tool, record, language, default_storage.open(stored_file(tool, record, language))
    )


def issued_or_404(request: Request, tool: AnyTool, pk: uuid.UUID, language: str) -> Any:
    record = record_or_404(request, tool, pk)
    if not record.is_issued or language not in LANGUAGES:
        raise Http404
    return record


def pdf_response(tool: AnyTool, record: Record, language: str, file: IO[bytes]) -> FileResponse:
    with translation.override(locale_of(language, record.country)):
        if mark := _mark_of(record):
            with file:
                content = file.read()
            file = io.BytesIO(stamped(content, *mark))
    return FileResponse(file, as_attachment=True, filename=file_name(tool, record, language))


def file_name(tool: AnyTool, record: Record, language: str, kind: str = "pdf") -> str:
    with translation.override(locale_of(language, record.country)):
        mark, _sentence = _mark_of(record) or ("", "")
        words = re.sub(r"\W+", "-", f"{mark.upper()} {tool.title} {record}").strip("-")[:100]
    return f"{words}_{record.issued_local:%Y-%m-%d}_r{record.revision}_{language}.{kind}"


def _mark_of(record: Record) -> tuple[str, str] | None:
    """What is stamped on a report that is no longer in force: a word, and a sentence."""
    newest = record.newest_issued()
    if newest.is_withdrawn:
        return _("Withdrawn"), _("This report is withdrawn. Do not act on it.")
    if newest != record:
        sentence = _("Revision %(revision)s replaces this report.") % {"revision": newest.revision}
        return _("Superseded"), sentence
    return None


def _context(tool: AnyTool, record: Record) -> dict[str, Any]:
    return {
        "tool": tool,
        "record": record,
        "breadcrumbs": tool.breadcrumbs(record),
        "urls": {
            action: record.url(action)
            for action in ("show", "edit", "issue", "revise", "withdraw", "delete")
        },
    }


def posted_count(request: Request, name: str) -> int:
    text = request.POST.get(name, "")
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else 0


def posted_reason(request: Request) -> str:
    return " ".join(clean_text(request.POST.get("reason", "")).split())[:LONGEST_REASON]


def _posted_edit(
    request: Request, tool: AnyTool, record: Record, version: TableVersion
) -> drafts.Edit:
    overrules = request.POST.get("action") == "keep_mine"
    return drafts.Edit(
        entries=posted_entries(
            tool.layout_for(record, version.load(tool.tables_type)), request.POST
        ),
        seen_count=posted_count(request, "their_count" if overrules else "seen_count"),
        editor=re.sub("[^0-9a-f]", "", request.POST.get("editor", ""))[:40],
        sequence=posted_count(request, "sequence"),
    )
