"""Choosing the right pump for an audit."""

import uuid

from django.contrib import messages
from django.db.models import Case, Q, When
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from pumpcheck.accounts.access import Request, for_engineers, within_reach
from pumpcheck.intake.values import clean_text
from pumpcheck.plants.models import IN_SERVICE, Pump
from pumpcheck.plants.views import pump_or_404
from pumpcheck.records.views import posted_count, record_or_404
from pumpcheck.tools.coarse_check.moving import may_move, move_audit
from pumpcheck.tools.coarse_check.tool import AUDIT

MOST_PUMPS_OFFERED = 40
MOST_WORDS = 8


@for_engineers
def move(request: Request, pk: uuid.UUID) -> HttpResponse:
    audit = record_or_404(request, AUDIT, pk)
    if "pump" in request.POST:
        pump = pump_or_404(request, posted_count(request, "pump"))
        if draft := move_audit(audit, pump, request.user):
            text = _(
                "This draft is now on {pump}. Check its plate, hours and price, then issue it."
            )
            messages.success(request, text.format(pump=pump))
            return redirect(draft.url("edit"))
    if not may_move(audit):
        messages.error(request, _("Withdraw the issued report first."))
        return redirect(audit)

    pumps = within_reach(request.user, Pump.objects.filter(IN_SERVICE), "station__utility")
    query = clean_text(request.GET.get("q", "")).strip()
    for word in query.split()[:MOST_WORDS]:
        pumps = pumps.filter(Q(name__icontains=word) | Q(station__name__icontains=word))
    nearest_first = Case(
        When(station=audit.pump.station_id, then=0),
        When(station__utility=audit.utility, then=1),
        default=2,
    )
    pumps = pumps.exclude(pk=audit.pump_id).order_by(nearest_first, "station__name", "name")
    context = {
        "record": audit,
        "breadcrumbs": AUDIT.breadcrumbs(audit),
        "pumps": pumps.select_related("station__utility")[:MOST_PUMPS_OFFERED],
        "query": query,
    }
    return render(request, "tools/coarse_check/move.html", context)
