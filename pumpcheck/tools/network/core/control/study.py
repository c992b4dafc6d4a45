"""Search until the time is up, judge the best over 14 days, and end with what has passed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pumpcheck.core.progress import Progress
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.network.core.budget import Clock, clock_for
from pumpcheck.tools.network.core.control.limits import (
    DEFAULT_MOST_STARTS,
    LevelBreach,
    LevelLimits,
    Requirements,
    newly_empty,
)
from pumpcheck.tools.network.core.control.problem import (
    JUDGED_DAYS,
    Levels,
    NetworkSurvey,
    RunTrials,
    Trial,
    TrialOutcome,
)
from pumpcheck.tools.network.core.control.search import Search
from pumpcheck.tools.network.core.control.violation_causes import tanks_causing
from pumpcheck.tools.network.core.inputs import USUAL_RESERVE_PCT, NetworkInput

MORE_DEMAND, LESS_DEMAND = 1.1, 0.9
MOST_REPAIRS = 4
# A smaller share of today's cost is within what one fortnight differs from the next.
LEAST_GAIN = 0.003
# While the search runs, judging may take this share of the time.
JUDGING_SHARE = 0.15
# A judged trial takes about this many times as long as one in hourly steps.
_FINE_STEPS_EFFORT = 3
# A search has settled where its last third gained less than this share of today's cost.
SETTLED_GAIN = 0.005
LEAST_TRIALS_A_PUMP = 20
_SEARCH_PROGRESS = 0.9
# What a search by rounds takes a trial, a round and the machine to be.
TICK_S, ROUND_S, CORES_OF_A_ROUND = 0.005, 0.2, 2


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
        self.limits_with_more = LevelLimits(survey, requirements, self.today.with_more)
        self.passed = [self.today]
        self.last = self.today

    @property
    def best(self) -> Judged:
        return min(self.passed, key=lambda judged: self._rank(judged.usual))

    def judge(self, levels: Levels) -> Judged:
        if levels != self.last.levels:
            usual, with_more = self._outcomes(levels)
            breaches = [
                *self.limits.breaches(usual),
                *newly_empty(self.survey, with_more, self.today.with_more),
                *self.limits_with_more.of_wanted_pressures(with_more),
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
        unmet, rivals = (len(self.limits.unmet(each)) for each in (outcome, rival.usual))
        if unmet != rivals or unmet < len(self.limits.unmet(self.today.usual)):
            return self._rank(outcome) < self._rank(rival.usual)
        least = LEAST_GAIN * abs(self.today.usual.cost_per_day)
        is_cheaper = outcome.cost_per_day < self.today.usual.cost_per_day - least
        return is_cheaper and outcome.lasting_cost_per_day < rival.usual.lasting_cost_per_day

    def _rank(self, outcome: TrialOutcome) -> tuple[int, float]:
        return len(self.limits.unmet(outcome)), outcome.lasting_cost_per_day

    def _tank(self, pump: str) -> str:
        return self.survey.pumps[pump].tank


@dataclass(frozen=True, kw_only=True)
class FoundLevels:
    today: Judged
    best: Judged
    trials: int
    is_settled: bool


def requirements_in(inputs: NetworkInput, survey: NetworkSurvey) -> Requirements:
    typed = inputs.typed_reserves(survey.tanks)
    return Requirements(
        reserves=dict.fromkeys(survey.tanks, USUAL_RESERVE_PCT / PERCENT) | typed,
        typed=frozenset(tank for tank, reserve in typed.items() if reserve),
        most_starts=inputs.max_starts or DEFAULT_MOST_STARTS,
    )


def find_levels(
    survey: NetworkSurvey,
    requirements: Requirements,
    run: RunTrials,
    *,
    cores: int,
    seconds: float,
    progress: Progress,
    rounds: int,
) -> FoundLevels:
    """The opening moves are tried however short the time is, so a busy machine costs little."""
    clock = clock_for(rounds, TICK_S)
    if rounds:
        run, cores, seconds = _taking_a_tick(run), CORES_OF_A_ROUND, rounds * ROUND_S
    begun = clock()
    search = Search(survey, requirements, run, cores=cores, seconds=seconds)
    judging_s = _FINE_STEPS_EFFORT * search.best.outcome.seconds * JUDGED_DAYS / search.trial.days
    judge = Judge(survey, requirements, run) if judging_s < JUDGING_SHARE * seconds / 2 else None
    next_judging, score_at_two_thirds = clock(), search.best.score

    while search.can_move and (
        (share := (clock() - begun) / seconds) < 1 or not search.is_past_opening
    ):
        search.step()
        if share < 2 / 3:
            score_at_two_thirds = search.best.score
        if judge and clock() > next_judging and search.is_past_opening:
            next_judging = _judge_the_best(search, judge, clock)
        progress(_SEARCH_PROGRESS * min(share, 1), _best_cost(search, judge))

    judge = judge or Judge(survey, requirements, run)
    judge.judge_and_repair(search.best.levels)
    progress((1 + _SEARCH_PROGRESS) / 2, judge.best.usual.cost_per_day)
    today, best = judge.verdict()
    has_enough = search.trial_count >= LEAST_TRIALS_A_PUMP * len(survey.pumps)
    is_settled = has_enough and score_at_two_thirds - search.best.score < SETTLED_GAIN
    return FoundLevels(
        today=today,
        best=best,
        trials=search.trial_count,
        is_settled=is_settled or not search.can_move,
    )


def _taking_a_tick(run: RunTrials) -> RunTrials:
    return lambda trials: [replace(outcome, seconds=TICK_S) for outcome in run(trials)]


def _judge_the_best(search: Search, judge: Judge, clock: Clock) -> float:
    """Return when the next judging is due."""
    begun = clock()
    is_new = not search.best.breaches and search.best.levels != judge.last.levels
    if is_new:
        judged = judge.judge(search.best.levels)
        known = {
            (breach.limit, breach.where) for breach in search.limits.unmet(search.best.outcome)
        }
        unmet = judge.limits.unmet(judged.usual)
        surprises = [breach for breach in unmet if (breach.limit, breach.where) not in known]
        if judged.breaches or surprises:
            search.tighten([*judged.breaches, *surprises])
    return begun + (clock() - begun) / JUDGING_SHARE


def _best_cost(search: Search, judge: Judge | None) -> float:
    return (judge.best.usual if judge else search.best.outcome).cost_per_day
