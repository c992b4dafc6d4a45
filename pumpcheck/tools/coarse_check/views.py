"""The pages around the form: stations and pumps with their checks, photos, and moving a check."""

import io
import uuid

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Case, F, Prefetch, QuerySet, When
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import (
    Request,
    for_engineers,
    utilities_of,
    visible_records,
    within_reach,
)
from pumpcheck.accounts.search import has_words, typed_search
from pumpcheck.intake.file_errors import FileError
from pumpcheck.plants.forms import grids_of
from pumpcheck.plants.models import IN_SERVICE, Pump, Station
from pumpcheck.plants.views import pump_or_404, station_or_404
from pumpcheck.records.letterhead import imprint_of
from pumpcheck.records.sealing import issued_language, issued_report
from pumpcheck.records.views import (
    issued_or_404,
    pdf_response,
    posted_count,
    record_or_404,
    to_new_draft,
)
from pumpcheck.reports.languages import locale_of
from pumpcheck.reports.pdf import render_one_page
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.moving import may_move, move_audit
from pumpcheck.tools.coarse_check.photos import remove_photo
from pumpcheck.tools.coarse_check.pump_history import history_chart, history_notes, lives_of
from pumpcheck.tools.coarse_check.start import has_readings, start_audit
from pumpcheck.tools.coarse_check.status import (
    in_force,
    in_order_of_measuring,
    measured_on,
    status_from,
)
from pumpcheck.tools.coarse_check.tool import AUDIT

STATIONS_PER_PAGE = 30
MOST_DRAFTS_SHOWN = 10
_IN_SERVICE_FIRST = (F("retired_on").desc(nulls_first=True), "name")
MOST_PUMPS_OFFERED = 40


def stations(request: Request) -> HttpResponse:
    found = within_reach(request.user, Station.objects.select_related("utility"))
    if query := typed_search(request.GET.get("q", "")):
        matching = found.filter(has_words(query, "name", "utility__name", "pumps__name"))
        found = found.filter(pk__in=matching.values("pk"))
    pumps = Prefetch("pumps", Pump.objects.select_related("status").order_by(*_IN_SERVICE_FIRST))
    found = found.order_by("utility__name", *_IN_SERVICE_FIRST).prefetch_related(pumps)
    context = {
        "page": Paginator(found, STATIONS_PER_PAGE).get_page(request.GET.get("page")),
        "query": query,
        "has_utilities": utilities_of(request.user).exists(),
        "drafts": _drafts(request)[:MOST_DRAFTS_SHOWN],
    }
    return render(request, "tools/coarse_check/stations.html", context)


def station(request: Request, pk: int) -> HttpResponse:
    found = station_or_404(request, pk)
    context = {
        "station": found,
        "pumps": found.pumps.select_related("status").order_by(*_IN_SERVICE_FIRST),
        "drafts": _drafts(request).filter(pump__station=found),
    }
    return render(request, "tools/coarse_check/station.html", context)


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
        "open_draft": _open_draft(request, found),
        "withdrawn": [
            (audit, measured_on(audit))
            for audit in found.audits.filter(withdrawn_at__isnull=False).order_by("-issued_at")
        ],
        "nameplate": grids_of(found),
    }
    return render(request, "tools/coarse_check/pump.html", context)


@for_engineers
@require_POST
def start(request: Request, pk: int) -> HttpResponse:
    found = pump_or_404(request, pk)

    def open_or_new(key: uuid.UUID) -> Audit:
        if "unless_open" in request.POST and (draft := _open_draft(request, found)):
            text = _("This pump has an open draft, last changed by {name}. Here it is.")
            messages.success(request, text.format(name=draft.changed_by))
            return draft
        return start_audit(found, request.user, key)

    return to_new_draft(request, AUDIT, open_or_new)


def one_page(request: Request, pk: uuid.UUID, language: str) -> FileResponse:
    audit = issued_or_404(request, AUDIT, pk, language)
    language = issued_language(audit, language)
    with translation.override(locale_of(language, audit.country)):
        pdf = render_one_page(issued_report(AUDIT, audit, language), imprint_of(audit))
    return pdf_response(AUDIT, audit, language, io.BytesIO(pdf))


def _open_draft(request: Request, pump: Pump) -> Audit | None:
    """The one that was last typed into. Failing that, a blank one."""
    drafts = list(_drafts(request).filter(pump=pump, corrects=None))
    return next(filter(has_readings, drafts), drafts[0] if drafts else None)


def _drafts(request: Request) -> QuerySet[Audit]:
    drafts = visible_records(request.user, AUDIT.records()).filter(issued_at=None)
    return drafts.select_related("changed_by").order_by("-changed_at")


@for_engineers
def move(request: Request, pk: uuid.UUID) -> HttpResponse:
    audit = record_or_404(request, AUDIT, pk)
    if "pump" in request.POST:
        pump = pump_or_404(request, posted_count(request, "pump"))
        if draft := move_audit(audit, pump, request.user):
            text = _(
                "This draft is now on {pump}. Check its nameplate, hours and price, then issue it."
            )
            messages.success(request, text.format(pump=pump))
            return redirect(draft.url("edit"))
    if not may_move(audit):
        messages.error(request, _("Withdraw the issued report first."))
        return redirect(audit)

    pumps = within_reach(request.user, Pump.objects.filter(IN_SERVICE), "station__utility")
    query = typed_search(request.GET.get("q", ""))
    pumps = pumps.filter(has_words(query, "name", "station__name", "station__utility__name"))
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


def show(request: Request, pk: uuid.UUID, photo_id: uuid.UUID) -> FileResponse:
    photo = get_object_or_404(record_or_404(request, AUDIT, pk).photos, pk=photo_id)
    return FileResponse(photo.file.open(), content_type="image/jpeg")


@for_engineers
def gallery(request: Request, pk: uuid.UUID) -> HttpResponse:
    """New photos come through the outbox. The form then fetches this."""
    return _gallery(request, record_or_404(request, AUDIT, pk), [])


@for_engineers
@require_POST
def remove(request: Request, pk: uuid.UUID, photo_id: uuid.UUID) -> HttpResponse:
    audit = record_or_404(request, AUDIT, pk)
    try:
        for photo in audit.photos.filter(pk=photo_id):
            remove_photo(audit, photo)
    except FileError as error:
        return _gallery(request, audit, [str(error)])
    return _gallery(request, audit, [])


def _gallery(request: Request, audit: Audit, errors: list[str]) -> HttpResponse:
    return render(
        request, "tools/coarse_check/gallery.html", {"record": audit, "photo_errors": errors}
    )
