"""A measure's way from proposed to done, and back."""

import copy
import hashlib
import json
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import User
from pumpcheck.plan.baselines import note_baselines
from pumpcheck.plan.lines import PlanLine
from pumpcheck.plan.listing import Plan, plan_around
from pumpcheck.plan.models import COSTS, Measure, State
from pumpcheck.plan.proposing import lock_plan, take_figures
from pumpcheck.plan.wording import remark_on
from pumpcheck.readings.models import station_of
from pumpcheck.reports.numbers import day

# A measure becomes verified by a verification alone, and goes back by `undo`.
NEXT_STATES: dict[str, tuple[State, ...]] = {
    State.PROPOSED: (State.APPROVED, State.DROPPED),
    State.APPROVED: (State.ORDERED, State.DONE, State.DROPPED),
    State.ORDERED: (State.DONE, State.DROPPED),
    State.DONE: (State.DROPPED,),
    State.VERIFIED: (),
    State.DROPPED: (),
}
LONGEST_REASON = 100
_SHOWN = ("state", "done_on", "titles", "saving_kwh_a", "saving_cost_a", "verification", *COSTS)


class DecisionError(Exception):
    """The message is for the user."""


def lock(measure: Measure) -> None:
    lock_plan(measure.utility_id)
    measure.refresh_from_db()


def as_seen(line: PlanLine) -> str:
    """Stand for the state and the figures on a measure's page."""
    figures = [
        [getattr(each, name) for name in _SHOWN] for each in (line.measure, line.successor) if each
    ]
    shown = [figures, line.flag, line.share, line.saving_kwh_a]
    return hashlib.sha256(json.dumps(shown, sort_keys=True, default=str).encode()).hexdigest()


def refuse_if_changed(measure: Measure, seen: str) -> None:
    """Call this in the transaction that takes the step."""
    lock(measure)
    if seen != as_seen(plan_around(measure).line(measure)):
        raise DecisionError(
            _("This measure has changed since you opened it. Nothing was saved. Look at it again.")
        )


@transaction.atomic
def decide(measure: Measure, state: str, user: User, *, done_on: date | None = None) -> None:
    lock(measure)
    if state not in NEXT_STATES[measure.state]:
        raise _no_such_step(measure)
    if state == State.APPROVED:
        _refuse_if_ruled_out(measure)
    if state == State.DONE:
        assert done_on is not None
        _refuse_if_too_early(measure, done_on)
    measure.state, measure.done_on = state, done_on if state == State.DONE else None
    measure.save_by(user)
    note_baselines(station_of(measure.where))


@transaction.atomic
def undo(measure: Measure, user: User, reason: str) -> None:
    """Take back the last step. All that it held stays in the history."""
    lock(measure)
    if measure.state == State.PROPOSED:
        raise _no_such_step(measure)
    if not reason:
        raise DecisionError(_("Say why the step is undone."))
    state, done_on = state_before(measure)
    if measure.state == State.DROPPED and state in (State.APPROVED, State.ORDERED):
        _refuse_beside_an_alternative(measure, plan_around(measure))
    measure.state, measure.done_on = state, done_on
    measure.verification = measure.compared_audit_id = measure.after_audit_id = None
    measure.save_by(user, reason[:LONGEST_REASON])
    note_baselines(station_of(measure.where))


def state_before(measure: Measure) -> tuple[State, date | None]:
    """With its day of completion. Ordering may have been skipped."""
    if measure.state == State.VERIFIED:
        return State.DONE, measure.done_on
    leading_here = [state for state, onward in NEXT_STATES.items() if measure.state in onward]
    last = measure.history.filter(state__in=leading_here).order_by("history_id").last()
    return (State(last.state), last.done_on) if last else (State(leading_here[0]), None)


def _no_such_step(measure: Measure) -> DecisionError:
    text = _("The measure is now “{state}”, and cannot take this step.")
    return DecisionError(text.format(state=measure.get_state_display()))


def _refuse_if_too_early(measure: Measure, done_on: date) -> None:
    if measure.source_id and measure.before and done_on < measure.based_on:
        text = _(
            "Its figures describe the plant as it was on {date}. It cannot have been carried out "
            "before that."
        )
        raise DecisionError(text.format(date=day(measure.based_on)))


def _refuse_if_ruled_out(measure: Measure) -> None:
    plan = plan_around(measure)
    if not (line := plan.line(measure)).takes_part:
        raise DecisionError(" ".join([remark_on(line), _("It cannot be approved.")]))
    _refuse_beside_an_alternative(measure, plan)


def _refuse_beside_an_alternative(measure: Measure, plan: Plan) -> None:
    """One that is carried out cannot be taken back, so the other counts for what it adds."""
    for line in plan.alternatives_to(measure):
        is_pending = line.is_decided and not line.measure.is_carried_out
        if is_pending and line.entry().excludes(plan.line(measure).entry()):
            text = _(
                "“{measure}” is decided already, and the two exclude each other. Drop that one "
                "first."
            )
            raise DecisionError(text.format(measure=line.measure.title))


@transaction.atomic
def take_new_figures(measure: Measure, user: User) -> None:
    """The two trade their figures: the decision stays, and the outdated ones stay on record."""
    lock(measure)
    found = plan_around(measure).line(measure).successor
    if found is None:
        raise DecisionError(_("There are no newer figures for this measure."))
    successor, outdated = Measure.objects.get(pk=found.pk), copy.copy(measure)
    take_figures(measure, successor)
    measure.edited = sorted({*measure.edited, *successor.edited})
    take_figures(successor, outdated)
    # Its report may name only one measure by this key.
    Measure.objects.filter(pk=measure.pk).update(source_id=None)
    successor.save_by(user)
    measure.save_by(user)
