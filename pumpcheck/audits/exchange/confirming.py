"""The user has seen the preview and asks for the import."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.audits.exchange import importing
from pumpcheck.audits.exchange.uploads import kept, read_as_chosen

ACTIONS = {
    "new_audit": gettext_lazy("New report"),
    "correction": gettext_lazy("New revision of that day’s report"),
    "new_pump": gettext_lazy("New pump, no report"),
    "nameplate": gettext_lazy("Nameplate updated"),
    "unchanged": gettext_lazy("Already there"),
}


@for_engineers
@require_POST
def confirm(request: Request) -> HttpResponse:
    chosen = request.session.get("import", {})
    token = request.POST.get("token", "")
    content = kept(token) if chosen.get("token") == token else None
    read = read_as_chosen(request.user, content, chosen) if content else None
    if read is None or read.errors:
        messages.error(request, _("This preview is out of date. Upload the file again."))
        return redirect("import")
    steps = importing.carry_out(read.rows, request.user)
    summary = ", ".join(f"{title}: {count}" for title, count in counts_of(steps))
    messages.success(request, _("Imported. {counts}").format(counts=summary))
    return redirect("portfolio")


def counts_of(steps: list[importing.Step]) -> list[tuple[Any, int]]:
    counts = Counter(step.action for step in steps)
    return [(ACTIONS[action], count) for action, count in counts.most_common()]
