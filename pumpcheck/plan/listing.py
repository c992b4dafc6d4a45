"""A plan: measures in their groups and order, with what each counts for, and the totals."""

import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from django.db.models import Q, QuerySet

from pumpcheck.core.economics import Worth, worth_of
from pumpcheck.core.units import PERCENT
from pumpcheck.plan.core import Entry, Standing, best_set, standings
from pumpcheck.plan.models import DECIDED, Measure, State
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.records.models import IN_FORCE
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import is_doubted

Flag = Literal["withdrawn", "replaced", "doubted"]
# With these a measure counts for nothing, even once it is decided.
VOIDING: tuple[Flag, ...] = ("withdrawn", "doubted")
_GRAVEST_FIRST: tuple[Flag, ...] = (*VOIDING, "replaced")


class Flags:
    def __init__(self, measures: QuerySet[Measure]) -> None:
        is_named = Q(pk__in=measures.values("before_audit_id")) | Q(
            pk__in=measures.values("after_audit_id")
        )
        reports: list[QuerySet[Any]] = [Audit.objects.filter(is_named)]
        for model in {tool.model for tool in PROPOSING_TOOLS.values()}:
            reports.append(model.objects.filter(pk__in=measures.values("source_id")))
        self._by_report: dict[uuid.UUID | None, Flag] = {
            report.pk: "withdrawn" if report.newest_issued().is_withdrawn else "replaced"
            for found in reports
            for report in found.filter(~IN_FORCE).defer("entries", "inputs", "results")
        }
        for audit in Audit.objects.filter(is_named).only("inputs", "results"):
            if self._by_report.get(audit.pk) != "withdrawn" and is_doubted(audit):
                self._by_report[audit.pk] = "doubted"

    def of(self, measure: Measure) -> Flag | None:
        """A study falls with the coarse check that it rests on."""
        flags = {
            self._by_report.get(report)
            for report in (
                measure.source_id,
                measure.before_audit_id if measure.source_id else None,
            )
        }
        return next((flag for flag in _GRAVEST_FIRST if flag in flags), None)

    def doubts_verification(self, measure: Measure) -> bool:
        return (
            measure.after_audit_id in self._by_report
            or self._by_report.get(measure.before_audit_id) in VOIDING
        )


Group = Literal["to_decide", "needs_offer", "under_way", "achieved", "set_aside"]


@dataclass(frozen=True, kw_only=True)
class PlanLine:
    measure: Measure
    flag: Flag | None
    verification_in_doubt: bool
    discount_rate: float
    # None for a measure that takes no part in the plan.
    standing: Standing | None = None
    rival: Measure | None = None

    @property
    def takes_part(self) -> bool:
        """A decision outlives its report's correction, and a proposal does not."""
        measure = self.measure
        if measure.state == State.DROPPED or self.flag in VOIDING or not measure.is_in_service:
            return False
        return self.flag is None or measure.state in DECIDED

    @property
    def needs_attention(self) -> bool:
        return self.measure.state in DECIDED and bool(self.flag or self.verification_in_doubt)

    @property
    def is_achieved(self) -> bool:
        return self.measure.state == State.VERIFIED and not self.verification_in_doubt

    @property
    def group(self) -> Group:
        kind = self.standing.kind if self.standing else None
        if kind == "decided":
            return "achieved" if self.is_achieved else "under_way"
        if kind == "worthwhile":
            return "to_decide"
        return "needs_offer" if kind == "needs_offer" else "set_aside"

    @cached_property
    def saving(self) -> tuple[float, float | None]:
        """In kWh and money a year: as measured once it is verified, and else as promised."""
        if self.is_achieved and (verified := self.measure.verified):
            return verified.achieved.saving_kwh_a, verified.saving_cost_a
        return self.measure.saving_kwh_a, self.measure.saving_cost_a

    @property
    def saving_kwh_a(self) -> float:
        return self.saving[0]

    @property
    def saving_cost_a(self) -> float | None:
        return self.saving[1]

    @property
    def share(self) -> float:
        return self.standing.share if self.standing else 0

    @cached_property
    def worth(self) -> Worth:
        """Of the measure on its own."""
        return worth_of(
            saving_kwh_a=self.saving_kwh_a,
            saving_cost_a=self.saving_cost_a,
            investment=self.measure.investment,
            subsidy=self.measure.subsidy,
            years=self.measure.life_years,
            discount_rate=self.discount_rate,
        )

    @property
    def entry(self) -> Entry:
        measure = self.measure
        station_id = measure.pump.station_id if measure.pump else measure.station_id
        # Two studies of one kind on one station answer the same question.
        choice = (
            ("pump", measure.pump_id)
            if measure.pump
            else (measure.source_tool or measure.pk, station_id)
        )
        return Entry(
            key=measure.pk,
            place=("apart", measure.pk) if measure.stands_apart else station_id,
            choice=("apart", measure.pk) if measure.stands_apart else choice,
            is_station_wide=measure.pump is None,
            is_decided=measure.state in DECIDED,
            based_on=measure.based_on,
            done_on=measure.done_on,
            saving_kwh_a=self.saving_kwh_a,
            saving_cost_a=self.saving_cost_a,
            own_cost=measure.own_cost,
            life_years=measure.life_years,
        )


