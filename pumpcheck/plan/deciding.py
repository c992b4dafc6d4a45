"""A measure's way from proposed to done, and who changed what on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.accounts.models import User, Utility
from pumpcheck.plan.editing import LABELS
from pumpcheck.plan.listing import plan_around
from pumpcheck.plan.models import DECIDED, Measure, State, in_active_language
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.reports.numbers import MISSING, day, exact

# A measure becomes verified by a verification alone.
NEXT_STATES: dict[str, tuple[State, ...]] = {
    State.PROPOSED: (State.APPROVED, State.DROPPED),
    State.APPROVED: (State.ORDERED, State.DONE, State.PROPOSED, State.DROPPED),
    State.ORDERED: (State.DONE, State.APPROVED, State.DROPPED),
    State.DONE: (State.ORDERED, State.DROPPED),
    State.VERIFIED: (),
    State.DROPPED: (State.PROPOSED,),
}
# What a measure takes from its successor in a corrected report.
_FROM_THE_REPORT = (
    "source_id",
    "titles",
    "instructions",
    "saving_kwh_a",
    "saving_kwh_a_low",
    "saving_kwh_a_high",
    "saving_cost_a",
    "before",
    "based_on",
    "before_audit_id",
    "one_duty_tells",
    "shifts_hours",
)

_TOLD = {
    "state": gettext_lazy("State"),
    "titles": LABELS["title"].text,
    **{name: label.text for name, label in LABELS.items() if name != "title"},
    "done_on": gettext_lazy("Carried out on"),
    "verification": gettext_lazy("Verified saving"),
}


class DecisionError(Exception):
    """The message is for the user."""


def lock(measure: Measure) -> None:
    """The whole utility, so that two people cannot approve two alternatives at once."""
    Utility.objects.select_for_update().get(pk=measure.utility_id)
    measure.refresh_from_db()


@transaction.atomic
def decide(measure: Measure, state: str, user: User, *, done_on: date | None = None) -> None:
    lock(measure)
    if state == measure.state:
        return
    if state not in NEXT_STATES[measure.state]:
        text = _("The measure is now “{state}”, and cannot take this step.")
        raise DecisionError(text.format(state=measure.get_state_display()))
    if state in DECIDED and measure.state not in DECIDED:
        _refuse_if_ruled_out(measure)
    measure.done_on = (done_on or timezone.localdate()) if state == State.DONE else None
    if measure.done_on and measure.before and measure.done_on < measure.based_on:
        text = _(
            "Its figures describe the plant as it was on {date}. It cannot have been carried out "
            "before that."
        )
        raise DecisionError(text.format(date=day(measure.based_on)))
    measure.state = state
    measure.save_by(user)


def _refuse_if_ruled_out(measure: Measure) -> None:
    plan = plan_around(measure)
    if not plan.line(measure).takes_part:
        raise DecisionError(
            _("Its report is no longer in force, or its plant is retired. It cannot be approved.")
        )
    for line in plan.alternatives_to(measure):
        if line.measure.state in DECIDED:
            text = _(
                "“{measure}” is decided already, and the two exclude each other. Drop that one "
                "first."
            )
            raise DecisionError(text.format(measure=line.measure.title))


def successor_of(measure: Measure) -> Measure | None:
    """The same proposal in the newest revision of its report."""
    if not measure.source_id:
        return None
    newest = (
        PROPOSING_TOOLS[measure.source_tool].records().get(pk=measure.source_id).newest_issued()
    )
    if newest.pk == measure.source_id or newest.is_withdrawn:
        return None
    return Measure.objects.filter(
        source_id=newest.pk, source_key=measure.source_key, state=State.PROPOSED
    ).first()


@transaction.atomic
def take_new_figures(measure: Measure, user: User) -> None:
    """The two trade their figures: the decision stays, and the outdated ones stay on record."""
    lock(measure)
    successor = successor_of(measure)
    if successor is None or measure.state not in (State.APPROVED, State.ORDERED, State.DONE):
        raise DecisionError(_("There are no newer figures for this measure."))
    # Its report may name only one measure by this key.
    Measure.objects.filter(pk=measure.pk).update(source_id=None)
    for name in _FROM_THE_REPORT:
        old, new = getattr(measure, name), getattr(successor, name)
        setattr(measure, name, new)
        setattr(successor, name, old)
    successor.save_by(user)
    measure.save_by(user)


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
            what.append(_("Now from another revision of its report"))
        if what:
            yield Change(new.history_date, str(new.history_user or MISSING), what)
    first = versions[-1]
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
