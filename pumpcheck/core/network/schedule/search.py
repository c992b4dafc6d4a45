"""Beams of growing width, each followed by local search, until the time is up."""

import math
import time
from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from pumpcheck.core.network.schedule.annealing import Annealing
from pumpcheck.core.network.schedule.beam import Beam, Temper
from pumpcheck.core.network.schedule.linear import Sample
from pumpcheck.core.network.schedule.outlook import Outlook
from pumpcheck.core.network.schedule.problem import Candidate, Problem

FIRST_ROUND_S = 0.4
GROWTH = 2
# As shares of a tank's range.
CAUTION_STEP, MOST_CAUTION = 0.015, 0.08
# Of each round's time.
LEARNING_SHARE, BEAM_SHARE = 0.15, 0.55


def search(
    problem: Problem, until: float, seed: int, best_known: Callable[[], Candidate | None]
) -> Iterator[list[Candidate]]:
    """Yield each stage's best plans, until this monotonic time.

    `best_known` may bring those of other searches.
    """
    seconds = max(until - time.monotonic(), 0.1)
    random, chance = np.random.default_rng(seed), Random(seed)
    outlook = Outlook(problem, random)
    annealing = Annealing(problem, chance)
    seen: list[list[Sample]] = [[] for _ in range(problem.intervals)]
    round_s, caution = FIRST_ROUND_S, 0.0

    def between(low: float, high: float) -> float:
        return low * math.pow(high / low, chance.random())

    while True:
        left_s, best = until - time.monotonic(), best_known()
        round_s = max(left_s, 0.01) if left_s < 1.5 * round_s else round_s
        peak_kw = (
            best.peak_kw * chance.choice((1.02, chance.uniform(0.5, 1)))
            if best and problem.demand_charge
            else 0
        )
        outlook.learn(seen, peak_kw or math.inf, min(LEARNING_SHARE * round_s, 1))
        temper = Temper(
            cell=between(0.01, 0.03),
            crowding=between(0.02, 0.3),
            optimism=between(0.002, 0.025) - caution,
            start_price=between(0.0001, 0.002),
            peak_kw=peak_kw,
        )
        beam = Beam(problem, outlook, temper, random)
        found = beam.run(BEAM_SHARE * round_s)
        seen = beam.seen
        # A narrow beam that aims at the very limits misses them.
        caution = (
            min(caution + CAUTION_STEP, MOST_CAUTION)
            if found[0].fault
            else max(caution - CAUTION_STEP, 0)
        )
        yield found
        if beam.is_exhaustive:
            return
        for start in (found[0], best_known() or found[0]):
            share_s = min((1 - LEARNING_SHARE - BEAM_SHARE) * round_s / 2, until - time.monotonic())
            if share_s > 0:
                yield annealing.run(start, outlook.scale, between(0.002, 0.007), share_s)
        if time.monotonic() > until - 0.05:
            return
        round_s = min(round_s * GROWTH, seconds / 8)
