"""Adding, changing, retiring and deleting stations and pumps, and what belongs to them."""

import uuid
from typing import Any

from django.contrib import messages
from django.db.models import ProtectedError
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, within_reach
from pumpcheck.accounts.countries import write_as_in
from pumpcheck.accounts.views import posted
from pumpcheck.intake.edit_guard import EditGuard, locked_for_saving, stored_entries, stored_fields
from pumpcheck.intake.entries import posted_entries
from pumpcheck.intake.file_errors import FileError
from pumpcheck.plants import forms
from pumpcheck.plants.data_sheets import add_data_sheet, share_data_sheets
from pumpcheck.plants.forms import PumpNameForm, StationForm, next_name
from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.register import may_delete, set_retired


def station_or_404(request: Request, pk: int) -> Station:
    stations = Station.objects.select_related("utility")
    station = get_object_or_404(within_reach(request.user, stations), pk=pk)
    write_as_in(station.utility.country)
    return station


def pump_or_404(request: Request, pk: int) -> Pump:
    pumps = Pump.objects.select_related("station__utility")
    pump = get_object_or_404(within_reach(request.user, pumps, "station__utility"), pk=pk)
    write_as_in(pump.station.utility.country)
    return pump


@for_engineers
def edit_station(request: Request, pk: int | None = None) -> HttpResponse:
    station = station_or_404(request, pk) if pk else None
    initial = {} if station else {"utility": request.GET.get("utility")}
    title = station.name if station else _("New station")
    with locked_for_saving(request, station):
        form = StationForm(posted(request), instance=station, user=request.user, initial=initial)
        guard = EditGuard(request, stored_fields(form)) if station else None
        if form.is_valid() and (guard is None or guard.allows_saving()):
            return redirect(form.save())
    context = {
        "form": form,
        "guard": guard,
        "title": title,
        "may_delete": station and may_delete(station),
    }
    return render(request, "plants/station_form.html", context)


@for_engineers
def new_pump(request: Request, pk: int) -> HttpResponse:
    return _pump_page(request, Pump(station=station_or_404(request, pk)), _("New pump"))


@for_engineers
def edit_pump(request: Request, pk: int) -> HttpResponse:
    pump = pump_or_404(request, pk)
    with locked_for_saving(request, pump):
        return _pump_page(request, pump, str(pump))


@for_engineers
def copy_pump(request: Request, pk: int) -> HttpResponse:
    original = pump_or_404(request, pk)
    copy = Pump(
        station=original.station,
        name=next_name(original),
        year_built=original.year_built,
        place=original.place,
        curve=original.curve,
        nameplate=original.nameplate | {"serial_number": ""},
        units=original.units,
    )
    response = _pump_page(request, copy, _("Copy of {pump}").format(pump=original.name))
    if copy.pk:
        share_data_sheets(original, copy)
    return response


def _pump_page(request: Request, pump: Pump, title: str) -> HttpResponse:
    name_form = PumpNameForm(posted(request), instance=pump)
    form = as_stored = forms.details_form(forms.entries_of(pump))
    if name_form.is_bound:
        form = forms.details_form(posted_entries(forms.LAYOUT, request.POST))
    context: dict[str, Any] = {"title": title, "pump": pump, "name_form": name_form, "form": form}
    if request.htmx:
        return render(request, "intake/field_notes.html", context)
    stored = stored_fields(name_form) | stored_entries(as_stored)
    guard = EditGuard(request, stored) if pump.pk else None
    if name_form.is_valid() and not form.wrong and (guard is None or guard.allows_saving()):
        forms.fill_in(pump, form)
        return redirect(name_form.save())
    context |= {"guard": guard, "may_delete": pump.pk and may_delete(pump)}
    return render(request, "plants/pump_form.html", context)


@for_engineers
@require_POST
def retire_station(request: Request, pk: int) -> HttpResponse:
    return _retire(request, station_or_404(request, pk))


@for_engineers
@require_POST
def retire_pump(request: Request, pk: int) -> HttpResponse:
    return _retire(request, pump_or_404(request, pk))


def _retire(request: Request, plant: Station | Pump) -> HttpResponse:
    set_retired(plant, retired="back_in_service" not in request.POST)
    return redirect(plant)


@for_engineers
@require_POST
def delete_station(request: Request, pk: int) -> HttpResponse:
    return _delete(request, station_or_404(request, pk), next_url="stations")


@for_engineers
@require_POST
def delete_pump(request: Request, pk: int) -> HttpResponse:
    pump = pump_or_404(request, pk)
    return _delete(request, pump, next_url=pump.station.get_absolute_url())


def _delete(request: Request, plant: Station | Pump, next_url: str) -> HttpResponse:
    try:
        plant.delete()
    except ProtectedError:
        message = _("{name} has reports or drafts, so it cannot be deleted.")
        messages.error(request, message.format(name=plant.name))
        return redirect(plant)
    messages.success(request, _("Deleted."))
    return redirect(next_url)


@for_engineers
@require_POST
def add_data_sheets(request: Request, pk: int) -> HttpResponse:
    pump = pump_or_404(request, pk)
    for upload in request.FILES.getlist("file"):
        try:
            add_data_sheet(pump, upload)
        except FileError as error:
            messages.error(request, f"{upload.name}: {error}")
    return redirect(pump)


def data_sheet(request: Request, pk: int, sheet_id: uuid.UUID) -> FileResponse:
    """A PDF is someone else's file, so the browser saves it and does not run it as our page."""
    sheet = get_object_or_404(pump_or_404(request, pk).data_sheets, pk=sheet_id)
    is_pdf = sheet.name.endswith(".pdf")
    return FileResponse(sheet.file.open(), as_attachment=is_pdf, filename=sheet.name)


@for_engineers
@require_POST
def delete_data_sheet(request: Request, pk: int, sheet_id: uuid.UUID) -> HttpResponse:
    pump = pump_or_404(request, pk)
    pump.data_sheets.filter(pk=sheet_id).delete()
    return redirect(pump)
