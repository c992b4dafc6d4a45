"""The state just before a measure, and the checks that may show the one after it."""

import uuid
from datetime import date
from functools import cached_property
from typing import NamedTuple

from pumpcheck.core.verification import PumpingState
from pumpcheck.plan.models import CARRIED_OUT, Measure
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import (
    in_force,
    in_order_of_measuring,
    measured_on,
    measuring_order,
    pumping_state,
)


class StateBefore(NamedTuple):
    on: date
    state: PumpingState
    # The coarse check that it stands and falls with.
    check: uuid.UUID | None


class Surroundings:
    """Of a measure that is carried out."""

    def __init__(self, measure: Measure) -> None:
        assert measure.done_on is not None
        self.measure, self.done_on = measure, measure.done_on
        self._others: list[Measure] = []
        if not measure.stands_apart:
            others = measure.where.measures.filter(state__in=CARRIED_OUT, stands_apart=False)
            self._others = list(others.exclude(pk=measure.pk).order_by("done_on"))
        self.next_measure = next(
            (other for other in self._others if (other.done_on or date.min) > self.done_on), None
        )

    @property
    def last_done_before(self) -> date | None:
        days = (other.done_on for other in self._others if other.done_on)
        return max((day for day in days if day < self.done_on), default=None)

    @property
    def one_duty_tells(self) -> bool:
        measure = self.measure
        return bool(measure.pump) and (measure.one_duty_tells or not measure.source_id)

    @property
    def later_checks(self) -> list[Audit]:
        """Those after it and before the pump's next measure, the earliest first."""
        return [
            audit
            for audit in self._checks
            if not _precedes(audit, self.measure)
            and (self.next_measure is None or _precedes(audit, self.next_measure))
        ]

    @cached_property
    def before(self) -> StateBefore | None:
        """The last that is known, so that it is not credited with an earlier measure's saving."""
        measure = self.measure
        known = [
            StateBefore(measured_on(audit), state, audit.pk)
            for audit in reversed(self._checks)
            if _precedes(audit, measure) and (state := pumping_state(audit))
        ]
        if not self.one_duty_tells and (frozen := measure.state_before):
            known.append(StateBefore(measure.based_on, frozen, measure.before_audit_id))
        known += [
            StateBefore(verified.after_on, verified.after, None)
            for other in self._others
            if (verified := other.verified) and not other.after_audit_id
            if verified.after_on <= self.done_on
        ]
        return max(known, key=lambda before: before.on, default=None)

    @cached_property
    def _checks(self) -> list[Audit]:
        if not (self.measure.pump and self.one_duty_tells):
            return []
        audits = in_order_of_measuring(in_force(self.measure.pump.audits.all()))
        return [audit for audit in audits if pumping_state(audit)]


def _precedes(audit: Audit, measure: Measure) -> bool:
    """On the day of completion, only the check that the measure rests on came before it."""
    if measured_on(audit) != measure.done_on:
        return measured_on(audit) < (measure.done_on or date.min)
    basis = Audit.objects.filter(pk__in=[measure.before_audit_id]).first()
    return basis is not None and measuring_order(audit) <= measuring_order(basis)
