"""One child's search for a schedule. What it reports, it has replayed from the written file."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np

from pumpcheck.core.network.result import Day
from pumpcheck.core.network.schedule.groups import Group
from pumpcheck.core.network.schedule.problem import Candidate, Problem, Store
from pumpcheck.core.network.schedule.search import search
from pumpcheck.core.series import Array
from pumpcheck.engine.editing import DAY_S, priced_day, with_schedule, without_pump_controls
from pumpcheck.engine.inp import Sections, as_text
from pumpcheck.engine.limits import limits_for
from pumpcheck.engine.messages import Answer, Found, Job, Terms
from pumpcheck.engine.project import EN, Project, opened
from pumpcheck.engine.replay import replay
from pumpcheck.engine.stepper import Stepper

SPEED_STEP = 0.02
# Two pumps fill the same tanks if the cosine between their effects is above this.
SIDE_BY_SIDE = 0.95
# A pump fills a tank if it raises it by this share of what the best pump does.
FILLING_SHARE = 0.2
MOST_REPLAYS = 5
# What a plan's fault counts as where only the replay finds one.
REPLAY_FAULT = 1e-9


def schedule(
    job: Job, terms: Terms, best_known: Callable[[], Candidate | None]
) -> Iterator[Answer]:
    with opened(job.sections) as project:
        day = priced_day(job.sections, project, terms)
        pumps = [project.link_ids[link] for link in project.pumps]
        ranges = [
            terms.speed_ranges.get(name)
            or (project.call("getlinkvalue", link + 1, EN.EN_INITSETTING) or 1.0,) * 2
            for name, link in zip(pumps, project.pumps, strict=True)
        ]
    baseline = replay(day, terms)
    yield Answer(baseline=baseline)

    bare = without_pump_controls(day, set(pumps))
    problem = _problem(bare, terms, ranges, baseline)
    best: Candidate | None = None

    def overall_best() -> Candidate | None:
        return min(filter(None, (best, best_known())), default=None)

    searched = search(problem, time.monotonic() + job.until - time.time(), job.seed, overall_best)
    for candidates in chain([] if job.seed else [_like_today(problem, baseline, terms)], searched):
        for candidate in candidates[:MOST_REPLAYS]:
            if (known := overall_best()) and candidate[:2] >= (
                known.fault,
                known.cost - 1e-5 * abs(known.cost),
            ):
                break
            speeds = dict(zip(pumps, problem.schedule(candidate.plan), strict=True))
            found = _replayed(bare, terms, candidate, speeds)
            if not known or found.rank < known[:2]:
                best = found.candidate
                yield Answer(found=found)
            if time.time() > job.until:
                break


def _like_today(problem: Problem, baseline: Day, terms: Terms) -> list[Candidate]:
    """The file's own day, rounded to intervals, is a start that needs no search."""
    middles_s = (np.arange(problem.intervals) + 0.5) * terms.interval_s
    steps = np.searchsorted(baseline.times_s, middles_s, side="right") - 1
    runs = np.array(list(baseline.speeds.values()))[:, steps] > 0
    columns = []
    for group in problem.groups:
        fastest = group.options[-1][1]
        counts = runs[list(group.pumps)].sum(axis=0).tolist()
        column = [group.options.index((count, fastest)) if count else 0 for count in counts]
        columns.append(column if group.allows(column) else [max(column)] * len(column))
    plan, state = tuple(zip(*columns, strict=True)), problem.simulator.start
    for at, choice in enumerate(plan):
        state = problem.simulator.advance(state, at, problem.speeds(choice))
    return [Candidate(problem.fault_at_end(state), problem.cost(state), state.peak_kw, plan)]


def _replayed(
    bare: Sections, terms: Terms, candidate: Candidate, speeds: dict[str, list[float]]
) -> Found:
    written = with_schedule(bare, speeds, terms.interval_s)
    day = replay(written, terms)
    checked = replay(written, terms, terms.check_step_s) if terms.check_step_s else None
    is_broken = day.breaches or (checked and checked.breaches)
    fault = max(candidate.fault, REPLAY_FAULT) if is_broken else 0.0
    return Found(
        fault=fault,
        plan=candidate.plan,
        speeds=speeds,
        day=day,
        checked=checked,
        inp_text=as_text(written),
    )


