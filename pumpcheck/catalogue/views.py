"""The catalogue's pages, and what a form's picker asks for."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, named_utility, utilities_of
from pumpcheck.accounts.models import Utility
from pumpcheck.accounts.names import is_taken
from pumpcheck.accounts.search import has_words, typed_search
from pumpcheck.catalogue.form import LAYOUT, PRICE_LAYOUT
from pumpcheck.catalogue.importing import import_types
from pumpcheck.catalogue.models import PumpType
from pumpcheck.catalogue.storing import prices_of, save_type
from pumpcheck.core.fields import Problem
from pumpcheck.intake.echo import input_grids
from pumpcheck.intake.edit_guard import EditGuard, locked_for_saving, stored_entries
from pumpcheck.intake.entries import Entries, entries_for, flattened, posted_entries
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.text_files import read_upload_bytes
from pumpcheck.plants.curves import check_curve

TYPES_PER_PAGE = 50
MOST_FOUND = 8


def _utility(request: Request) -> Utility | None:
    """Whose prices are meant: the one that the address names, or else the user's first."""
    named = named_utility(request.user, request.GET.get("utility"))
    return named or utilities_of(request.user).first()


def _utility_or_404(request: Request) -> Utility:
    if utility := _utility(request):
        return utility
    raise Http404


def _list_url(utility: Utility) -> str:
    return reverse("catalogue:list", query={"utility": utility.pk})


def _found(request: Request) -> Any:
    return PumpType.objects.filter(has_words(typed_search(request.GET.get("q", "")), "name"))


@for_engineers
def types(request: Request) -> HttpResponse:
    utility = _utility(request)
    page = Paginator(_found(request), TYPES_PER_PAGE).get_page(request.GET.get("page"))
    prices = prices_of(utility, utility.currency) if utility else {}
    context = {
        "page": page,
        "rows": [(each, prices.get(each.pk)) for each in page],
        "query": typed_search(request.GET.get("q", "")),
        "utility": utility,
        "utilities": utilities_of(request.user),
    }
    return render(request, "catalogue/list.html", context)


@for_engineers
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    utility = _utility_or_404(request)
    stored = get_object_or_404(PumpType, pk=pk) if pk else PumpType()
    with locked_for_saving(request, stored):
        price = prices_of(utility, utility.currency).get(stored.pk)
        values = {"name": stored.name, **(stored.details or {})}
        is_own = stored.may_be_changed_by(request.user)
        layout = LAYOUT if is_own else PRICE_LAYOUT

        def form_of(entries: Entries, *, insist: bool = False) -> EntryForm:
            form = EntryForm(layout, entries, {} if is_own else values, insist=insist)
            form.currency = utility.currency
            return form

        form = form_of(entries_for(layout, values | {"price": price}))
        guard = EditGuard(request, stored_entries(form)) if pk else None
        if request.method == "POST":
            form = form_of(posted_entries(layout, request.POST), insist=not request.htmx)
            check_curve(form)
            if is_taken(form.values.get("name", ""), PumpType.objects.exclude(pk=stored.pk)):
                form.add_problems([Problem("name", "name_taken")])
            if request.htmx:
                return render(request, "intake/field_notes.html", {"form": form})
            if form.inputs and (guard is None or guard.allows_saving()):
                save_type(stored, form.inputs, request.user, utility)
                messages.success(request, _("Saved."))
                return redirect(_list_url(utility))
    context = {
        "form": form,
        "guard": guard,
        "type": stored,
        "is_own": is_own,
        "title": stored.name or _("New pump type"),
        "lead": utility.name,
        "back": _list_url(utility),
        "breadcrumbs": [(_("Catalogue"), _list_url(utility))],
        "grids": () if is_own else input_grids(LAYOUT, form.values | {"price": None}),
    }
    return render(request, "catalogue/form.html", context)


@for_engineers
@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    stored = get_object_or_404(PumpType, pk=pk)
    if not stored.may_be_changed_by(request.user):
        raise PermissionDenied
    if stored.prices.exclude(utility__in=utilities_of(request.user)).exists():
        messages.error(request, _("Another utility uses this type, so it cannot be deleted."))
        return redirect(stored)
    stored.delete()
    messages.success(request, _("Deleted."))
    return redirect("catalogue:list")


@for_engineers
@require_POST
def upload(request: Request) -> HttpResponse:
    utility = _utility_or_404(request)
    for file in request.FILES.getlist("file")[:1]:
        try:
            done = import_types(read_upload_bytes(file), request.user, utility)
        except FileError as error:
            messages.error(request, str(error))
            break
        for note in done.notes:
            messages.info(request, note)
        if done.errors:
            messages.error(request, " ".join([_("Nothing was imported."), *done.errors]))
        else:
            text = _("New types: {new}. Changed types: {changed}.")
            messages.success(request, text.format(new=done.new, changed=done.changed))
    return redirect(_list_url(utility))


@for_engineers
def search(request: Request) -> HttpResponse:
    return render(request, "catalogue/found.html", {"types": _found(request)[:MOST_FOUND]})


@for_engineers
def values(request: Request, pk: int) -> JsonResponse:
    """As a form's entries. The price comes only with the utility that the form belongs to."""
    stored = get_object_or_404(PumpType, pk=pk)
    utility = named_utility(request.user, request.GET.get("utility"))
    prices = prices_of(utility, request.GET.get("currency", "")) if utility else {}
    return JsonResponse(
        dict(flattened({"name": stored.name, "price": prices.get(pk), **stored.details}))
    )
