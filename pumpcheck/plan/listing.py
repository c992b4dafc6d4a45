"""A utility's plan: which of its measures count, for how much, and in which order."""

import copy
import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from datetime import date

from pumpcheck.accounts.models import Utility
from pumpcheck.core.units import PERCENT
from pumpcheck.plan.core import best_set, standings
from pumpcheck.plan.lines import Group, PlanLine, Proof, group_of
from pumpcheck.plan.models import Measure, State
from pumpcheck.plan.sources import Flag, Sources
from pumpcheck.plan.stored_verification import Verification
from pumpcheck.plan.successive_savings import successive_savings
from pumpcheck.readings.meters import Meters
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.pump_study.core.inputs import PumpStudyTables

SAME_READINGS = 0.002


class Plan:
    """Always of whole utilities, since a network's measures bear on several stations."""

    def __init__(self, utilities: Sequence[Utility]) -> None:
        tables = TableVersion.active().load(PumpStudyTables)
        self.constants, self._programme = tables.audit_constants, tables.subsidy_programme
        self._rate = self.constants.discount_rate_pct / PERCENT
        measures = list(
            Measure.objects.filter(utility__in=utilities)
            .select_related("pump__station", "station")
            .defer(*_NOT_NEEDED)
            .order_by("pk")
        )
        self.sources = Sources(utilities, measures)
        self._by_key = {measure.pk: self._line_of(measure) for measure in measures}
        self.lines = list(self._by_key.values())
        self._weigh_verifications()
        self._flag_measures()
        self._settle()
        self._place_flagged_proposals()
        self.lines.sort(key=_worth_doing, reverse=True)

    def group(self, *groups: Group) -> list[PlanLine]:
        return [line for line in self.lines if line.group in groups]

    def counted(self, *groups: Group) -> list[PlanLine]:
        """Without those that only stand there to show their flag."""
        return [line for line in self.group(*groups) if line.counts]

    def line(self, measure: Measure) -> PlanLine:
        return self._by_key[measure.pk]

    def about(self, pumps: Collection[int]) -> "Plan":
        """The lines that touch these pumps, each as it counts in the whole plan."""
        part = copy.copy(self)
        part.lines = [
            line
            for line in self.lines
            if any(pump in pumps for pump in (line.measure.pump_id, *line.pumps))
        ]
        return part

    def alternatives_to(self, measure: Measure) -> list[PlanLine]:
        own = self.line(measure).entry()
        return [
            line
            for line in self.lines
            if line.takes_part
            and line.measure.pk != measure.pk
            and (other := line.entry()).choice == own.choice
            and other.overlaps(own)
        ]

    def committed(self, currency: str) -> float:
        """The own costs of what is approved or ordered, which a budget must pay first."""
        return sum(
            line.measure.own_cost or 0
            for line in self.counted("under_way")
            if line.measure.currency == currency and not line.measure.is_carried_out
        )

    def within(self, budget: float, currency: str) -> Sequence[PlanLine]:
        """The best set of proposals for what is left of a budget, each with what it adds."""
        taking_part = [line for line in self.lines if line.standing]
        chosen = best_set(
            [
                line.entry()
                for line in taking_part
                if line.measure.currency == currency and not line.is_decided
            ],
            {line.measure.pk: line.standing for line in taking_part if line.standing},
            max(budget - self.committed(currency), 0),
        )
        taken = [line for line in taking_part if line.is_decided or line.measure.pk in chosen]
        found = standings([line.entry() for line in taken], self._rate)
        return [
            replace(line, standing=standing, rival=self._rival(standing.rival))
            for line in taken
            if (standing := found[line.measure.pk]).kind == "worthwhile"
        ]

    def may_be_funded(self, measure: Measure) -> bool:
        return self._programme.may_fund(measure.investment, measure.saving_cost_a)

    def _line_of(self, measure: Measure) -> PlanLine:
        touches = self.sources.touched_by(measure)
        return PlanLine(
            measure=measure,
            source=self.sources.of(measure),
            touches=touches,
            use_kwh_a=self.sources.use_kwh_a(touches),
            discount_rate=self._rate,
            saving_kwh_a=measure.saving_kwh_a,
            saving_cost_a=measure.saving_cost_a,
        )

    def _weigh_verifications(self) -> None:
        """A measure for a whole station has a verification of its own, and a pump has a series."""
        series: dict[Hashable, list[PlanLine]] = defaultdict(list)
        for line in self.lines:
            if line.measure.is_carried_out:
                key = line.touches if line.measure.pump_id else line.measure.pk
                series[key].append(line)
        for lines in series.values():
            lines.sort(key=lambda line: line.measure.done_on or date.min)
            for line in lines:
                line.proof = self._proof(line.measure, [other.measure for other in lines])
            for line in lines:
                if line.proof == "not_proven":
                    line.saving_kwh_a = line.saving_cost_a = 0.0
            if proven := [line for line in lines if line.is_achieved]:
                _credit(proven)

    def _proof(self, measure: Measure, on_its_pump: Sequence[Measure]) -> Proof | None:
        verified, checks = measure.verified, self.sources.checks
        if not (verified and measure.done_on):
            return None
        includes_another = any(
            other.state == State.DONE
            and measure.done_on < (other.done_on or date.min) < verified.after_on
            for other in on_its_pump
        )
        rests_on = (measure.compared_audit_id, measure.after_audit_id)
        if includes_another or not all(map(checks.holds, rests_on)) or _meters_differ(verified):
            return "in_doubt"
        if not verified.achieved.is_certain:
            return "not_proven"
        return "saving" if verified.achieved.saving_kwh_a > 0 else "loss"

    def _flag_measures(self) -> None:
        undecided = {
            (line.measure.source_id, line.measure.source_key): line
            for line in self.lines
            if not line.is_decided
        }
        for line in self.lines:
            measure, source = line.measure, line.source
            is_promised = line.is_decided and line.proof in (None, "in_doubt")
            if source and is_promised:
                self._follow_the_volume(line)
            line.flag = _flag_of(line)
            if source and source.replaced_by and line.is_decided and _is_open_to_news(line):
                newer = undecided.get((source.replaced_by.key, measure.source_key))
                line.successor = newer.measure if newer else None
                if newer and line.takes_part:
                    newer.renews = measure

    def _follow_the_volume(self, line: PlanLine) -> None:
        """A promise is so much for each cubic metre, so it shrinks with the pump's hours."""
        check, pump = line.measure.before_audit_id, line.measure.pump_id
        if check and pump and self.sources.checks.has_pump_changed(check, pump):
            share = self.sources.checks.volume_left(check, pump)
            line.saving_kwh_a *= share
            line.saving_cost_a = line.saving_cost_a and share * line.saving_cost_a

    def _settle(self) -> None:
        entries = [line.entry() for line in self.lines if line.takes_part]
        for key, standing in standings(entries, self._rate).items():
            line = self._by_key[key]
            line.standing, line.rival = standing, self._rival(standing.rival)

    def _place_flagged_proposals(self) -> None:
        """Until another study speaks in their place, they stay where they stood."""
        entries = [
            replace(
                line.entry(),
                touches=frozenset({line.measure.source_id or line.measure.pk}),
                use_kwh_a=None,
            )
            for line in self.lines
            if line.flag not in (None, "amended")
            and not (line.is_shelved or line.renews or (line.source and line.source.replaced_by))
        ]
        for key, standing in standings(entries, self._rate).items():
            self._by_key[key].stood_in = group_of(standing)

    def _rival(self, key: int | None) -> Measure | None:
        return self._by_key[key].measure if key else None