@dataclass(frozen=True)
class Sums:
    """Of the lines of one currency, with overlaps taken out."""

    currency: str
    count: int
    saving_kwh_a: float
    saving_cost_a: float
    own_cost: float
    unpriced: int


def sums_of(lines: Iterable[PlanLine]) -> list[Sums]:
    by_currency: dict[str, list[PlanLine]] = {}
    for line in lines:
        by_currency.setdefault(line.measure.currency, []).append(line)
    return [
        Sums(
            currency,
            len(own),
            sum(line.share * line.saving_kwh_a for line in own),
            sum(line.share * (line.saving_cost_a or 0) for line in own),
            sum(line.measure.own_cost or 0 for line in own),
            sum(line.measure.own_cost is None for line in own),
        )
        for currency, own in sorted(by_currency.items())
    ]


class Plan:
    """Give it all the measures of a station or none, since they bear on each other."""

    def __init__(self, measures: QuerySet[Measure]) -> None:
        self.constants = TableVersion.active().load(AuditTables).audit_constants
        rate, flags = self.constants.discount_rate_pct / PERCENT, Flags(measures)
        by_key = {
            measure.pk: PlanLine(
                measure=measure,
                flag=flags.of(measure),
                verification_in_doubt=measure.state == State.VERIFIED
                and flags.doubts_verification(measure),
                discount_rate=rate,
            )
            for measure in measures.select_related("pump__station", "station").defer(
                "pump__nameplate", "pump__curve", "pump__units", "before", "instructions"
            )
        }
        self._entries = [line.entry for line in by_key.values() if line.takes_part]
        self._standings = standings(self._entries, rate)
        for key, standing in self._standings.items():
            rival = by_key[standing.rival].measure if standing.rival else None
            by_key[key] = replace(by_key[key], standing=standing, rival=rival)
        self.lines = sorted(by_key.values(), key=_worth_doing, reverse=True)

    def group(self, *groups: Group) -> list[PlanLine]:
        return [line for line in self.lines if line.group in groups]

    def line(self, measure: Measure) -> PlanLine:
        return next(line for line in self.lines if line.measure.pk == measure.pk)

    def alternatives_to(self, measure: Measure) -> list[PlanLine]:
        own = self.line(measure).entry
        return [
            line
            for line in self.lines
            if line.takes_part and line.measure.pk != measure.pk and line.entry.excludes(own)
        ]

    def within(self, budget: float, currency: str) -> Sequence[PlanLine]:
        """The best set of proposals for a budget, each with what it adds to the others."""
        proposals = {
            line.measure.pk: line
            for line in self.lines
            if line.measure.currency == currency and line.measure.state == State.PROPOSED
        }
        chosen = best_set(
            [entry for entry in self._entries if entry.key in proposals], self._standings, budget
        )
        taken = [entry for entry in self._entries if entry.is_decided or entry.key in chosen]
        found = standings(taken, self.constants.discount_rate_pct / PERCENT)
        return [
            replace(line, standing=found[key], rival=None)
            for key, line in proposals.items()
            if key in chosen
        ]


def _worth_doing(line: PlanLine) -> tuple[float, float, int]:
    value = line.standing.net_present_value if line.standing else None
    if value is None:
        value = line.worth.net_present_value
    return value or 0, line.saving_cost_a or line.saving_kwh_a, -line.measure.pk


def plan_around(measure: Measure) -> Plan:
    station_id = measure.pump.station_id if measure.pump else measure.station_id
    return Plan(Measure.objects.filter(Q(station=station_id) | Q(pump__station=station_id)))
