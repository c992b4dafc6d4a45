"""The round of meter readings: its page, what a phone keeps for it, and what the phone sends."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal

import msgspec
from django.db.models import Count, Max, Prefetch
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import etag

from pumpcheck.accounts.access import Request, for_meter_readers, open_to_operators, within_reach
from pumpcheck.accounts.models import User
from pumpcheck.intake.problems import texts_for_devices
from pumpcheck.offline import outbox
from pumpcheck.offline.app import release, state_of_plants
from pumpcheck.plants.models import Pump, Station
from pumpcheck.readings import storing
from pumpcheck.readings.core.rows import COUNTERS, LIMITS, Restart, Row
from pumpcheck.readings.models import Plant, Watch, readings_url
from pumpcheck.readings.wording import LABELS, RESTARTS
from pumpcheck.reports.numbers import day

MOST_PLANTS_OF_A_STATION = 200
Energy = Annotated[float, msgspec.Meta(ge=0, le=LIMITS["energy_kwh"].high)]


@dataclass(frozen=True)
class SentReading:
    """With no pump, it is of the meters that the station's pumps share."""

    pump_id: outbox.Count | None = None
    energy_kwh: Energy | None = None
    night_kwh: Energy | None = None
    volume_m3: Annotated[float, msgspec.Meta(ge=0, le=LIMITS["volume_m3"].high)] | None = None
    hours_h: Annotated[float, msgspec.Meta(ge=0, le=LIMITS["hours_h"].high)] | None = None
    restart: Restart = ""


@dataclass(frozen=True)
class RoundMessage:
    """Phones hold these across upgrades: every later release must accept format 1 as it is."""

    format: Literal[1]
    user: int
    editor: Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{1,40}$")]
    station_id: outbox.Count
    day: date
    readings: Annotated[list[SentReading], msgspec.Meta(max_length=MOST_PLANTS_OF_A_STATION)]


def receive_round(message: RoundMessage, user: User) -> None:
    """Raises outbox.RefusedError."""
    station = within_reach(user, Station.objects.filter(pk=message.station_id)).first()
    if station is None:
        raise outbox.RefusedError(
            _("This station is deleted, or you no longer belong to its utility.")
        )
    if not storing.is_possible_day(message.day):
        text = _(
            "The date {date} cannot be right. Check the phone’s clock, and read the meters again."
        )
        raise outbox.RefusedError(text.format(date=day(message.day)))
    # A pump may have moved to another station since the phone last heard of it.
    pumps = Pump.objects.filter(station__utility=station.utility_id).select_related("station")
    by_key = pumps.in_bulk([each.pump_id for each in message.readings if each.pump_id])
    rows: list[tuple[Plant, Row]] = []
    for each in message.readings:
        plant = by_key.get(each.pump_id) if each.pump_id else station
        if plant is None:
            raise outbox.RefusedError(_("One of these pumps has been deleted. Ask your engineer."))
        values = {name: getattr(each, name) for name in (*COUNTERS, "restart")}
        rows.append((plant, Row(message.day, **values)))
    storing.store(rows, storing.Sender(user.name, message.editor))


@open_to_operators
@for_meter_readers
def page(request: Request) -> HttpResponse:
    """It holds no utility's data, so that a phone may keep it."""
    counters = [
        (name, LABELS[name], json.dumps({**vars(LIMITS[name]), "sizes": {}}), LIMITS[name].unit)
        for name in COUNTERS
    ]
    context: dict[str, Any] = {
        "counters": counters,
        "restarts": RESTARTS,
        "range_texts": texts_for_devices(),
    }
    # The copy that the service worker fetches must neither show nor use up the user's messages.
    context |= {"messages": ()} if request.htmx else {}
    response = render(request, "offline/round.html", context)
    response["Release"] = release()
    if request.user.may_edit:
        response["Enters-Checks"] = "yes"
    return response


def _state_of_meters(request: Request) -> str:
    of_stations = within_reach(request.user, Watch.objects.all(), "station__utility")
    state = [state_of_plants(request), of_stations.aggregate(Count("pk"), Max("changed_at"))]
    return hashlib.sha256(json.dumps(state, default=str).encode()).hexdigest()


@open_to_operators
@for_meter_readers
@gzip_page
@etag(_state_of_meters)
def meters(request: Request) -> JsonResponse:
    pumps = Pump.objects.filter(retired_on=None).select_related("watch").defer("nameplate", "curve")
    stations = within_reach(request.user, Station.objects.filter(retired_on=None))
    stations = stations.select_related("utility", "watch").order_by("utility__name", "name")
    listed = [
        {
            "id": station.pk,
            "name": station.name,
            "utility": station.utility.name,
            "plants": [*map(_for_the_phone, station.pumps.all()), _for_the_phone(station)],
        }
        for station in stations.prefetch_related(Prefetch("pumps", pumps))
    ]
    return JsonResponse({"user": request.user.pk, "stations": listed})


def _for_the_phone(plant: Plant) -> dict[str, Any]:
    watch: Watch | None = getattr(plant, "watch", None)
    year = watch.year if watch else None
    return {
        "pump_id": plant.pk if isinstance(plant, Pump) else None,
        "name": plant.name,
        "url": readings_url(plant),
        "last": watch.last_counters if watch else [],
        "usual": year and {"kwh_m3": year.kwh_m3, "m3_a_day": year.volume_m3 / year.days},
    }
