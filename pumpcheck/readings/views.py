"""A plant's readings, the correction of one, its typed head, and its labels."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from pumpcheck.accounts.access import (
    Request,
    for_engineers,
    for_meter_readers,
    open_to_operators,
    utilities_of,
)
from pumpcheck.core.fields import values_of
from pumpcheck.intake.edit_guard import EditGuard, locked_for_saving, stored_entries
from pumpcheck.intake.entries import entries_for, posted_entries
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Layout
from pumpcheck.plants.models import Pump
from pumpcheck.plants.views import pump_or_404, station_or_404
from pumpcheck.readings import storing, watching, wording
from pumpcheck.readings.form import HEAD_LAYOUT, reading_layout
from pumpcheck.readings.models import Plant, Reading, Watch, place_of, readings_url, station_of
from pumpcheck.reports.numbers import day, exact, labelled

READINGS_PER_PAGE = 60


def plant_or_404(request: Request, kind: str, pk: int) -> Plant:
    return pump_or_404(request, pk) if kind == "pump" else station_or_404(request, pk)


@open_to_operators
def readings(request: Request, kind: str, pk: int) -> HttpResponse:
    plant = plant_or_404(request, kind, pk)
    cleaned = watching.summary_of(plant).cleaned
    doubts = defaultdict(list)
    for doubt in cleaned.doubts:
        doubts[doubt.day].append(wording.doubt_text(doubt))
    kwh_m3 = {each.end: each.energy_kwh / each.volume_m3 for each in cleaned.running}
    newest_first = Reading.objects.filter(**place_of(plant)).order_by("-day", "period_days")
    page = Paginator(newest_first, READINGS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "plant": plant,
        "kind": kind,
        "station": station_of(plant),
        "page": page,
        "rows": [
            (reading, None, [])
            if reading.is_struck_out
            else (reading, kwh_m3.get(reading.day.toordinal()), doubts[reading.day])
            for reading in page
        ],
        "gaps": wording.gap_texts(cleaned),
        "breadcrumbs": [] if request.user.is_operator else [(str(plant), plant.get_absolute_url())],
    }
    return render(request, "readings/readings.html", context)


@open_to_operators
@for_meter_readers
def correct(request: Request, pk: int) -> HttpResponse:
    own = utilities_of(request.user)
    in_reach = Q(pump__station__utility__in=own) | Q(station__utility__in=own)
    reading = get_object_or_404(Reading.objects.filter(in_reach), pk=pk)
    plant, layout = reading.plant, reading_layout(holds_sums=bool(reading.since))
    with locked_for_saving(request, station_of(plant).utility), locked_for_saving(request, reading):
        stored = {name: getattr(reading, name) for name in storing.VALUES}
        form, guard, typed = _guarded_form(request, layout, stored)
        if typed is not None:
            if (typed := typed | {"restart": typed["restart"] or ""}) != stored:
                storing.correct(reading, typed, storing.Sender(request.user.name, "form"))
                reading.save()
                watching.refresh([plant])
            return redirect(readings_url(plant))
    context = {
        "title": labelled(plant, day(reading.day)),
        "versions": [_in_words(version) for version in reversed(reading.earlier or ())],
        "reading": reading,
    }
    return _form_page(request, plant, form, guard, context)


@for_engineers
def head(request: Request, kind: str, pk: int) -> HttpResponse:
    plant = plant_or_404(request, kind, pk)
    with transaction.atomic():
        watch = Watch.objects.filter(**place_of(plant)).first()
        form, guard, typed = _guarded_form(
            request, HEAD_LAYOUT, {"head_m": watch and watch.typed_head_m}
        )
        if typed is not None:
            values = {"typed_head_m": typed["head_m"], "changed_at": timezone.now()}
            Watch.objects.update_or_create(**place_of(plant), defaults=values)
            messages.success(request, _("Saved."))
            return redirect(readings_url(plant))
    return _form_page(request, plant, form, guard, {"title": plant})


def _guarded_form(
    request: Request, layout: Layout, stored: dict[str, Any]
) -> tuple[EntryForm, EditGuard, dict[str, Any] | None]:
    """With the typed values, if they are to be saved now."""
    as_stored = EntryForm(layout, entries_for(layout, stored))
    guard = EditGuard(request, stored_entries(as_stored))
    if request.method != "POST":
        return as_stored, guard, None
    form = EntryForm(layout, posted_entries(layout, request.POST), insist=not request.htmx)
    is_to_save = not request.htmx and form.inputs and guard.allows_saving()
    return form, guard, values_of(form.inputs) if is_to_save else None


def _form_page(
    request: Request, plant: Plant, form: EntryForm, guard: EditGuard, context: dict[str, Any]
) -> HttpResponse:
    back = readings_url(plant)
    context |= {
        "form": form,
        "guard": guard,
        "back": back,
        "breadcrumbs": [(_("Meter readings"), back)],
    }
    return render(
        request, "intake/field_notes.html" if request.htmx else "readings/form.html", context
    )


def _in_words(version: dict[str, Any]) -> tuple[str, str]:
    values = (
        labelled(label, exact(version[name], 12))
        for name, label in wording.LABELS.items()
        if isinstance(version[name], float | int)
    )
    entered_on = timezone.localdate(datetime.fromisoformat(version["entered_at"]))
    return f"{version['entered_by']}, {day(entered_on)}", "; ".join(values)


@open_to_operators
def labels(request: Request, pk: int) -> HttpResponse:
    """One for each pump. It leads to that pump in the round."""
    import segno

    station = station_or_404(request, pk)
    round_url = reverse("field:round")
    address = (
        settings.PUBLIC_URL + round_url
        if settings.PUBLIC_URL
        else request.build_absolute_uri(round_url)
    )

    def code(plant: Plant) -> str:
        query = f"{'pump' if isinstance(plant, Pump) else 'station'}={plant.pk}"
        # Drawn from our own address alone.
        return mark_safe(segno.make(f"{address}?{query}", error="q").svg_inline(omitsize=True))

    plants: list[Plant] = [*station.pumps.filter(retired_on=None)] or [station]
    context = {"station": station, "labels": [(plant, code(plant)) for plant in plants]}
    return render(request, "readings/labels.html", context)
