import uuid

import msgspec
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import (
    Request,
    for_engineers,
    named_utility,
    utilities_of,
    visible_records,
)
from pumpcheck.accounts.search import has_words, typed_search
from pumpcheck.intake.entries import as_typed
from pumpcheck.plants.tariffs import mean_price_of
from pumpcheck.records.drafts import copy_as_draft, lock
from pumpcheck.records.views import record_or_404, to_new_draft
from sizing.core.result import BoosterResult
from sizing.models import Sizing
from sizing.tool import SIZING
from sizing.variants import MOST_VARIANTS, side_by_side

SIZINGS_PER_PAGE = 50


def sizings(request: Request) -> HttpResponse:
    found = visible_records(request.user, SIZING.records()).filter(correction__issued_at=None)
    query = typed_search(request.GET.get("q", ""))
    found = found.filter(has_words(query, "entries__name", "utility__name"))
    paginator = Paginator(found.order_by("-changed_at"), SIZINGS_PER_PAGE)
    page = paginator.get_page(request.GET.get("page"))
    rows = [
        (
            sizing,
            sizing.results and SIZING.outcome(msgspec.convert(sizing.results, BoosterResult)),
        )
        for sizing in page
    ]
    context = {"page": page, "rows": rows, "query": query, "utilities": utilities_of(request.user)}
    return render(request, "sizing/list.html", context)


@for_engineers
@require_POST
def start(request: Request) -> HttpResponse:
    if (utility := named_utility(request.user, request.POST.get("utility"))) is None:
        return redirect("sizing:list")
    price = mean_price_of(utility)
    entries = {"price_per_kwh": as_typed(price)} if price else {}
    values = {"utility": utility, "changed_by": request.user, "entries": entries}
    return to_new_draft(request, SIZING, lambda key: Sizing.objects.create(id=key, **values))


@for_engineers
@require_POST
def copy(request: Request, pk: uuid.UUID) -> HttpResponse:
    original = record_or_404(request, SIZING, pk)
    entries = SIZING.entries_in(original.utility.currency, original) | {
        "name": _("{name}, variant").format(name=str(original)[:85])
    }
    return to_new_draft(
        request,
        SIZING,
        lambda key: copy_as_draft(
            SIZING, original, request.user, id=key, entries=entries, family=original.family_key
        ),
    )


@for_engineers
@require_POST
def move(request: Request, pk: uuid.UUID) -> HttpResponse:
    """Only a first draft moves, since a report belongs to the utility that it was issued for."""
    sizing, utility = (
        record_or_404(request, SIZING, pk),
        named_utility(request.user, request.POST.get("utility")),
    )
    with transaction.atomic():
        lock(sizing)
        if utility and not (sizing.is_issued or sizing.corrects):
            entries = SIZING.entries_in(utility.currency, sizing)
            sizing.stored.update(
                utility=utility,
                entries=entries,
                edit_count=sizing.edit_count + (entries != sizing.entries),
            )
            messages.success(request, _("Moved to {utility}.").format(utility=utility))
    return redirect(sizing.url("edit"))


def compare(request: Request, pk: uuid.UUID) -> HttpResponse:
    """This sizing beside others of its utility. Its own variants come first."""
    sizing = record_or_404(request, SIZING, pk)
    others = list(
        visible_records(request.user, SIZING.records())
        .filter(utility=sizing.utility, correction__issued_at=None, withdrawn_at=None)
        .exclude(pk=sizing.pk)
        .order_by("-changed_at")[:SIZINGS_PER_PAGE]
    )
    others.sort(key=lambda other: other.family_key != sizing.family_key)
    wanted = request.GET.getlist("with")
    chosen = [other for other in others if str(other.pk) in wanted] if request.GET else others[:1]
    shown = chosen[: MOST_VARIANTS - 1]
    context = {
        "breadcrumbs": [*SIZING.breadcrumbs(sizing), (str(sizing), sizing.get_absolute_url())],
        "others": others,
        "shown": shown,
        "has_too_many": len(chosen) > len(shown),
        "most": MOST_VARIANTS,
        "grids": side_by_side([sizing, *shown]),
    }
    return render(request, "sizing/compare.html", context)
