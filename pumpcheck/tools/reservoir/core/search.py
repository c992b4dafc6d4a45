"""Finding the cheapest rule that keeps every limit, by annealing from several starts."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pumpcheck.core.progress import Progress, part_of
from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.tools.reservoir.core.first_rules import first_rules
from pumpcheck.tools.reservoir.core.lowest_bill import Bill
from pumpcheck.tools.reservoir.core.moves import Moves
from pumpcheck.tools.reservoir.core.rule import AMPLE, TIGHT, Margins, Rule, Trial
from pumpcheck.tools.reservoir.core.stepping import Days

# In each round so many of the best rules get so many tries each.
ROUNDS = ((8, 120), (3, 400), (1, 1200))
# A concession ties the months together, which makes a good rule harder to find.
ROUNDS_WITH_CONCESSIONS = ((12, 300), (4, 1000), (2, 2000))
# A rule that is further above the lowest bill gets the rounds again. One that then is still
# so much further gets tight margins.
GOOD_ENOUGH = 0.019
FOR_AMPLE_MARGINS = 0.005
# All as shares of the bill: what the search will pay for a plainer and gentler rule.
_PER_INTRICACY = 0.0007
_PER_DAILY_START = 0.0001
_PER_BREACH = 0.02
_FIRST_TEMPERATURE = 0.0012
_FOR_TIGHT_MARGINS = 0.003
_FINALISTS = 40


class Scored(NamedTuple):
    score: float
    cost_a: float
    is_sound: bool
    rule: Rule


class Found(NamedTuple):
    trial: Trial
    rule: Rule
    score: float
    # How far its cost lies above the lowest bill, as a share.
    excess: float


def best_rule(
    trial_with: Callable[[Margins], Trial],
    lowest: Bill,
    progress: Progress,
    *,
    may_shift: bool,
    good_enough: float = GOOD_ENOUGH,
) -> Found | None:
    """None where no rule keeps the limits."""
    ample = _Search(trial_with(AMPLE), lowest, may_shift)
    found = ample.run(part_of(progress, 0, 0.5))
    if not found or found.excess > good_enough:
        found = ample.run(part_of(progress, 0.5, 0.7))
    if found and found.excess <= good_enough + FOR_AMPLE_MARGINS:
        return found
    tight = _Search(trial_with(TIGHT), lowest, may_shift)
    tight.leaders = [tight.scored(each.rule) for each in ample.leaders]
    other = tight.run(part_of(progress, 0.7, 1))
    is_better = other and (not found or other.score < found.score - _FOR_TIGHT_MARGINS)
    return other if is_better else found


class _Search:
    def __init__(self, trial: Trial, lowest: Bill, may_shift: bool) -> None:
        self.trial, self.lowest_cost_a = trial, lowest.cost_a
        # Market prices can make a bill small or negative.
        self.scale = max(lowest.cost_a, lowest.energy_kwh_a * abs(trial.year.prices).mean() / 4)
        self.moves = Moves(trial, lowest.hours, may_shift=may_shift)
        self.seen: dict[Rule, Scored] = {}
        starts = first_rules(trial, lowest.hours, may_shift=may_shift)
        self.waiting = sorted(map(self.scored, starts), key=_score)
        self.leaders: list[Scored] = []

    def run(self, progress: Progress) -> Found | None:
        """Another run goes on from the best so far, and from the next starts."""
        rounds = ROUNDS_WITH_CONCESSIONS if len(self.trial.concessions) else ROUNDS
        field, self.waiting = self.leaders + self.waiting, self.waiting[rounds[0][0] - 1 :]
        for number, (count, tries) in enumerate(rounds):
            progress(number / len(rounds), field[0].cost_a if field[0].is_sound else None)
            field = sorted((self._annealed(each, tries) for each in field[:count]), key=_score)
        self.leaders = field
        sound = sorted((each for each in self.seen.values() if each.is_sound), key=_score)
        if not (best := self._best_on_other_days([each.rule for each in sound])):
            return None
        excess = (best.cost_a - self.lowest_cost_a) / self.scale
        return Found(self.trial, best.rule, best.score, excess)

    def _best_on_other_days(self, rules: list[Rule]) -> Scored | None:
        """The search's best may owe its place to the days that it was tuned on."""
        trial = self.trial
        for first in range(0, len(rules), _FINALISTS):
            finalists = (self._rated(rule, trial.other_days) for rule in rules[first:][:_FINALISTS])
            for each in sorted(finalists, key=_score):
                if each.is_sound and not trial.outcome(each.rule, trial.noisy_days).breach:
                    return each
        return None

    def _annealed(self, start: Scored, tries: int) -> Scored:
        best = current = start
        for done in range(tries):
            tried = self.scored(self.moves.near(current.rule))
            temperature = _FIRST_TEMPERATURE * (1 - done / tries) ** 2
            if tried.score <= current.score - temperature * math.log(
                1 - self.moves.random.random()
            ):
                current = tried
                best = min(best, tried, key=_score)
        return best

    def scored(self, rule: Rule) -> Scored:
        if rule not in self.seen:
            self.seen[rule] = self._rated(rule, self.trial.search_days)
        return self.seen[rule]

    def _rated(self, rule: Rule, days: Days) -> Scored:
        outcome = self.trial.outcome(rule, days)
        score = (
            outcome.cautious_cost_a / self.scale
            + _PER_INTRICACY * self.trial.intricacy(rule)
            + _PER_DAILY_START * outcome.totals.starts / DAYS_PER_YEAR
            + (outcome.breach + _PER_BREACH if outcome.breach else 0)
        )
        return Scored(score, outcome.cost_a, not outcome.breach, rule)


def _score(scored: Scored) -> float:
    return scored.score
