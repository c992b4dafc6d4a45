"""One child's search for a schedule. What it reports, it has replayed from the written file."""

import math
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.budget import Clock, clock_for
from pumpcheck.tools.network.core.result import Day
from pumpcheck.tools.network.core.schedule.problem import (
    Candidate,
    Group,
    Plan,
    ScheduleProblem,
    Store,
)
from pumpcheck.tools.network.core.schedule.search import search
from pumpcheck.tools.network.epanet.editing import DAY_S
from pumpcheck.tools.network.epanet.inp import as_text
from pumpcheck.tools.network.epanet.limits import limits_for
from pumpcheck.tools.network.epanet.messages import Answer, Assignment, FoundSchedule, Terms
from pumpcheck.tools.network.epanet.project import EN, Project
from pumpcheck.tools.network.epanet.relaxed_limits import limits_beside_today
from pumpcheck.tools.network.epanet.replay import replay
from pumpcheck.tools.network.epanet.stepper import Stepper
from pumpcheck.tools.network.epanet.timetable import EmptyTimetable, empty_timetable_for

SPEED_STEP = 0.02
# Two pumps fill the same tanks if the cosine between their effects is above this.
SIDE_BY_SIDE = 0.95
# A pump fills a tank if it raises it by this share of what the best pump does.
FILLING_SHARE = 0.2
# All pumps on is a poor plan and slow to replay, so it is offered with this share of the time left.
LAST_RESORT_SHARE = 0.2
MOST_REPLAYS = 5
# What a plan's fault counts as where only the replay finds one.
REPLAY_FAULT = 1e-9
# About what lies between two readings of the clock.
TICK_S = 0.001


def schedule(
    assignment: Assignment, terms: Terms, best_known: Callable[[], Candidate | None]
) -> Iterator[Answer]:
    timetable = empty_timetable_for(assignment.sections, terms)
    baseline = replay(timetable.today, terms)
    yield Answer(baseline=baseline)

    terms = limits_beside_today(timetable, terms, baseline)
    project = Project(timetable.bare)
    stepper = Stepper(project, terms, valves=timetable.valves)
    problem = _problem(
        timetable, project, stepper, terms, baseline, clock_for(assignment.rounds, TICK_S)
    )
    leader = _Leader(timetable, terms, problem, best_known)
    if not assignment.seed:
        like_today = _simulated(problem, _like_today(problem, baseline, terms))
        yield from leader.challenge([like_today], assignment.until)
    left_s = assignment.until - time.time()
    until, has_tried_all = problem.clock() + left_s, False
    last_resort_at = math.inf if assignment.seed else until - LAST_RESORT_SHARE * left_s
    for finds in search(
        problem, assignment.seed, leader.best, until=until, rounds=assignment.rounds
    ):
        has_tried_all = finds.has_tried_all
        yield from leader.challenge(finds.candidates, assignment.until)
        if problem.clock() > last_resort_at:
            last_resort_at = math.inf
            yield from leader.challenge([_simulated(problem, _all_on(problem))], assignment.until)
        days, stepper.intervals_run = stepper.intervals_run / problem.intervals, 0
        yield Answer(effort=days / len(timetable.speed_ranges))
    yield from leader.hand_in_nearest()
    yield Answer(has_tried_all=has_tried_all)


class _Leader:
    """The best plan of all searches. One that seems sound must prove it in a replay."""

    def __init__(
        self,
        timetable: EmptyTimetable,
        terms: Terms,
        problem: ScheduleProblem,
        others: Callable[[], Candidate | None],
    ) -> None:
        self._timetable, self._terms, self._problem, self._others = (
            timetable,
            terms,
            problem,
            others,
        )
        self._own: Candidate | None = None
        self._is_replayed = True

    def best(self) -> Candidate | None:
        return min(filter(None, (self._own, self._others())), default=None)

    def challenge(self, candidates: Sequence[Candidate], until: float) -> Iterator[Answer]:
        for candidate in candidates[:MOST_REPLAYS]:
            known = self.best()
            if known and candidate[:2] >= (known.fault, known.cost - 1e-5 * abs(known.cost)):
                return
            if known and candidate.fault:
                # A replay is dear, and a faulty plan needs one only if no better one comes.
                self._own, self._is_replayed = candidate, False
                return
            found = self._replayed(candidate)
            if not known or found.rank < known[:2]:
                self._own, self._is_replayed = found.candidate, True
                yield Answer(found=found)
            if time.time() > until:
                return

    def hand_in_nearest(self) -> Iterator[Answer]:
        if self._own and not self._is_replayed and self._own == self.best():
            yield Answer(found=self._replayed(self._own))

    def _replayed(self, candidate: Candidate) -> FoundSchedule:
        timetable, terms = self._timetable, self._terms
        speeds = dict(
            zip(timetable.speed_ranges, self._problem.schedule(candidate.plan), strict=True)
        )
        written = timetable.filled_in(speeds)
        day = replay(written, terms)
        # The finer step is dear, and cannot save a day that is broken already.
        is_worth_checking = terms.check_step_s and not day.breaches
        checked = replay(written, terms, terms.check_step_s) if is_worth_checking else None
        is_broken = day.breaches or (checked and checked.breaches)
        return FoundSchedule(
            fault=max(candidate.fault, REPLAY_FAULT) if is_broken else 0.0,
            plan=candidate.plan,
            speeds=speeds,
            day=day,
            checked=checked,
            inp_text=as_text(written),
            excused=terms.excused,
        )


def _all_on(problem: ScheduleProblem) -> Plan:
    return (tuple(len(group.options) - 1 for group in problem.groups),) * problem.intervals