_NOT_NEEDED = (
    *(f"pump__{name}" for name in ("nameplate", "curve", "units", "former_names", "listed")),
    "before",
    "instructions",
)


def _meters_differ(verified: Verification) -> bool:
    """A reading that it used has been corrected, or has turned out to be a slip."""
    periods = list(filter(None, (verified.metered_before, verified.metered_after)))
    meters = Meters(verified.metered_plants) if periods else None
    return any(
        not (now := meters and meters.between(then.since, then.until))
        or not math.isclose(now.kwh_m3, then.kwh_m3, rel_tol=SAME_READINGS)
        for then in periods
    )


def _credit(proven: Sequence[PlanLine]) -> None:
    steps = [
        (line.measure.done_on, verified)
        for line in proven
        if line.measure.done_on and (verified := line.measure.verified)
    ]
    savings = successive_savings(steps)
    for line, (_done_on, verified), saving_kwh_a in zip(proven, steps, savings, strict=True):
        share = saving_kwh_a / verified.achieved.saving_kwh_a
        line.saving_kwh_a = saving_kwh_a
        line.saving_cost_a = verified.saving_cost_a and share * verified.saving_cost_a


def _flag_of(line: PlanLine) -> Flag | None:
    flag = line.source.flag if line.source else None
    if line.measure.is_carried_out:
        # Newer readings are what it is waiting for.
        is_sequel = flag in ("newer_study", "station_study") and (
            line.proof or not _is_open_to_news(line)
        )
        return None if is_sequel or flag == "newer_check" else flag
    is_too_large = line.use_kwh_a is not None and line.saving_kwh_a > line.use_kwh_a
    stays = flag in (None, "amended") or (line.is_decided and flag != "withdrawn")
    return "exceeds_use" if is_too_large and stays else flag


def _is_open_to_news(line: PlanLine) -> bool:
    """A study from after a measure was carried out proposes a further one, not the same again."""
    if not (line.source and (newer := line.source.replaced_by)):
        return False
    is_same_report = newer.first_issued_at == line.source.first_issued_at
    return is_same_report or line.done_on is None or newer.based_on <= line.done_on


def _worth_doing(line: PlanLine) -> tuple[float, float, int]:
    value = line.standing.net_present_value if line.standing else None
    if value is None:
        value = line.worth.net_present_value
    return value or 0, line.saving_cost_a or line.saving_kwh_a, -line.measure.pk


def plan_around(measure: Measure) -> Plan:
    return Plan([measure.utility])
