"""Adding, changing and deleting stations and pumps."""

from django.contrib import messages
from django.db.models import ProtectedError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, within_reach
from pumpcheck.accounts.views import posted
from pumpcheck.intake.entries import chosen_units, entries_for, posted_entries
from pumpcheck.intake.form import EntryForm
from pumpcheck.plants import nameplate
from pumpcheck.plants.forms import PumpNameForm, StationForm
from pumpcheck.plants.models import Pump, Station


def station_or_404(request: Request, pk: int) -> Station:
    return get_object_or_404(within_reach(request.user, Station.objects.all()), pk=pk)


def pump_or_404(request: Request, pk: int) -> Pump:
    pumps = Pump.objects.select_related("station__utility")
    return get_object_or_404(within_reach(request.user, pumps, "station__utility"), pk=pk)


@for_engineers
def edit_station(request: Request, pk: int | None = None) -> HttpResponse:
    station = station_or_404(request, pk) if pk else None
    initial = {} if station else {"utility": request.GET.get("utility")}
    form = StationForm(posted(request), instance=station, user=request.user, initial=initial)
    title = station.name if station else _("New station")
    if form.is_valid():
        return redirect(form.save())
    return render(request, "plants/station_form.html", {"form": form, "title": title})


@for_engineers
def new_pump(request: Request, pk: int) -> HttpResponse:
    return _pump_page(request, Pump(station=station_or_404(request, pk)), _("New pump"))


@for_engineers
def edit_pump(request: Request, pk: int) -> HttpResponse:
    pump = pump_or_404(request, pk)
    return _pump_page(request, pump, str(pump))


def _pump_page(request: Request, pump: Pump, title: str) -> HttpResponse:
    name_form = PumpNameForm(posted(request), instance=pump)
    if name_form.is_bound:
        entries = posted_entries(nameplate.LAYOUT, request.POST)
    else:
        entries = entries_for(nameplate.LAYOUT, pump.nameplate, pump.units)
    plate = EntryForm(nameplate.LAYOUT, entries)
    context = {"title": title, "pump": pump, "name_form": name_form, "form": plate}
    if request.htmx:
        return render(request, "intake/field_notes.html", context)
    if name_form.is_valid() and not plate.wrong:
        pump.nameplate = plate.values
        of_readings = {
            name: unit for name, unit in pump.units.items() if name not in nameplate.LABELS
        }
        pump.units = of_readings | chosen_units(entries)
        return redirect(name_form.save())
    return render(request, "plants/pump_form.html", context)


@for_engineers
@require_POST
def delete_station(request: Request, pk: int) -> HttpResponse:
    return _delete(request, station_or_404(request, pk), then="stations")


@for_engineers
@require_POST
def delete_pump(request: Request, pk: int) -> HttpResponse:
    pump = pump_or_404(request, pk)
    return _delete(request, pump, then=pump.station.get_absolute_url())


def _delete(request: Request, plant: Station | Pump, then: str) -> HttpResponse:
    try:
        plant.delete()
    except ProtectedError:
        message = _("{name} has reports or drafts, so it cannot be deleted.")
        messages.error(request, message.format(name=plant.name))
        return redirect(plant)
    messages.success(request, _("Deleted."))
    return redirect(then)