def _simulated(problem: ScheduleProblem, plan: Plan) -> Candidate:
    state = problem.simulator.start
    for interval, choice in enumerate(plan):
        state = problem.simulator.advance(state, interval, problem.speeds(choice))
    return Candidate(problem.fault_at_end(state), problem.cost(state), state.peak_kw, plan)


def _like_today(problem: ScheduleProblem, baseline: Day, terms: Terms) -> Plan:
    """The file's own day, rounded to intervals."""
    middles_s = (np.arange(problem.intervals) + 0.5) * terms.interval_s
    steps = np.searchsorted(baseline.times_s, middles_s, side="right") - 1
    runs = np.array(list(baseline.speeds.values()))[:, steps] > 0
    columns = []
    for group in problem.groups:
        fastest = group.options[-1][1]
        counts = runs[list(group.pumps)].sum(axis=0).tolist()
        column = [group.options.index((count, fastest)) if count else 0 for count in counts]
        columns.append(column if group.allows(column) else [max(column)] * len(column))
    return tuple(zip(*columns, strict=True))


def _problem(
    timetable: EmptyTimetable,
    project: Project,
    stepper: Stepper,
    terms: Terms,
    baseline: Day,
    clock: Clock,
) -> ScheduleProblem:
    stores = _stores(project, terms, day_m3=max(baseline.consumed_m3, 1))
    ranges = list(timetable.speed_ranges.values())
    effects = _effects(project, stepper, ranges)
    groups = _equal_pumps(timetable, project, effects)
    rises = effects[[pumps[0] for pumps in groups], 0, :-1]
    checker = None
    if terms.check_step_s:
        checker = Stepper(Project(timetable.bare), terms, terms.check_step_s, timetable.valves)
    return ScheduleProblem(
        stations=_side_by_side(rises * [store.weight for store in stores]),
        groups=tuple(
            Group(pumps, _speeds(*ranges[pumps[0]]), terms.max_starts) for pumps in groups
        ),
        stores=tuple(stores),
        fillers=tuple(
            tuple(np.flatnonzero(by_group > FILLING_SHARE * max(by_group.max(), 0)).tolist())
            for by_group in rises.T
        ),
        intervals=DAY_S // terms.interval_s,
        demand_charge=project.call("getoption", EN.EN_DEMANDCHARGE),
        simulator=stepper,
        checker=checker,
        clock=clock,
    )


def _stores(project: Project, terms: Terms, *, day_m3: float) -> list[Store]:
    limits, stores = limits_for(project, terms), []
    for tank in limits.tanks:
        least, most = (
            project.call("getnodevalue", tank.node + 1, quantity)
            for quantity in (EN.EN_MINVOLUME, EN.EN_MAXVOLUME)
        )
        low = max(tank.low, tank.reserve)
        span = max(tank.high - low, 1e-3)
        # A small tank's shortfall must not vanish beside the day's demand.
        share = max((most - least) * project.length_m**3 / day_m3, 0.02)
        # A tank that is spent may lie a hair under its floor.
        least_at_end = tank.low - span if tank.may_stay_empty else tank.least_at_end
        stores.append(
            Store(
                low=low,
                high=low + span,
                least_at_end=least_at_end,
                weight=share / max(tank.high - tank.low, 1e-3),
            )
        )
    return stores + [
        Store(low=0, high=2 * most_m3, least_at_end=0, weight=1 / day_m3)
        for most_m3 in limits.volumes_m3.values()
    ]


def _speeds(low: float, high: float) -> list[float]:
    count = math.ceil((high - low) / SPEED_STEP - 1e-9) + 1
    return [round(speed, 4) for speed in np.linspace(low, high, count).tolist()]


def _equal_pumps(timetable: EmptyTimetable, project: Project, effects: Array) -> list[list[int]]:
    """Those that can be swapped with no effect, whatever pipes they hang on."""
    traits = [
        (speeds, project.prices(link), [valve for valve in timetable.valves if pump in valve.pumps])
        for (pump, speeds), link in zip(timetable.speed_ranges.items(), project.pumps, strict=True)
    ]

    def are_equal(first: int, other: int) -> bool:
        return (
            traits[first] == traits[other]
            and effects[first, 0, -1] > 0
            and np.allclose(effects[first], effects[other], rtol=1e-4, atol=1e-5)
        )

    return _sorted_into(len(traits), are_equal)


def _side_by_side(water_moved: Array) -> tuple[tuple[int, ...], ...]:
    def fill_the_same_tanks(first: int, other: int) -> bool:
        a, b = water_moved[first], water_moved[other]
        return bool(a @ b > SIDE_BY_SIDE * np.linalg.norm(a) * np.linalg.norm(b))

    return tuple(map(tuple, _sorted_into(len(water_moved), fill_the_same_tanks)))


def _effects(project: Project, stepper: Stepper, ranges: Sequence[tuple[float, float]]) -> Array:
    """Return [pump, alone or last to join, change of each level and then of the power]."""
    full = np.array([high for _low, high in ranges])

    def outcome(speeds: Array) -> Array:
        project.call("initH", EN.EN_INITFLOW)
        state = stepper.advance(stepper.start, 0, speeds.tolist())
        return np.array([*state.levels, state.peak_kw])

    none, all_on = outcome(0 * full), outcome(full)
    return np.array(
        [[outcome(alone) - none, all_on - outcome(full - alone)] for alone in np.diag(full)]
    )


def _sorted_into(count: int, belong: Callable[[int, int], bool]) -> list[list[int]]:
    sets: list[list[int]] = []
    for index in range(count):
        if home := next((members for members in sets if belong(members[0], index)), None):
            home.append(index)
        else:
            sets.append([index])
    return sets
