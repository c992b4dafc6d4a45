"""What a browser needs to install the app and keep it: manifest, service worker, field page."""

import functools
import hashlib
import json

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db.models import Count, Max, Prefetch
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import get_language
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import etag

from pumpcheck import __version__
from pumpcheck.accounts.access import Request, for_engineers, utilities_of, within_reach
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.images import LARGEST_IMAGE_BYTES
from pumpcheck.plants.models import IN_SERVICE, Pump, Station
from pumpcheck.reports import vendor
from pumpcheck.reports.numbers import unit_name
from pumpcheck.system.paths import ASSETS
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.comparing import latest_performances
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.models import PumpStatus
from pumpcheck.tools.coarse_check.on_device import method_for_devices
from pumpcheck.tools.coarse_check.start import first_entries, last_readings, place_of
from pumpcheck.tools.coarse_check.tool import AUDIT

MOST_DRAFTS_ON_A_DEVICE = 200


@functools.cache
def kept_files() -> list[str]:
    """All static files but the large ones, which have nothing to show offline."""
    own = (path.relative_to(ASSETS / "static") for path in (ASSETS / "static").rglob("*.*"))
    borrowed = (
        f"{vendor.PREFIX}/{file.name}" for file in vendor.FILES if file not in vendor.LARGE_FILES
    )
    return sorted(static(name) for name in (*(path.as_posix() for path in own), *borrowed))


def release() -> str:
    """Static file names carry their content's hash, so this changes with any of them."""
    return hashlib.sha256(json.dumps([__version__, kept_files()]).encode()).hexdigest()[:16]


@login_not_required
def manifest(request: Request) -> JsonResponse:
    icons = [
        {"src": static(f"icons/icon-{size}.png"), "sizes": f"{size}x{size}", "type": "image/png"}
        for size in (192, 512)
    ]
    described = {
        "name": "Pumpencheck",
        "start_url": reverse("home"),
        "display": "standalone",
        "theme_color": "#0b6aa2",
        "background_color": "#f4f7f9",
        "icons": icons,
    }
    return JsonResponse(described, content_type="application/manifest+json")


@login_not_required
def service_worker(request: Request) -> HttpResponse:
    config = {
        "release": release(),
        "files": kept_files(),
        "noConnection": reverse("field:no_connection"),
        "field": {"page": reverse("field:page"), "data": reverse("field:pumps")},
        "round": {"page": reverse("field:round"), "data": reverse("field:meters")},
    }
    script = render_to_string(
        "offline/service-worker.js", {"config": mark_safe(json.dumps(config))}
    )
    return HttpResponse(script, content_type="text/javascript; charset=utf-8")


@login_not_required
def no_connection(request: Request) -> HttpResponse:
    return HttpResponse(
        render_to_string("offline/no_connection.html", {"LANGUAGES": settings.LANGUAGES})
    )


@for_engineers
def page(request: Request) -> HttpResponse:
    tables = TableVersion.active().load(AuditTables)
    context = {
        # The script puts in the currency of each draft's utility.
        "form": EntryForm(AUDIT.layout(tables), {}, {"currency": "¤"}),
        "method": method_for_devices(tables),
        "largest_photo_bytes": LARGEST_IMAGE_BYTES,
        # This copy is cached, so it must neither show nor use up the user's messages.
        "messages": (),
    }
    response = render(request, "offline/page.html", context)
    response["Release"] = release()
    return response


def state_of_plants(request: Request) -> str:
    """Stand for the pump list, so that a device fetches it only when it has changed."""
    stations = within_reach(request.user, Station.objects.all())
    pumps = within_reach(request.user, Pump.objects.all(), "station__utility")
    state = [
        request.user.pk,
        release(),
        get_language(),
        list(utilities_of(request.user).values_list()),
        [each.aggregate(Count("pk"), Max("changed_at")) for each in (stations, pumps)],
    ]
    return hashlib.sha256(json.dumps(state, default=str).encode()).hexdigest()


@for_engineers
@gzip_page
@etag(state_of_plants)
def pumps(request: Request) -> JsonResponse:
    with_last_audit = (
        Pump.objects.filter(retired_on=None)
        .select_related("status__audit", "watch")
        .defer("status__audit__entries", "status__audit__results", "status__audit__letterhead")
    )
    stations = within_reach(
        request.user, Station.objects.filter(retired_on=None).select_related("utility")
    )
    retired = within_reach(request.user, Pump.objects.filter(~IN_SERVICE), "station__utility")
    statuses = within_reach(request.user, PumpStatus.objects.all(), "pump__station__utility")
    performances = latest_performances(statuses)
    listed = [
        {
            "id": station.pk,
            "name": station.name,
            "utility": station.utility_id,
            "pumps": [
                {
                    "place": place_of(pump),
                    "entries": first_entries(pump),
                    "last": last_readings(pump),
                    "performance": (own := performances[station.pk].get(pump.pk)) and own._asdict(),
                }
                for pump in station.pumps.all()
            ],
        }
        for station in stations.prefetch_related(Prefetch("pumps", with_last_audit))
    ]
    utilities = utilities_of(request.user)
    return JsonResponse(
        {
            "user": request.user.pk,
            "utilities": {utility.pk: utility.name for utility in utilities},
            "currencies": {utility.pk: utility.currency for utility in utilities},
            "stations": listed,
            "retired_pumps": list(retired.values_list("station__utility", "station__name", "name")),
            "retired_stations": list(
                within_reach(request.user, Station.objects.exclude(retired_on=None)).values_list(
                    "utility", "name"
                )
            ),
            "cent_names": {utility.pk: unit_name("¢", utility.currency) for utility in utilities},
        }
    )


@for_engineers
@gzip_page
def open_drafts(request: Request) -> JsonResponse:
    """A device offers these to continue, and forgets its copies of all others."""
    drafts = within_reach(request.user, AUDIT.records()).filter(issued_at=None)
    newest = drafts.order_by("-changed_at").prefetch_related("photos")[:MOST_DRAFTS_ON_A_DEVICE]
    return JsonResponse(
        {
            "user": request.user.pk,
            "ids": list(drafts.values_list("pk", flat=True)),
            "drafts": [
                {
                    "id": draft.pk,
                    "url": draft.url("edit"),
                    "title": str(draft),
                    "place": place_of(draft.pump),
                    "entries": draft.entries,
                    "seen_count": draft.edit_count,
                    "is_revision": draft.corrects_id is not None,
                    "photos": [photo.pk for photo in draft.photos.all()],
                }
                for draft in newest
            ],
        }
    )
