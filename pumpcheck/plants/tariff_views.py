"""The tariff's page, for a utility or for one of its stations."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from pumpcheck.accounts.access import Request, for_engineers, utilities_of
from pumpcheck.accounts.models import TariffHolder, Utility
from pumpcheck.core.fields import Problem
from pumpcheck.intake.edit_guard import EditGuard, locked_for_saving, stored_entries
from pumpcheck.intake.entries import Entries, entries_for, posted_entries
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.text_files import read_upload_bytes
from pumpcheck.plants import tariffs
from pumpcheck.plants.models import Station
from pumpcheck.plants.tariff_chart import tariff_chart
from pumpcheck.plants.tariff_form import LAYOUT
from pumpcheck.plants.views import station_or_404


@for_engineers
def of_utility(request: Request, pk: int) -> HttpResponse:
    return _page(request, get_object_or_404(utilities_of(request.user), pk=pk), None)


@for_engineers
def of_station(request: Request, pk: int) -> HttpResponse:
    station = station_or_404(request, pk)
    return _page(request, station.utility, station)


def _page(request: Request, utility: Utility, station: Station | None) -> HttpResponse:
    holder: TariffHolder = station or utility
    is_posted, action = request.method == "POST", request.POST.get("action")
    with locked_for_saving(request, holder):
        # A station's first tariff starts from its utility's.
        shown = tariffs.holder_of(utility, station) or holder
        known = shown.tariff if shown.tariff.get("currency") == utility.currency else {}
        form = _form(holder, utility.currency, entries_for(LAYOUT, known), insist=False)
        guard = EditGuard(request, stored_entries(form))
        is_about_file = bool(request.FILES) or action in ("choose_column", "remove_file")
        if is_posted and is_about_file and not request.htmx:
            _change_price_file(request, holder, utility.currency)
        if is_posted:
            entries = posted_entries(LAYOUT, request.POST)
            form = _form(holder, utility.currency, entries, insist=not request.htmx)
        may_save = is_posted and not request.htmx and (form.inputs or action == "remove")
        if may_save and guard.allows_saving():
            return _save(request, holder, form, utility, stays=is_about_file)
    tariff = form.inputs and tariffs.with_price_file(form.inputs, holder)
    context = {
        "form": form,
        "guard": guard,
        "utility": utility,
        "station": station,
        "is_inherited": shown is not holder,
        "has_tariff": bool(holder.tariff),
        "price_file": holder.price_file_options,
        "chart": tariff and tariff.parts and tariff_chart(tariff, utility.currency),
    }
    return render(request, f"plants/{'tariff_live' if request.htmx else 'tariff'}.html", context)


def _form(holder: TariffHolder, currency: str, entries: Entries, *, insist: bool) -> EntryForm:
    if holder.price_file:
        entries = {"price_as": "tariff"} | entries
    form = EntryForm(LAYOUT, entries, insist=insist)
    form.currency = currency
    if typed := form.inputs:
        form.add_problems(typed.problems(currency))
        if not tariffs.with_price_file(typed, holder).prices_every_hour:
            form.add_problems([Problem("price_per_kwh", "required")])
    return form


def _save(
    request: Request, holder: TariffHolder, form: EntryForm, utility: Utility, *, stays: bool
) -> HttpResponse:
    if request.POST.get("action") == "remove":
        tariffs.remove_price_file(holder)
        tariffs.save_tariff(holder, None, utility.currency)
    else:
        tariffs.save_tariff(holder, form.inputs, utility.currency)
    messages.success(request, _("Saved."))
    if stays:
        return redirect(request.path)
    return redirect(holder if isinstance(holder, Station) else "stations")


def _change_price_file(request: Request, holder: TariffHolder, currency: str) -> None:
    try:
        if upload := request.FILES.get("file"):
            name, content, column = upload.name or "", read_upload_bytes(upload), ""
        elif holder.price_file and request.POST["action"] == "choose_column":
            name, content = holder.price_file_options["name"], tariffs.price_file_content(holder)
            column = request.POST.get("column", "")
        else:
            tariffs.remove_price_file(holder)
            return
        for note in tariffs.save_price_file(
            holder, name, content, currency=currency, column=column
        ):
            messages.info(request, note)
    except FileError as error:
        messages.error(request, str(error))
