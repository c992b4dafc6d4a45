"""Verifying a measure, with a later coarse check or with two meter readings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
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
from pumpcheck.plan.models import DECIDED, Measure, State
from pumpcheck.plan.stored_verification import Verification
from pumpcheck.reports.numbers import day, significant
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.history import metered_state
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import (
    in_force,
    in_order_of_measuring,
    measured_on,
    pumping_state,
)

# No measure changes kWh/m³ by more. A wrong meter or a transformer's ratio does.
CREDIBLE_RATIOS = (0.25, 2.0)
LARGEST_LIFT_CHANGE = 0.5
METERS = "meters"


@dataclass(frozen=True, kw_only=True)
class Evidence:
    readings: MeterReadings | None = None
    before_kwh_m3: Annotated[float, Limits("kWh/m³", 0.002, 10)] | None = None
    lift_change_m: Annotated[float, Limits("m", -500, 500)] = 0.0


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
    "not_decided": _("Only a measure that has been approved can be verified."),
}


def later_checks(measure: Measure) -> Sequence[Audit]:
    """The plausible coarse checks of its pump since the measure, the newest first."""
    if not (measure.pump and measure.one_duty_tells):
        return []
    audits = in_order_of_measuring(in_force(measure.pump.audits.all()))
    return [
        audit
        for audit in reversed(audits)
        if measured_on(audit) >= (measure.done_on or measure.based_on)
        and measure.before_audit_id not in {revision.pk for revision in audit.revisions()}
        and pumping_state(audit)
    ]


def layout_for(measure: Measure, checks: Sequence[Audit]) -> Layout:
    ways = {
        str(audit.pk): _("Coarse check of {date}").format(date=day(measured_on(audit)))
        for audit in checks[:3]
    }
    by_meters = {"way": METERS}
    items = [Item("way", width="full")]
    items += [
        Item(name, by_meters, needed=True, width="third")
        for name in _LABELS
        if name.startswith(("readings.first", "readings.second"))
    ]
    items.append(Item("readings.yearly_volume_m3", by_meters))
    before = measure.state_before
    if before is None:
        items.append(Item("before_kwh_m3", needed=True))
    elif before.needed_head_m:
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
def verify(measure: Measure, evidence: Evidence, check: Audit | None, user: User) -> None:
    """Raises InvalidInputError. An earlier verification stays in the measure's history."""
    lock(measure)
    if measure.state not in DECIDED:
        raise refusal("way", "not_decided")
    before = measure.state_before or PumpingState(kwh_m3=evidence.before_kwh_m3 or 0)
    if abs(evidence.lift_change_m) > LARGEST_LIFT_CHANGE * (before.needed_head_m or 0):
        raise refusal(
            "lift_change_m", "lift_change_too_large", head_m=significant(before.needed_head_m)
        )
    after, since, until = _state_after(measure, evidence.readings, check)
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
        before_on=measure.based_on if measure.before else None,
        after=after,
        after_on=until,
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
    measure.verification, measure.after_audit_id = (
        msgspec.to_builtins(verification),
        check.pk if check else None,
    )
    # It was there by the day of the readings, and a study from those comes on top of it.
    measure.done_on = measure.done_on or max(since - timedelta(days=1), measure.based_on)
    measure.state = State.VERIFIED
    measure.save_by(user)


def _state_after(
    measure: Measure, readings: MeterReadings | None, check: Audit | None
) -> tuple[PumpingState, date, date]:
    """With its first and its last day."""
    if check and (state := pumping_state(check)):
        return state, measured_on(check), measured_on(check)
    if readings is None:
        raise refusal("readings.first_on", "required")
    earliest = measure.done_on or (measure.based_on if measure.before else None)
    if earliest and readings.first_on < earliest:
        raise refusal("readings.first_on", "before_the_measure", date=day(earliest))
    constants = TableVersion.active().load(AuditTables).audit_constants
    return metered_state(readings, constants), readings.first_on, readings.second_on
