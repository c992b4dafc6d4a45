"""Beams of growing width, each followed by local search, until the time is up."""

import math
from collections.abc import Callable, Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from pumpcheck.tools.network.core.budget import Clock
from pumpcheck.tools.network.core.schedule.annealing import Annealing
from pumpcheck.tools.network.core.schedule.beam import Beam
from pumpcheck.tools.network.core.schedule.cost_to_go import CostToGo, Sample
from pumpcheck.tools.network.core.schedule.problem import Candidate, ScheduleProblem
from pumpcheck.tools.network.core.schedule.ranking import BeamSettings

FIRST_ROUND_S, LEAST_ROUND_S = 0.4, 0.05
GROWTH = 2
# No round is longer than this share of the whole time.
LONGEST_ROUND = 1 / 8
# As shares of a tank's range.
CAUTION_STEP, MOST_CAUTION = 0.015, 0.08
# Of each round's time.
LEARNING_SHARE, BEAM_SHARE, WALK_SHARE = 0.15, 0.55, 0.15
MOST_LEARNING_S = 1.0
# Each round draws its settings from these ranges. See `BeamSettings`.
CELLS, CROWDINGS, OPTIMISMS = (0.01, 0.03), (0.02, 0.3), (0.002, 0.025)
START_PRICES, HEATS = (0.0001, 0.002), (0.002, 0.007)


class Finds(NamedTuple):
    """The best plans of one stage of the search."""

    candidates: list[Candidate]
    has_tried_all: bool = False


def search(
    problem: ScheduleProblem,
    seed: int,
    best_known: Callable[[], Candidate | None],
    *,
    until: float,
    rounds: int = 0,
) -> Iterator[Finds]:
    """Search until this time on the problem's clock, or for these rounds, or until all is tried.

    `best_known` may bring the plans of other searches.
    """
    random, chance = np.random.default_rng(seed), Random(seed)
    cost_to_go, annealing = CostToGo(problem, random), Annealing(problem, chance)
    seen: list[list[Sample]] = [[] for _ in range(problem.intervals)]
    caution = 0.0
    doubling = (FIRST_ROUND_S * GROWTH**number for number in range(rounds))
    for round_s in doubling if rounds else _round_lengths(until, problem.clock):
        settings = _drawn_settings(problem, best_known(), caution, chance)
        learning_s = min(LEARNING_SHARE * round_s, MOST_LEARNING_S)
        cost_to_go.learn(seen, settings.peak_kw or math.inf, learning_s)

        beam = Beam(problem, cost_to_go, settings, random)
        found = beam.run(BEAM_SHARE * round_s)
        seen, caution = beam.seen, _caution_after(found[0], caution)
        yield Finds(found, beam.is_exhaustive)
        if beam.is_exhaustive:
            return

        for start in (found[0], best_known() or found[0]):
            walk_s = min(WALK_SHARE * round_s, until - problem.clock())
            if walk_s > 0:
                yield Finds(annealing.run(start, cost_to_go.scale, _drawn(chance, *HEATS), walk_s))


def _round_lengths(until: float, clock: Clock) -> Iterator[float]:
    """Short rounds give an early answer, and long ones a good one. The last takes what is left."""
    longest_s, round_s = LONGEST_ROUND * max(until - clock(), 0.1), FIRST_ROUND_S
    while True:
        left_s = until - clock()
        yield max(left_s, 0.01) if left_s < 1.5 * round_s else round_s
        if clock() > until - LEAST_ROUND_S:
            return
        round_s = min(round_s * GROWTH, longest_s)


def _peak_to_aim_at(problem: ScheduleProblem, best: Candidate | None, chance: Random) -> float:
    """Under a demand charge, either the best plan's peak or a lower one."""
    if not (best and problem.demand_charge):
        return 0
    return best.peak_kw * chance.choice((1.02, chance.uniform(0.5, 1)))


def _drawn_settings(
    problem: ScheduleProblem, best: Candidate | None, caution: float, chance: Random
) -> BeamSettings:
    # While no plan is sound, each beam that has failed may have spent its starts too early.
    thrift = 1 if best and not best.fault else GROWTH ** (caution / CAUTION_STEP)
    return BeamSettings(
        cell=_drawn(chance, *CELLS),
        crowding=_drawn(chance, *CROWDINGS),
        optimism=_drawn(chance, *OPTIMISMS) - caution,
        start_price=_drawn(chance, *START_PRICES) * thrift,
        peak_kw=_peak_to_aim_at(problem, best, chance),
    )


def _caution_after(best_of_beam: Candidate, caution: float) -> float:
    """A narrow beam that aims at the very limits misses them."""
    if best_of_beam.fault:
        return min(caution + CAUTION_STEP, MOST_CAUTION)
    return max(caution - CAUTION_STEP, 0)


def _drawn(chance: Random, low: float, high: float) -> float:
    return low * math.pow(high / low, chance.random())
