"""Verifying a measure, with a later coarse check or with two meter readings."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

import msgspec
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import User
from pumpcheck.core.fields import Limits, refusal
from pumpcheck.core.verification import MeterReadings, PumpingState, achieved
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.plan.deciding import lock
from pumpcheck.plan.models import Measure, State
from pumpcheck.plan.stored_verification import Verification
from pumpcheck.plan.verification.states import Surroundings
from pumpcheck.reports.numbers import day, significant
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.history import metered_state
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
    readings: MeterReadings | None = None
    before_kwh_m3: Annotated[float, Limits("kWh/m³", 0.002, 10)] | None = None
    lift_change_m: Annotated[float, Limits("m", -500, 500)] = 0.0


NOT_CARRIED_OUT = _("Mark it as carried out first, with the date. Then it can be verified.")
_LABELS = {
    "readings.first_on": Label(_("First reading on")),
    "readings.first_kwh": Label(_("Electricity meter, first")),
    "readings.first_m3": Label(_("Water meter, first")),
    "readings.second_on": Label(_("Second reading on")),
    "readings.second_kwh": Label(_("Electricity meter, second")),
    "readings.second_m3": Label(_("Water meter, second")),
    "readings.yearly_volume_m3": Label(
        _("Volume in a whole year"), _("Empty to scale it up from these readings.")
    ),
    "before_kwh_m3": Label(
        _("Energy per m³ before"), _("From last year’s bill and the water meter.")
    ),
    "lift_change_m": Label(
        _("The lift has grown by"),
        _("Only what changed by itself, such as a well’s level. Negative if it has shrunk."),
    ),
}
_PROBLEM_TEXTS = {
    "meter_must_rise": _("The second reading must lie above the first."),
    "period_too_short": _("The readings must lie at least {days} days apart."),
    "before_the_measure": _("Both readings must be from after the measure, so from {date} on."),
    "not_credible": _(
        "That gives {after} kWh/m³, against {before} before. Check the units, a transformer’s "
        "ratio, and that "
        "both meters count the same pumps."
    ),
    "lift_change_too_large": _("The whole head was {head_m} m. Enter only its change."),
    "after_the_next_measure": _(
        "Both readings must be from before the next measure, which was carried out on {date}."
    ),
    "not_carried_out": NOT_CARRIED_OUT,
    "check_gone": _("This check can no longer verify the measure. Choose again."),
}


def layout_for(around: Surroundings) -> Layout:
    ways = {
        str(audit.pk): _("Coarse check of {date}").format(date=day(measured_on(audit)))
        for audit in around.later_checks[:MOST_CHECKS_OFFERED]
    }
    by_meters = {"way": METERS}
    items = [Item("way", width="full")]
    items += [
        Item(name, by_meters, needed=True, width="third")
        for name in _LABELS
        if name.startswith(("readings.first", "readings.second"))
    ]
    items.append(Item("readings.yearly_volume_m3", by_meters))
    if around.before is None:
        items.append(Item("before_kwh_m3", needed=True))
    elif around.before.state.needed_head_m:
        items.append(Item("lift_change_m", rare=True))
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
        labels=_LABELS
        | {"way": Label(_("Compare with"), choices=ways | {METERS: _("Two meter readings")})},
        problem_texts=_PROBLEM_TEXTS,
    )


@transaction.atomic
def verify(measure: Measure, evidence: Evidence, way: str, user: User) -> None:
    """`way` is a check's key, or METERS. Raises InvalidInputError.

    An earlier verification stays in the measure's history.
    """
    lock(measure)
    if not measure.is_carried_out:
        raise refusal("way", "not_carried_out")
    around = Surroundings(measure)
    check = next((audit for audit in around.later_checks if str(audit.pk) == way), None)
    if (way != METERS and check is None) or not (around.before or evidence.before_kwh_m3):
        raise refusal("way", "check_gone")
    before = (
        around.before.state if around.before else PumpingState(kwh_m3=evidence.before_kwh_m3 or 0)
    )
    if abs(evidence.lift_change_m) > LARGEST_LIFT_CHANGE * (before.needed_head_m or 0):
        raise refusal(
            "lift_change_m", "lift_change_too_large", head_m=significant(before.needed_head_m)
        )
    after, after_on = _state_after(around, evidence.readings, check)
    if not CREDIBLE_RATIOS[0] <= after.kwh_m3 / before.kwh_m3 <= CREDIBLE_RATIOS[1]:
        field = "way" if check else "readings.second_kwh"
        raise refusal(
            field,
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
        before_on=around.before.on if around.before else None,
        after=after,
        after_on=after_on,
        audit_reference=check.reference if check else "",
        readings=None if check else evidence.readings,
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
    measure.compared_audit_id = around.before.check if around.before else None
    measure.after_audit_id = check.pk if check else None
    measure.save_by(user)


def _state_after(
    around: Surroundings, readings: MeterReadings | None, check: Audit | None
) -> tuple[PumpingState, date]:
    """With its last day."""
    if check and (state := pumping_state(check)):
        return state, measured_on(check)
    if readings is None:
        raise refusal("readings.first_on", "required")
    if readings.first_on < around.done_on:
        raise refusal("readings.first_on", "before_the_measure", date=day(around.done_on))
    next_on = around.next_measure.done_on if around.next_measure else None
    if next_on and readings.second_on > next_on:
        raise refusal("readings.second_on", "after_the_next_measure", date=day(next_on))
    constants = TableVersion.active().load(AuditTables).audit_constants
    return metered_state(readings, constants), readings.second_on
