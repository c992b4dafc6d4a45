"""The values of a reading that someone corrects, and the head that someone types."""

from dataclasses import dataclass
from typing import Annotated, Literal

from django.utils.translation import gettext_lazy as _

from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.readings.core.rows import COUNTERS, LIMITS
from pumpcheck.readings.wording import LABELS, RESTARTS

Head = Annotated[float, LIMITS["head_m"]]


@dataclass(frozen=True, kw_only=True)
class ReadingValues:
    energy_kwh: Annotated[float, LIMITS["energy_kwh"]] | None = None
    night_kwh: Annotated[float, LIMITS["night_kwh"]] | None = None
    volume_m3: Annotated[float, LIMITS["volume_m3"]] | None = None
    hours_h: Annotated[float, LIMITS["hours_h"]] | None = None
    head_m: Head | None = None
    factor: Annotated[float, LIMITS["factor"]] | None = None
    restart: Literal["exchanged", "ran_over"] | None = None
    old_meter_end: Annotated[float, LIMITS["old_meter_end"]] | None = None
    is_struck_out: bool = False


@dataclass(frozen=True, kw_only=True)
class TypedHead:
    head_m: Head | None = None


_LABELS = {name: Label(text) for name, text in LABELS.items()} | {
    "factor": Label(LABELS["factor"], _("It holds for the later readings too.")),
    "restart": Label(LABELS["restart"], choices=RESTARTS),
    "old_meter_end": Label(LABELS["old_meter_end"], _("With it, this interval counts.")),
    "is_struck_out": Label(
        _("Strike this reading out"), _("For a wrong date or a wrong pump. It stays on record.")
    ),
}
_OF_SUMS = [*map(Item, COUNTERS), Item("head_m"), Item("factor")]
_OF_COUNTERS = [
    *_OF_SUMS,
    Item("restart", width="full"),
    Item("old_meter_end", {"restart": "exchanged"}),
]


def reading_layout(*, holds_sums: bool) -> Layout:
    items = [*(_OF_SUMS if holds_sums else _OF_COUNTERS), Item("is_struck_out", width="full")]
    title = _("Sums of the period") if holds_sums else _("Counters")
    return Layout(
        input_type=ReadingValues, sections=[Section("values", title, items)], labels=_LABELS
    )


HEAD_LAYOUT = Layout(
    input_type=TypedHead,
    sections=[Section("head", LABELS["head_m"], [Item("head_m")])],
    labels={
        "head_m": Label(
            LABELS["head_m"],
            _("Empty to take it from the last coarse check, or from the readings."),
        )
    },
)
