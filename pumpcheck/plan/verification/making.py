"""Verifying a measure, with a later coarse check or with the meter readings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated

import msgspec
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import User
from pumpcheck.core.fields import Limits, refusal
from pumpcheck.core.verification import PumpingState, achieved
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.plan.deciding import lock
from pumpcheck.plan.models import Measure, State
from pumpcheck.plan.stored_verification import Verification
from pumpcheck.plan.verification.metered import Metered, metered
from pumpcheck.plan.verification.states import StateBefore, Surroundings
from pumpcheck.reports.numbers import day, significant
from pumpcheck.reports.report import Text
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import (
    measured_on,
    pumping_state,
)

# No measure changes kWh/m³ by more. A wrong meter or a transformer's ratio does.
CREDIBLE_RATIOS = (0.25, 2.0)
LARGEST_LIFT_CHANGE = 0.5
METERS = "meters"
MOST_CHECKS_OFFERED = 3


@dataclass(frozen=True, kw_only=True)
class Evidence:
    before_kwh_m3: Annotated[float, Limits("kWh/m³", 0.002, 10)] | None = None
    lift_change_m: Annotated[float, Limits("m", -500, 500)] = 0.0


NOT_CARRIED_OUT = _("Mark it as carried out first, with the date. Then it can be verified.")
_LABELS = {
    "before_kwh_m3": Label(
        _("Energy per m³ before"), _("From last year’s bill and the water meter.")
    ),
    "lift_change_m": Label(
        _("The lift has grown by"),
        _("Only what changed by itself, such as a well’s level. Negative if it has shrunk."),
    ),
}
_PROBLEM_TEXTS = {
    "not_credible": _(
        "That gives {after} kWh/m³, against {before} before. Check the units, a transformer’s "
        "ratio, and that "
        "both meters count the same pumps."
    ),
    "lift_change_too_large": _("The whole head was {head_m} m. Enter only its change."),
    "not_carried_out": NOT_CARRIED_OUT,
    "check_gone": _("This can no longer verify the measure. Choose again."),
}


@dataclass(frozen=True, kw_only=True)
class Way:
    """One pair of states that could be compared."""

    title: Text
    before: StateBefore | None
    after: PumpingState
    after_on: date
    check: Audit | None = None
    meters: Metered | None = None


def ways_to_verify(measure: Measure) -> dict[str, Way]:
    """By a check's key, or METERS. The first is the one to offer."""
    around, ways = Surroundings(measure), {}
    for audit in around.later_checks[:MOST_CHECKS_OFFERED]:
        if state := pumping_state(audit):
            ways[str(audit.pk)] = Way(
                title=_("Coarse check of {date}").format(date=day(measured_on(audit))),
                before=around.before,
                after=state,
                after_on=measured_on(audit),
                check=audit,
            )
    if meters := metered(around):
        first, after = meters.states(TableVersion.active().load(AuditTables).audit_constants)
        before = around.before
        if first and meters.before:
            head_m = before.state.needed_head_m if before else None
            before = StateBefore(meters.before.until, replace(first, needed_head_m=head_m), None)
        ways[METERS] = Way(
            title=_("Meter readings up to {date}").format(date=day(meters.after.until)),
            before=before,
            after=after,
            after_on=meters.after.until,
            meters=meters,
        )
    return ways


def layout_for(ways: Mapping[str, Way]) -> Layout:
    items = [Item("way", width="full")]
    if lacking := [key for key, way in ways.items() if way.before is None]:
        items.append(Item("before_kwh_m3", {"way": "|".join(lacking)}, needed=True))
    if any(way.before and way.before.state.needed_head_m for way in ways.values()):
        items.append(Item("lift_change_m", rare=True))
    titles = {key: way.title for key, way in ways.items()} or {METERS: ""}
    return Layout(
        input_type=Evidence,
        sections=[
            Section(
                "evidence",
                _("After the measure"),
                items,
                rare_title=_("The water level has changed"),
            )
        ],
        labels=_LABELS | {"way": Label(_("Compare with"), choices=titles)},
        problem_texts=_PROBLEM_TEXTS,
    )


@transaction.atomic
def verify(measure: Measure, evidence: Evidence, key: str, user: User) -> None:
    """`key` names one of `ways_to_verify`. Raises InvalidInputError.

    An earlier verification stays in the measure's history.
    """
    lock(measure)
    if not measure.is_carried_out:
        raise refusal("way", "not_carried_out")
    way = ways_to_verify(measure).get(key)
    if way is None or not (way.before or evidence.before_kwh_m3):
        raise refusal("way", "check_gone")
    before = way.before.state if way.before else PumpingState(kwh_m3=evidence.before_kwh_m3 or 0)
    after, check, meters = way.after, way.check, way.meters
    if abs(evidence.lift_change_m) > LARGEST_LIFT_CHANGE * (before.needed_head_m or 0):
        raise refusal(
            "lift_change_m", "lift_change_too_large", head_m=significant(before.needed_head_m)
        )
    if not CREDIBLE_RATIOS[0] <= after.kwh_m3 / before.kwh_m3 <= CREDIBLE_RATIOS[1]:
        raise refusal(
            "way",
            "not_credible",
            after=significant(after.kwh_m3),
            before=significant(before.kwh_m3),
        )

    found = achieved(before, after, lift_change_m=evidence.lift_change_m)
    has_one_price = (
        measure.saving_cost_a is not None and measure.saving_kwh_a and not measure.shifts_hours
    )
    low, high = measure.saving_kwh_a_low, measure.saving_kwh_a_high
    verification = Verification(
        before=before,
        before_on=way.before.on if way.before else None,
        after=after,
        after_on=way.after_on,
        audit_reference=check.reference if check else "",
        metered_plants=tuple(meters.plants) if meters else (),
        metered_before=meters.before if meters else None,
        metered_after=meters.after if meters else None,
        lift_change_m=evidence.lift_change_m,
        promised_kwh_a=measure.saving_kwh_a,
        promised_band_kwh_a=None if low is None or high is None else (low, high),
        achieved=found,
        saving_cost_a=found.saving_kwh_a * (measure.saving_cost_a or 0) / measure.saving_kwh_a
        if has_one_price
        else None,
        author=user.name,
        made_on=timezone.localdate(),
    )
    measure.state, measure.verification = State.VERIFIED, msgspec.to_builtins(verification)
    measure.compared_audit_id = way.before.check if way.before else None
    measure.after_audit_id = check.pk if check else None
    measure.save_by(user)
