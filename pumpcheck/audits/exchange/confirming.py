"""The user has seen the preview and asks for the import."""

import uuid

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.audits.exchange import importing, jobs
from pumpcheck.audits.exchange.outcome import Outcome, counts_in, left_out_notes, rows_by_action
from pumpcheck.audits.exchange.uploads import kept, read_as_chosen
from pumpcheck.audits.models import ImportJob
from pumpcheck.outages import DISK_IS_FULL
from pumpcheck.reports.numbers import exact

# A longer list goes to a worker. A larger file does so unread, since reading is slow too.
MOST_ROWS_AT_ONCE = 500
MOST_BYTES_AT_ONCE = 200_000

_OUT_OF_DATE = gettext_lazy("This preview is out of date. Upload the file again.")
_CAUSES: dict[str, object] = {
    ImportJob.State.CANCELLED: gettext_lazy("The import was cancelled."),
    ImportJob.State.INTERRUPTED: gettext_lazy(
        "The import was interrupted, perhaps by a restart of the server."
    ),
    ImportJob.State.OUT_OF_DATE: _OUT_OF_DATE,
    ImportJob.State.FAILED: gettext_lazy(
        "The import failed through a fault of ours. Your admin finds it in the log."
    ),
}


@for_engineers
@require_POST
def confirm(request: Request) -> HttpResponse:
    chosen = request.session.get("import", {})
    token = request.POST.get("token", "")
    content = kept(token) if chosen.get("token") == token else None
    if content and len(content) > MOST_BYTES_AT_ONCE:
        return redirect(jobs.start(request.user, token, chosen))
    read = read_as_chosen(request.user, content, chosen) if content else None
    if read is None or read.errors:
        messages.error(request, _OUT_OF_DATE)
        return redirect("import")
    if len(read.rows) > MOST_ROWS_AT_ONCE:
        return redirect(jobs.start(request.user, token, chosen))
    return _imported(request, rows_by_action(importing.carry_out(read.rows, request.user)))


@for_engineers
def progress(request: Request, pk: uuid.UUID) -> HttpResponse:
    """Show how far a job is, and go on to the portfolio once it is done. A POST cancels."""
    jobs.notice_silence()
    job = get_object_or_404(jobs.visible_to(request.user), pk=pk)
    if request.method == "POST":
        job.cancel()
        job.refresh_from_db()
    if not job.is_open and job.user == request.user:
        ImportJob.objects.filter(pk=job.pk).update(end_was_seen=True)
    if job.state == ImportJob.State.DONE:
        response = _imported(request, job.outcome)
        return HttpResponseClientRedirect(response["Location"]) if request.htmx else response
    has_preview = request.session.get("import", {}).get("token") == job.token
    context = {
        "job": job,
        "cause": DISK_IS_FULL if job.disk_was_full else _CAUSES.get(job.state),
        "may_repeat": has_preview and job.state != ImportJob.State.OUT_OF_DATE,
    }
    template = "portfolio/import_progress.html" if request.htmx else "portfolio/import_job.html"
    return render(request, template, context)


def _imported(request: Request, outcome: Outcome) -> HttpResponse:
    summary = ", ".join(f"{title}: {exact(count)}" for title, count in counts_in(outcome))
    messages.success(request, _("Imported. {counts}").format(counts=summary))
    for note in left_out_notes(outcome):
        messages.error(request, note)
    return redirect("portfolio")
