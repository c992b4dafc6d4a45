"""A hill-climb over switching levels, on trials as quick as the time limit demands."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pumpcheck.tools.network.core.control.limits import (
    LevelBreach,
    LevelLimits,
    Margins,
    Requirements,
)
from pumpcheck.tools.network.core.control.moves import OPENING, Change, LevelMoves, applied
from pumpcheck.tools.network.core.control.problem import (
    Levels,
    NetworkSurvey,
    RunTrials,
    Trial,
    TrialOutcome,
)
from pumpcheck.tools.network.core.control.violation_causes import pumps_cheaper, tanks_causing

# From the most faithful to the quickest.
QUICK_TRIALS = (
    Trial(step_s=900),
    Trial(step_s=3600),
    Trial(days=9, step_s=3600),
    Trial(days=6, step_s=3600),
    Trial(days=4, settling_days=1, step_s=3600),
    Trial(days=3, settling_days=1, step_s=3600),
)
TRIALS_WANTED_A_BAND = 60
FIRST_LEVEL_MARGIN = 0.015
# A breach of 1 % of a tank's range outweighs a saving of this many per cent.
BREACH_WEIGHT = 10
# Keeping a limit that today breaks is worth more than any saving.
UNMET_WEIGHT = 2
MOST_RETRIES = 2
MOST_REPEATS = 20


@dataclass(frozen=True)
class TriedLevels:
    levels: Levels
    outcome: TrialOutcome
    breaches: Sequence[LevelBreach]
    score: float


@dataclass(frozen=True)
class PlannedChange:
    change: Change
    retries: int = 0


class Search:
    def __init__(
        self,
        survey: NetworkSurvey,
        requirements: Requirements,
        run: RunTrials,
        *,
        cores: int,
        seconds: float,
    ) -> None:
        self.survey, self.run, self.cores = survey, run, cores
        self.trial, today = self._quick_trial(seconds)
        self.margins = Margins(dict.fromkeys(survey.tanks, FIRST_LEVEL_MARGIN))
        self.limits = LevelLimits(survey, requirements, today, self.margins)
        # A pump that never runs today is a spare, and may be out of order.
        pumps = [
            name for name, pump in survey.pumps.items() if pump.today or today.pumps[name].ever_runs
        ]
        unmet = self.limits.unmet(today)
        to_raise = {breach.where for breach in unmet if breach.limit == "reserve"}
        self.moves = LevelMoves(survey, pumps, self.limits.wanted_floor, to_raise)
        self.best = self._scored({}, today)
        self.accepted = [self.best]
        mending = [
            change
            for breach in unmet
            for tank in sorted(tanks_causing(survey, [breach], self.moves.pumps_of))
            for change in self.moves.to_keep(breach.limit, tank)
        ]
        opening = (*map(self.moves.everywhere, OPENING), *mending, *self.moves.first_levels())
        self._opening_trials = len(OPENING) + min(len(mending), len(OPENING))
        self.ideas = deque(map(PlannedChange, filter(None, opening)))
        self._seen = {self._key({})}
        self.trial_count = 0
        # Where trials are few, each must try several tanks at once.
        trials = cores * seconds / today.seconds
        self.tanks_a_trial = max(
            1, min(round(20 * len(pumps) / trials), len(self.moves.pumps_of) // 3)
        )

    @property
    def can_move(self) -> bool:
        return bool(self.moves.pumps_of)

    @property
    def is_past_opening(self) -> bool:
        return self.trial_count >= self._opening_trials

    def step(self) -> None:
        """Try a change on each core, keep the best, and note what the others suggest."""
        start = self.best
        ideas = [self._new_idea() for _core in range(self.cores)]
        candidates = [applied(idea.change, start.levels, self.survey) for idea in ideas]
        outcomes = self.run([replace(self.trial, levels=levels) for levels in candidates])
        self.trial_count += len(ideas)
        tried = list(map(self._scored, candidates, outcomes))
        winner = min(tried, key=lambda found: found.score)
        if winner.score < start.score:
            self.best = winner
            self.accepted.append(winner)
        for idea, found in zip(ideas, tried, strict=True):
            if found is not self.best:
                self._learn_from(idea, found, start)

    def tighten(self, breaches: Sequence[LevelBreach]) -> None:
        """A judged trial has failed where the quick ones passed. Keep further from those limits."""
        self.margins.widen(breaches)
        self.accepted = [self._scored(found.levels, found.outcome) for found in self.accepted]
        failed, self.best = self.best, min(self.accepted, key=lambda found: found.score)
        if self.best.levels != failed.levels:
            self._learn_from(
                PlannedChange(self._difference(self.best.levels, failed.levels)),
                self._scored(failed.levels, failed.outcome),
                self.best,
            )

    def _quick_trial(self, seconds: float) -> tuple[Trial, TrialOutcome]:
        """The most faithful kind of which enough fit into the time, with today's outcome in it."""
        quickest = QUICK_TRIALS[-1]
        (timed,) = self.run([quickest])
        wanted = TRIALS_WANTED_A_BAND * len(self.survey.pumps) * len(self.survey.periods)

        def fits(trial: Trial) -> bool:
            effort = trial.days / quickest.days * math.sqrt(quickest.step_s / trial.step_s)
            return wanted * effort * timed.seconds <= self.cores * seconds

        trial = next(filter(fits, QUICK_TRIALS), quickest)
        return trial, timed if trial is quickest else self.run([trial])[0]

    def _scored(self, levels: Levels, outcome: TrialOutcome) -> TriedLevels:
        breaches, today = self.limits.breaches(outcome), self.limits.today
        # Levels that break another limit have mended nothing.
        unmet = self.limits.unmet(today if breaches else outcome)
        cost = outcome.lasting_cost_per_day / (abs(today.lasting_cost_per_day) or 1)
        return TriedLevels(
            levels,
            outcome,
            breaches,
            cost
            + BREACH_WEIGHT * sum(breach.amount for breach in breaches)
            + UNMET_WEIGHT * len(unmet),
        )

    def _new_idea(self) -> PlannedChange:
        """Pass over levels that have been tried, unless nothing else comes up."""
        for _attempt in range(MOST_REPEATS):
            idea = self._next_idea()
            if (
                key := self._key(applied(idea.change, self.best.levels, self.survey))
            ) not in self._seen:
                self._seen.add(key)
                break
        return idea

    @staticmethod
    def _key(levels: Levels) -> int:
        return hash(frozenset(levels.items()))

    def _next_idea(self) -> PlannedChange:
        return (
            self.ideas.popleft()
            if self.ideas
            else PlannedChange(self.moves.at_random(self.best.levels, self.tanks_a_trial))
        )

    def _learn_from(self, idea: PlannedChange, found: TriedLevels, start: TriedLevels) -> None:
        """Of a change that lost, try again what was good, and mend what went too far."""
        causing = tanks_causing(self.survey, found.breaches, idea.change)
        gaining = [
            tank
            for tank in idea.change
            if pumps_cheaper(self.survey, tank, start.outcome, found.outcome)
        ]
        sound = {tank: idea.change[tank] for tank in gaining if tank not in causing}
        if found.score < start.score and len(idea.change) == 1:
            sound = idea.change  # it lost only to another winner, and may add to that
        if (
            sound
            and (len(sound) < len(idea.change) or found.score < start.score)
            and idea.retries <= MOST_RETRIES
        ):
            self.ideas.append(PlannedChange(sound, idea.retries + 1))
        is_promising = found.outcome.lasting_cost_per_day < start.outcome.lasting_cost_per_day
        too_low = self._shortfalls(found, idea.change)
        if is_promising and too_low and idea.retries < MOST_RETRIES:
            mended = {
                tank: self.moves.sooner(tank, found.levels, shortfall)
                for tank, shortfall in too_low.items()
            }
            self.ideas.append(PlannedChange(idea.change | mended, idea.retries + 1))

    def _shortfalls(self, found: TriedLevels, changed: Change) -> dict[str, float]:
        """By what share of its range each tank fell too low for its reserve or its consumers."""
        shortfalls: dict[str, float] = {}
        for breach in (*found.breaches, *self.limits.unmet(found.outcome)):
            for name in self.moves.pumps_of:
                tank, share = self.survey.tanks[name], 0.0
                is_aimed_at = breach in found.breaches or name in changed
                if breach.limit == "reserve" and breach.where == name and is_aimed_at:
                    share = breach.amount
                elif breach.limit == "pressure" and breach.zone == tank.zone and name in changed:
                    share = breach.metres / tank.range_m
                if share > shortfalls.get(name, 0):
                    shortfalls[name] = share
        return shortfalls

    def _difference(self, before: Levels, after: Levels) -> Change:
        return {
            tank: {pump: after[pump] for pump in pumps if pump in after}
            for tank, pumps in self.moves.pumps_of.items()
            if any(before.get(pump) != after.get(pump) for pump in pumps)
        }
