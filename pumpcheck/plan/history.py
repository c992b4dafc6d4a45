"""Who changed what on a measure, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.plan.editing import LABELS
from pumpcheck.plan.models import Measure, State, in_active_language
from pumpcheck.reports.numbers import MISSING, day, exact, labelled

_TOLD = {
    "state": gettext_lazy("State"),
    "titles": LABELS["title"].text,
    **{name: label.text for name, label in LABELS.items() if name != "title"},
    "done_on": gettext_lazy("Carried out on"),
    "verification": gettext_lazy("Verified saving"),
}


@dataclass(frozen=True)
class Change:
    when: datetime
    who: str
    what: list[str]


def changes_to(measure: Measure) -> Iterator[Change]:
    """The newest first."""
    versions = list(measure.history.select_related("history_user").order_by("-history_id"))
    for new, old in pairwise(versions):
        what = [
            f"{label}: {_written(name, getattr(old, name))} → {_written(name, getattr(new, name))}"
            for name, label in _TOLD.items()
            if getattr(old, name) != getattr(new, name)
        ]
        if new.source_id != old.source_id:
            what.append(_("Now from another report or revision"))
        if new.history_change_reason:
            what.append(labelled(_("Undone"), new.history_change_reason))
        if what:
            yield Change(new.history_date, str(new.history_user or MISSING), what)
    for first in versions[-1:]:  # an earlier release may have lost them all
        origin = _("Proposed by a study") if first.source_id else _("Added by hand")
        yield Change(first.history_date, str(first.history_user or MISSING), [origin])


def _written(name: str, value: Any) -> str:
    if value is None or value == "":
        return MISSING
    if name == "state":
        return str(State(value).label)
    if name == "titles":
        return in_active_language(value)
    if name == "verification":
        return exact(round(value["achieved"]["saving_kwh_a"]))
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, date):
        return day(value)
    return exact(round(value, 2)) if isinstance(value, float) else str(value)
