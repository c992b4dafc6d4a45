"""What the engineer may add to the utility's report. It is complete without any of it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import Limits, MaxLength, Name
from pumpcheck.intake.layout import Item, Label, Layout, Section

Prose = Annotated[str, MaxLength(10_000)]
# A browser can send only so many fields at once.
MOST_STATION_TEXTS = 1000


@dataclass(frozen=True, kw_only=True)
class StationText:
    key: Annotated[int, Limits("", 0, 1e15)]
    text: Prose = ""


@dataclass(frozen=True, kw_only=True)
class CommissionInput:
    utility: Name
    currency: Annotated[str, MaxLength(3)]
    title: Name = ""
    summary: Prose = ""
    instruments: Prose = ""
    with_annexes: bool = False
    stations: tuple[StationText, ...] = ()


_LABELS = {
    "title": Label(_("Title"), _("Empty for “Energy analysis of the pumps”.")),
    "summary": Label(_("Your summary"), _("It opens the report, before the figures.")),
    "instruments": Label(_("Your instruments"), _("Makes, types and calibration, as you see fit.")),
    "with_annexes": Label(_("Append the single reports")),
}
_PROBLEM_TEXTS = {
    "field_gone": _(
        "This text was for a station that has been deleted. It is dropped with your next change: "
        "{text}"
    )
}


@lru_cache(maxsize=16)
def layout_of(stations: tuple[tuple[int, str], ...]) -> Layout:
    texts = {f"stations.{key}.text": Label(name) for key, name in stations}
    return Layout(
        input_type=CommissionInput,
        labels=_LABELS | texts,
        problem_texts=_PROBLEM_TEXTS,
        sections=[
            Section(
                "summary",
                _("Summary"),
                [Item(name, width="full") for name in ("title", "summary", "with_annexes")],
            ),
            Section(
                "stations",
                _("Your text on each station"),
                [Item(name, width="full") for name in texts],
                folds="empty",
            ),
            Section(
                "method",
                _("Instruments and method"),
                [Item("instruments", width="full")],
                folds="empty",
            ),
        ],
    )