def _problem(
    bare: Sections, terms: Terms, ranges: Sequence[tuple[float, float]], baseline: Day
) -> Problem:
    project = Project(bare)
    limits, day_m3 = limits_for(project, terms), max(baseline.consumed_m3, 1)
    stores = []
    for tank in limits.tanks:
        least, most = (
            project.call("getnodevalue", tank.node + 1, each)
            for each in (EN.EN_MINVOLUME, EN.EN_MAXVOLUME)
        )
        span = max(tank.high - tank.low, 1e-3)
        # A small tank's shortfall must not vanish beside the day's demand.
        share = max((most - least) * project.length_m**3 / day_m3, 0.02)
        stores.append(
            Store(low=tank.low, high=tank.low + span, least_at_end=tank.start, weight=share / span)
        )
    stores += [
        Store(low=0, high=2 * most, least_at_end=0, weight=1 / day_m3)
        for most in limits.volumes_m3.values()
    ]
    stepper = Stepper(project, terms)

    def speeds(low: float, high: float) -> list[float]:
        return [
            round(each, 4)
            for each in np.linspace(
                low, high, math.ceil((high - low) / SPEED_STEP - 1e-9) + 1
            ).tolist()
        ]

    effects, prices = _effects(project, stepper, ranges), list(map(project.prices, project.pumps))
    moved = effects[:, 0, :-1] * [each.weight for each in stores]

    def are_equal(one: int, other: int) -> bool:
        """They can be swapped with no effect, whatever pipes they hang on."""
        is_same = (ranges[one], prices[one]) == (ranges[other], prices[other])
        return (
            is_same
            and effects[one, 0, -1] > 0
            and np.allclose(effects[one], effects[other], rtol=1e-4, atol=1e-5)
        )

    def are_side_by_side(one: int, other: int) -> bool:
        a, b = moved[groups[one][0]], moved[groups[other][0]]
        return bool(a @ b > SIDE_BY_SIDE * np.linalg.norm(a) * np.linalg.norm(b))

    groups = _sorted_into(len(ranges), are_equal)
    return Problem(
        stations=tuple(map(tuple, _sorted_into(len(groups), are_side_by_side))),
        groups=tuple(Group(some, speeds(*ranges[some[0]]), terms.max_starts) for some in groups),
        stores=tuple(stores),
        fillers=tuple(
            tuple(np.flatnonzero(rises > FILLING_SHARE * max(rises.max(), 0)).tolist())
            for rises in effects[[some[0] for some in groups], 0, :-1].T
        ),
        intervals=DAY_S // terms.interval_s,
        demand_charge=project.call("getoption", EN.EN_DEMANDCHARGE),
        simulator=stepper,
        checker=Stepper(Project(bare), terms, terms.check_step_s) if terms.check_step_s else None,
    )


def _effects(project: Project, stepper: Stepper, ranges: Sequence[tuple[float, float]]) -> Array:
    """Return [pump, alone or last to join, change of each level and then of the power]."""
    full = np.array([high for _low, high in ranges])

    def outcome(speeds: Array) -> Array:
        project.call("initH", EN.EN_INITFLOW)
        state = stepper.advance(stepper.start, 0, speeds.tolist())
        return np.array([*state.levels, state.peak_kw])

    none, every = outcome(0 * full), outcome(full)
    return np.array([[outcome(one) - none, every - outcome(full - one)] for one in np.diag(full)])


def _sorted_into(count: int, belong: Callable[[int, int], bool]) -> list[list[int]]:
    sets: list[list[int]] = []
    for each in range(count):
        if home := next((some for some in sets if belong(some[0], each)), None):
            home.append(each)
        else:
            sets.append([each])
    return sets
