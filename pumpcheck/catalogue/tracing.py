"""Reading a curve off a picture: the server draws the page, and turns the taps into points."""

import uuid
from dataclasses import dataclass
from typing import Annotated, Literal

import msgspec
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, within_reach
from pumpcheck.core.fields import Field, InvalidInputError, Limits, refusal
from pumpcheck.core.tracing import Axis, Place, traced_points
from pumpcheck.intake.entries import flattened
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.pdf_pages import is_pdf, page_as_jpeg
from pumpcheck.intake.problems import explain
from pumpcheck.intake.typed_units import FLOWS, HEADS, Sizes
from pumpcheck.intake.values import read_value
from pumpcheck.plants.curves import MOST_POINTS
from pumpcheck.plants.data_sheets import read_data_sheet
from pumpcheck.plants.models import DataSheet
from pumpcheck.records.views import posted_count

PROBLEM_TEXTS = {
    "marks_coincide": _(
        "The two marks of an axis coincide, or have the same value. Choose two that lie far apart."
    ),
    "axes_parallel": _("The marks of both axes run the same way. Tap those of the upright axis."),
    "too_few_taps": _("Tap three or more points on each curve."),
    "tap_outside": _("A point lies below zero. Check the values at the marks."),
    "taps_coincide": _("Two points have the same flow. Take one back."),
    "required": _("Enter the value at each mark."),
}
_VALUE = Field("", "number", required=True, limits=Limits("", 0, 1e6))
Taps = Annotated[list[Place], msgspec.Meta(max_length=MOST_POINTS)]


@dataclass(frozen=True)
class TappedAxis:
    places: tuple[Place, Place]
    values: tuple[str, str]
    unit: str = ""

    def read(self, sizes: Sizes) -> Axis:
        if not all(text.strip() for text in self.values):
            raise refusal("", "required")
        first, second = (sizes.get(self.unit, 1) * read_value(_VALUE, text) for text in self.values)
        return Axis(self.places, (first, second))


@dataclass(frozen=True)
class Tapped:
    flow: TappedAxis
    head: TappedAxis
    head_curve: Taps
    second_is: Literal["power_kw", "efficiency_pct"]
    second_curve: Taps
    second: TappedAxis | None = None


@for_engineers
@require_POST
def picture(request: Request) -> HttpResponse:
    """Of a stored data sheet, or of an upload, which is not kept."""
    try:
        if upload := request.FILES.get("file"):
            content = read_data_sheet(upload)
        else:
            with _stored_sheet(request).file.open("rb") as file:
                content = file.read()
        if is_pdf(content):
            content = page_as_jpeg(content, posted_count(request, "page") or 1)
    except FileError as error:
        return _refused(str(error))
    return HttpResponse(content, content_type="image/jpeg")


def _stored_sheet(request: Request) -> DataSheet:
    try:
        key = uuid.UUID(request.POST.get("sheet", ""))
    except ValueError:
        raise FileError("missing") from None
    sheets = within_reach(request.user, DataSheet.objects.all(), "pump__station__utility")
    return get_object_or_404(sheets, pk=key)


@for_engineers
@require_POST
def points(request: Request) -> HttpResponse:
    """As a form's entries. The form then judges whether they make a pump's curve."""
    try:
        taps = msgspec.json.decode(request.POST.get("taps", ""), type=Tapped)
        found = traced_points(
            taps.flow.read(FLOWS),
            taps.head.read(HEADS),
            taps.head_curve,
            taps.second.read({}) if taps.second else None,
            taps.second_curve,
            taps.second_is,
        )
    except msgspec.DecodeError:
        return _refused(str(PROBLEM_TEXTS["too_few_taps"]))
    except InvalidInputError as error:
        return _refused(explain(error.problems[0], PROBLEM_TEXTS))
    rounded = [{name: float(f"{value:.4g}") for name, value in each.items()} for each in found]
    return JsonResponse(dict(flattened({"curve": rounded})))


def _refused(cause: str) -> HttpResponse:
    return HttpResponse(cause, content_type="text/plain; charset=utf-8", status=422)
