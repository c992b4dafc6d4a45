"""Finding the rule: order the stages, breed many rules on a few days, and test the best in full."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.progress import Progress, part_of, unwatched
from pumpcheck.tools.lift_station.core.rule import Emptying, Stage, ladder
from pumpcheck.tools.lift_station.core.screening import Scores, screen
from pumpcheck.tools.lift_station.core.shapes import CHOICES, Ladder, Shapes
from pumpcheck.tools.lift_station.core.simulation import run_rule
from pumpcheck.tools.lift_station.core.trace import Task, Trace
from pumpcheck.tools.lift_station.core.trials import (
    NOISE_M,
    NOISE_STEP_S,
    STARTS_ALLOWANCE,
    STARTS_FACTOR,
    Days,
    RuleTest,
    storm_reserve,
    trial_of,
    tuning_steps,
    with_more_inflow,
)

POPULATION = 80
PARENTS = 12
# The search simulates about this many steps in all its rounds.
SEARCHED_STEPS = 26_000
LEAST_ROUNDS = 6
MOST_ROUNDS = 14
# Among hundreds of readings, one is this far off, and switches a stage early.
EARLY_M = 3 * NOISE_M
# A step of the search may move the level this far.
LONGEST_MOVE_M = 0.04
JOINED_STEPS = (15, 9, 6, 3, 2)
# Starting no more often than today is worth this share of the cost. The search aims lower than
# today, since other days may need more.
CALM_WORTH = 0.02
CALM_AIM = 0.8


@dataclass(frozen=True)
class Caution:
    """What a finalist must have shown in the search."""

    clearance: float
    starts_factor: float


# The boldest rule is tested first. Where it fails, a more cautious one takes its place.
CAUTIONS = (Caution(0.002, 1.3), Caution(0.015, 1.2), Caution(0.08, 1.1))


@dataclass(frozen=True, kw_only=True)
class TunedRule:
    stages: list[Stage]
    emptying: Emptying | None
    # On the whole log.
    trace: Trace
    trials: list[RuleTest]
    is_more_inflow_capped: bool

    @property
    def keeps_limits(self) -> bool:
        return not self.trace.broken_limits(must_end_low=False)

    @property
    def failures(self) -> int:
        return sum(bool(trial.broken_limits) for trial in self.trials)


@dataclass(frozen=True)
class NarrowBand:
    missing_m: float


def tune_rule(task: Task, progress: Progress = unwatched) -> TunedRule | NarrowBand | None:
    """Return None where no pump can run within its range."""
    stages = _ladder_that_fits(task)
    if stages is None:
        return None
    if stages.room.missing_m:
        return NarrowBand(stages.room.missing_m)
    is_tuned_on = tuning_steps(task)
    sample = task.only(is_tuned_on)
    wet, is_capped = with_more_inflow(sample, float(stages.capacities_l_s.max()))
    emptying = stages.emptying(float(np.median(task.inflow_l_s)), task.step_s)
    # Limits that leave no room for a sensor's noise ask for the cheapest rule, tested or not.
    expects_noise = task.rule_limits.hysteresis_m > 2 * EARLY_M

    tested = []
    finalists = _finalists(sample, wet, stages, expects_noise, part_of(progress, 0, 0.4))
    for number, finalist in enumerate(finalists):
        progress(0.4 + 0.2 * number)
        trace, trials = _test(task, is_tuned_on, wet, finalist, emptying)
        rule = TunedRule(
            stages=finalist,
            emptying=emptying,
            trace=trace,
            trials=trials,
            is_more_inflow_capped=is_capped,
        )
        if not rule.failures or (not expects_noise and rule.keeps_limits):
            return rule
        tested.append(rule)
    return min(
        tested, key=lambda rule: (rule.trace.excess_m3.sum(), not rule.keeps_limits, rule.failures)
    )


def _ladder_that_fits(task: Task) -> Ladder | None:
    """Handing over to a larger pump takes more stages, which a narrow band has no room for."""
    dry_peak_l_s = float(np.quantile(task.inflow_l_s[Days.of(task).dry_steps], 0.995))
    rungs = ladder(task)
    if not rungs:
        return None
    longest = Ladder(task, rungs, dry_peak_l_s)
    if longest.room.missing_m:
        return Ladder(task, ladder(task, hands_over=False), dry_peak_l_s)
    return longest


def _test(
    task: Task,
    is_tuned_on: Mask,
    wet: Task,
    stages: list[Stage],
    emptying: Emptying | None,
) -> tuple[Trace, list[RuleTest]]:
    limits = task.rule_limits
    whole = plain = run_rule(task, stages, delay_s=limits.delay_s, emptying=emptying)
    if not is_tuned_on.all():
        plain = run_rule(task.only(is_tuned_on), stages, delay_s=limits.delay_s, emptying=emptying)
    tuned, *others = stress_trials(plain, wet, stages, emptying)
    if limits.storm_reserve_m3 and storm_reserve(whole).least_m3 < limits.storm_reserve_m3:
        tuned = replace(tuned, broken_limits=(*tuned.broken_limits, "storm_reserve"))
    if not is_tuned_on.all():
        others.append(trial_of("other_days", whole, ~is_tuned_on))
    return whole, [tuned, *others]


def _finalists(
    task: Task, wet: Task, stages: Ladder, expects_noise: bool, progress: Progress
) -> list[list[Stage]]:
    """Return the best rule for each degree of caution."""
    joined = _joined_steps(wet, stages)
    early_m = EARLY_M if expects_noise else 0.0
    rows, scores = _breed(task.coarser(joined), wet.coarser(joined), stages, early_m, progress)
    winners = dict.fromkeys(int(_ranking(scores, caution).argmin()) for caution in CAUTIONS)
    rules = stages.rules(Shapes.from_rows(rows[list(winners)]))
    return [stages.stages(rules, number) for number in range(len(winners))]


def _joined_steps(task: Task, stages: Ladder) -> int:
    """A large sump moves slowly, and can be searched in longer steps."""
    area_m2 = stages.bin_m3 / np.median(np.diff(stages.levels_m))
    largest_l_s = max(pump.max_flow_l_s for pump in task.plant.pumps)
    move_m = largest_l_s * task.m3_per_l_s / area_m2
    return next((joined for joined in JOINED_STEPS if joined * move_m <= LONGEST_MOVE_M), 1)


def _breed(
    task: Task, wet: Task, stages: Ladder, early_m: float, progress: Progress
) -> tuple[Array, Scores]:
    """Differential evolution. Return every rule that was tried, a row of choices for each."""
    random = np.random.default_rng(0)
    rounds = min(max(SEARCHED_STEPS // task.steps, LEAST_ROUNDS), MOST_ROUNDS)
    generations = [random.random((2 * POPULATION, CHOICES))]
    results: list[Scores] = []
    while True:
        progress(len(results) / rounds)
        rules = stages.rules(Shapes.from_rows(generations[-1]))
        screened = screen(task, wet, stages, rules, early_m)
        results.append(_preferring_calm(screened, task) if early_m else screened)
        rows, scores = np.vstack(generations), _together(results)
        if len(results) == rounds:
            return rows, scores
        parents = rows[_ranking(scores, CAUTIONS[0]).argsort()[:PARENTS]]
        generations.append(_children(parents, random))


def _preferring_calm(scores: Scores, task: Task) -> Scores:
    """Make a rule dearer that starts more often than today, and the more so the more it does."""
    excess = np.maximum(scores.starts - CALM_AIM * task.logged_starts_a_day * task.days, 0)
    surcharge = CALM_WORTH * (np.sign(excess) + excess / np.maximum(scores.starts, 1))
    return replace(scores, cost_kwh=scores.cost_kwh + surcharge * np.abs(scores.cost_kwh))


def _children(parents: Array, random: np.random.Generator) -> Array:
    """Move one of the best along the difference of two others, and scatter it a little."""
    leaders = parents[random.integers(PARENTS // 3, size=POPULATION)]
    first, second = parents[random.integers(PARENTS, size=(2, POPULATION))]
    scatter = random.normal(0, 0.05, leaders.shape)
    return np.asarray(np.clip(leaders + 0.7 * (first - second) + scatter, 0, 1))


def _together(results: list[Scores]) -> Scores:
    names = [score.name for score in fields(Scores)]
    return Scores(
        **{name: np.concatenate([getattr(scores, name) for scores in results]) for name in names}
    )


def _ranking(scores: Scores, caution: Caution) -> Array:
    """Rules that keep all limits come first, by cost. The others follow, by how far they miss."""
    extra_starts = scores.starts_if_early - caution.starts_factor * scores.starts - 1
    miss = (
        scores.faults
        + 1000 * np.maximum(caution.clearance - scores.clearance, 0)
        + 10 * np.maximum(extra_starts, 0) / (scores.starts + 1)
    )
    dearest = np.abs(scores.cost_kwh).max() + 1
    return np.asarray(np.where(miss > 0, dearest * (1 + miss), scores.cost_kwh))


def stress_trials(
    plain: Trace, wet: Task, stages: Sequence[Stage], emptying: Emptying | None
) -> list[RuleTest]:
    """`plain` is the rule on the days that it was tuned on."""
    delay_s = wet.rule_limits.delay_s
    fine = plain.task.finer(max(round(plain.task.step_s / NOISE_STEP_S), 1))
    errors_m = np.random.default_rng(0).normal(0, NOISE_M, fine.steps)
    noisy = run_rule(fine, stages, delay_s=delay_s, emptying=emptying, sensor_errors_m=errors_m)
    tuned, noise = trial_of("tuned_days", plain), trial_of("noise", noisy)
    if noise.starts > STARTS_FACTOR * tuned.starts + STARTS_ALLOWANCE:
        noise = replace(noise, broken_limits=(*noise.broken_limits, "starts_under_noise"))
    wetter = run_rule(wet, stages, delay_s=delay_s, emptying=emptying)
    return [tuned, noise, trial_of("more_inflow", wetter)]
