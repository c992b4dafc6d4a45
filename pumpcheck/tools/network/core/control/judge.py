"""Judging levels as they are lived with: for 14 days at 5-minute steps, and at other demands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pumpcheck.tools.network.core.control.limits import (
    LevelBreach,
    LevelLimits,
    Requirements,
    newly_empty,
)
from pumpcheck.tools.network.core.control.problem import (
    Levels,
    NetworkSurvey,
    RunTrials,
    Trial,
    TrialOutcome,
)
from pumpcheck.tools.network.core.control.violation_causes import tanks_causing

MORE_DEMAND, LESS_DEMAND = 1.1, 0.9
MOST_REPAIRS = 4
# A smaller share of today's cost is within what one fortnight differs from the next.
LEAST_GAIN = 0.003


@dataclass(frozen=True)
class Judged:
    levels: Levels
    usual: TrialOutcome
    with_more: TrialOutcome
    breaches: Sequence[LevelBreach] = ()
    with_less: TrialOutcome | None = None


class Judge:
    def __init__(self, survey: NetworkSurvey, requirements: Requirements, run: RunTrials) -> None:
        self.survey, self.run = survey, run
        self.today = Judged({}, *self._outcomes({}))
        self.limits = LevelLimits(survey, requirements, self.today.usual)
        self.passed = [self.today]
        self.last = self.today

    @property
    def best(self) -> Judged:
        return min(self.passed, key=lambda judged: judged.usual.lasting_cost_per_day)

    def judge(self, levels: Levels) -> Judged:
        if levels != self.last.levels:
            usual, with_more = self._outcomes(levels)
            breaches = [
                *self.limits.breaches(usual),
                *newly_empty(self.survey, with_more, self.today.with_more),
            ]
            self.last = Judged(levels, usual, with_more, breaches)
            if not breaches and self._gains(usual, self.today):
                self.passed.append(self.last)
        return self.last

    def judge_and_repair(self, levels: Levels) -> None:
        """A tank that causes a breach goes back to the levels that have passed before."""
        for _repair in range(1 + MOST_REPAIRS):
            judged, fallback = self.judge(levels), self.best.levels
            if not (judged.breaches and self._gains(judged.usual, self.best)):
                return
            changed = {
                self._tank(pump)
                for pump in (*levels, *fallback)
                if levels.get(pump) != fallback.get(pump)
            }
            causing = tanks_causing(self.survey, judged.breaches, changed)
            if causing == changed:
                return
            levels = {
                pump: bands for pump, bands in levels.items() if self._tank(pump) not in causing
            }
            levels |= {
                pump: bands for pump, bands in fallback.items() if self._tank(pump) in causing
            }

    def verdict(self) -> tuple[Judged, Judged]:
        """Return today, and the best that also holds at less demand. That may be today."""
        best = self.best
        trials = [Trial(levels=levels, demand_factor=LESS_DEMAND) for levels in ({}, best.levels)]
        todays, *others = self.run(trials[:1] if best is self.today else trials)
        today = replace(self.today, with_less=todays)
        if best is self.today:
            return today, today
        if newly_empty(self.survey, others[0], todays):
            self.passed.remove(best)
            return self.verdict()
        return today, replace(best, with_less=others[0])

    def _outcomes(self, levels: Levels) -> tuple[TrialOutcome, TrialOutcome]:
        usual, with_more = self.run(
            [Trial(levels=levels), Trial(levels=levels, demand_factor=MORE_DEMAND)]
        )
        return usual, with_more

    def _gains(self, outcome: TrialOutcome, rival: Judged) -> bool:
        """As paid in the fortnight, and also with emptier tanks bought back."""
        least = LEAST_GAIN * abs(self.today.usual.cost_per_day)
        is_cheaper = outcome.cost_per_day < self.today.usual.cost_per_day - least
        return is_cheaper and outcome.lasting_cost_per_day < rival.usual.lasting_cost_per_day

    def _tank(self, pump: str) -> str:
        return self.survey.pumps[pump].tank
