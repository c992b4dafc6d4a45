"""The user has seen the preview and asks for the import."""

import uuid

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.jobs.pages import cause_of_end, go_on_to, job_page, look_at
from pumpcheck.pump_lists import importing, jobs
from pumpcheck.pump_lists.models import ImportJob
from pumpcheck.pump_lists.outcome import Outcome, counts_in, left_out_notes, rows_by_action
from pumpcheck.pump_lists.uploads import kept, read_as_chosen
from pumpcheck.reports.numbers import exact

# A longer list goes to a worker. A larger file does so unread, since reading is slow too.
MOST_ROWS_AT_ONCE = 500
MOST_BYTES_AT_ONCE = 200_000

_OUT_OF_DATE = gettext_lazy("This preview is out of date. Upload the file again.")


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
    job = get_object_or_404(jobs.visible_to(request.user), pk=pk)
    look_at(request, job)
    if job.state == ImportJob.State.DONE:
        return _imported(request, job.outcome)
    is_out_of_date = job.state == ImportJob.State.OUT_OF_DATE
    return job_page(
        request,
        job,
        title=_("Import pumps and audits"),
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
