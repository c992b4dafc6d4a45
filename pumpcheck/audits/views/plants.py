"""Stations and pumps, each with what its audits say."""

from django.core.paginator import Paginator
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import (
    Request,
    for_engineers,
    utilities_of,
    visible_records,
    within_reach,
)
from pumpcheck.audits.models import Audit
from pumpcheck.audits.portfolio.history import history_chart, history_notes, lives_of
from pumpcheck.audits.start import start_audit
from pumpcheck.audits.status import in_force, in_order_of_measuring, status_from
from pumpcheck.audits.tool import AUDIT
from pumpcheck.intake.echo import input_grids
from pumpcheck.intake.values import clean_text
from pumpcheck.plants import nameplate
from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.views import pump_or_404, station_or_404

STATIONS_PER_PAGE = 30
MOST_DRAFTS_SHOWN = 10


def stations(request: Request) -> HttpResponse:
    found = within_reach(request.user, Station.objects.select_related("utility"))
    query = clean_text(request.GET.get("q", "")).strip()
    if query:
        found = found.filter(Q(name__icontains=query) | Q(utility__name__icontains=query))
    pumps = Prefetch("pumps", Pump.objects.select_related("status"))
    found = found.order_by("utility__name", "name").prefetch_related(pumps)
    context = {
        "page": Paginator(found, STATIONS_PER_PAGE).get_page(request.GET.get("page")),
        "query": query,
        "has_utilities": utilities_of(request.user).exists(),
        "drafts": _drafts(request)[:MOST_DRAFTS_SHOWN],
    }
    return render(request, "audits/stations.html", context)


def station(request: Request, pk: int) -> HttpResponse:
    found = station_or_404(request, pk)
    context = {
        "station": found,
        "pumps": found.pumps.select_related("status"),
        "drafts": _drafts(request).filter(pump__station=found),
    }
    return render(request, "audits/station.html", context)


def pump(request: Request, pk: int) -> HttpResponse:
    found = pump_or_404(request, pk)
    issued = in_order_of_measuring(in_force(found.audits.select_related("issued_by")))
    lives = lives_of(issued)
    context = {
        "chart": history_chart(lives),
        "notes": list(history_notes(lives)),
        "pump": found,
        "history": [status_from(audit) for audit in reversed(issued)],
        "drafts": _drafts(request).filter(pump=found),
        "nameplate": input_grids(
            nameplate.LAYOUT, found.nameplate, nameplate.LAYOUT.typed(found.units)
        ),
    }
    return render(request, "audits/pump.html", context)


@for_engineers
@require_POST
def start(request: Request, pk: int) -> HttpResponse:
    return redirect(start_audit(pump_or_404(request, pk), request.user).url("edit"))


def _drafts(request: Request) -> QuerySet[Audit]:
    drafts = visible_records(request.user, AUDIT.records()).filter(issued_at=None)
    return drafts.select_related("changed_by").order_by("-changed_at")
