"""One measure as the plan sees it, and the sums of several."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

from pumpcheck.core.economics import Worth, worth_of
from pumpcheck.plan.core import Entry, Standing
from pumpcheck.plan.models import DECIDED, Measure, State
from pumpcheck.plan.sources import Flag, Source

Group = Literal["to_decide", "needs_offer", "under_way", "achieved", "not_proven", "set_aside"]
# "in_doubt" is a verification whose readings no longer hold.
Proof = Literal["saving", "loss", "not_proven", "in_doubt"]
ONE_DAY = timedelta(days=1)


@dataclass(kw_only=True)
class PlanLine:
    measure: Measure
    source: Source | None
    touches: frozenset[Hashable]
    use_kwh_a: float | None
    discount_rate: float
    # As measured once it is proven, and else as promised.
    saving_kwh_a: float
    saving_cost_a: float | None
    flag: Flag | None = None
    proof: Proof | None = None
    # The same proposal in the study that replaces its own, and the decision that one would renew.
    successor: Measure | None = None
    renews: Measure | None = None
    # None for a measure that takes no part in the plan.
    standing: Standing | None = None
    rival: Measure | None = None
    # Where it would stand but for its flag.
    stood_in: Group = "set_aside"

    @property
    def is_decided(self) -> bool:
        return self.measure.state in DECIDED

    @property
    def is_achieved(self) -> bool:
        return self.proof in ("saving", "loss")

    @property
    def is_shelved(self) -> bool:
        return self.measure.state == State.DROPPED or not self.measure.is_in_service

    @property
    def takes_part(self) -> bool:
        if self.is_shelved or self.renews or self.proof == "not_proven":
            return False
        if self.is_achieved or self.flag in (None, "amended"):
            return True
        # A decision outlives newer figures until someone takes them, and a proposal does not.
        has_newer_figures = self.flag in ("corrected", "newer_study") and self.successor
        return self.is_decided and bool(
            has_newer_figures or self.flag in ("check_corrected", "newer_check")
        )

    @property
    def counts(self) -> bool:
        return self.standing is not None and self.group != "set_aside"

    @property
    def needs_attention(self) -> bool:
        is_flagged = self.flag not in (None, "amended") or self.proof == "in_doubt"
        return is_flagged and self.group != "set_aside"

    @property
    def group(self) -> Group:
        if self.is_shelved:
            return "set_aside"
        if self.is_decided:
            if self.proof == "not_proven":
                return "not_proven"
            return "achieved" if self.is_achieved else "under_way"
        return group_of(self.standing) if self.standing else self.stood_in

    @property
    def share(self) -> float:
        return self.standing.share if self.standing else 0

    @property
    def pumps(self) -> list[int]:
        return [plant for plant in self.touches if isinstance(plant, int)]

    @property
    def own_pumps(self) -> list[int]:
        """Those that it is the answer for: its pump, or those that its study has judged."""
        if self.measure.pump_id:
            return [self.measure.pump_id]
        return self.pumps if self.source and self.source.judges_pumps else []

    @property
    def added_saving(self) -> tuple[float, float | None]:
        """In kWh and money. A proposal brings only what it adds to the measures ahead of it."""
        share = 1 if self.is_decided else self.share or 1
        return share * self.saving_kwh_a, self.saving_cost_a and share * self.saving_cost_a

    @cached_property
    def worth(self) -> Worth:
        saving_kwh_a, saving_cost_a = self.added_saving
        upkeep_saved_a = self.measure.upkeep_saved_a
        return worth_of(
            saving_kwh_a=saving_kwh_a,
            saving_cost_a=None if saving_cost_a is None else saving_cost_a + upkeep_saved_a,
            investment=self.measure.investment,
            subsidy=self.measure.subsidy,
            years=self.measure.life_years,
            discount_rate=self.discount_rate,
            remaining_years=self.measure.remaining_life_years,
        )

    @property
    def based_on(self) -> date:
        """All that was carried out before this day is part of the state that it starts from."""
        verified = self.measure.verified if self.is_achieved else None
        if verified and verified.before_on and self.measure.pump_id:
            return verified.before_on
        # An engineer knows of what was done on the very day.
        return self.source.based_on if self.source else self.measure.based_on + ONE_DAY

    @property
    def done_on(self) -> date | None:
        """A check that has verified it on the day of its completion came after it."""
        done_on, verified = self.measure.done_on, self.measure.verified
        if done_on and verified and self.based_on < verified.after_on:
            return min(done_on, verified.after_on - ONE_DAY)
        return done_on

    @property
    def _sequence(self) -> Hashable | None:
        """A decided step keeps its place among the steps of the report that renews it."""
        if not (self.source and self.source.is_sequence):
            return None
        return self.successor.source_id if self.successor else self.source.key

    def entry(self) -> Entry:
        measure = self.measure
        is_on_a_pump = measure.pump_id and not measure.stands_apart
        verified = measure.verified if self.is_achieved else None
        return Entry(
            key=measure.pk,
            touches=self.touches,
            use_kwh_a=self.use_kwh_a,
            # Studies of one kind that overlap answer the same question.
            choice=("pump", measure.pump_id) if is_on_a_pump else measure.source_tool or measure.pk,
            sequence=self._sequence,
            measured_between=(verified.before_on or date.min, verified.after_on)
            if verified
            else None,
            is_decided=self.is_decided,
            is_achieved=self.is_achieved,
            based_on=self.based_on,
            done_on=self.done_on,
            saving_kwh_a=self.saving_kwh_a,
            saving_cost_a=self.saving_cost_a,
            own_cost=measure.own_cost,
            life_years=measure.life_years,
            remaining_life_years=measure.remaining_life_years,
            upkeep_saved_a=measure.upkeep_saved_a,
        )


def group_of(proposal: Standing) -> Group:
    if proposal.kind == "worthwhile":
        return "to_decide"
    return "needs_offer" if proposal.kind == "needs_offer" else "set_aside"


@dataclass(frozen=True)
class Sums:
    """Of the lines of one currency that count, with overlaps taken out."""

    currency: str
    count: int
    saving_kwh_a: float
    saving_cost_a: float
    own_cost: float
    unpriced: int


def sums_of(lines: Iterable[PlanLine]) -> list[Sums]:
    by_currency: dict[str, list[PlanLine]] = {}
    for line in lines:
        if line.counts:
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
