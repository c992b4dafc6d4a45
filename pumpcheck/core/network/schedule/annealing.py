"""Local search around a plan, by simulated annealing."""

import math
import time
from collections.abc import Iterator
from random import Random
from typing import Any

from pumpcheck.core.network.schedule.problem import (
    Candidate,
    Choice,
    Plan,
    Problem,
    Simulator,
    State,
)

# The last temperature over the first.
COOLING = 0.3
# The price of a fault moves so that the walk stays about the edge of what is sound.
LEAST_FAULT_PRICE, FIRST_FAULT_PRICE, MOST_FAULT_PRICE = 0.1, 3.0, 100.0
HASTY_FAULT_PRICE = 10.0
FULL_WALK = 3000
PRICE_DRIFT = 1.002
# A change seldom makes the unchanged rest of the day cheaper by more than this share.
REST_SLACK = 0.03
MOST_REMEMBERED = 300_000


class _Memory:
    """Every state that has been simulated, as a tree. Plans that begin alike share that work."""

    def __init__(self, problem: Problem, simulator: Simulator) -> None:
        self._problem, self._simulator, self._size = problem, simulator, 0
        self._tree: dict[Choice, tuple[State, Any]] = {}

    def states(self, plan: Plan) -> Iterator[State]:
        if self._size > MOST_REMEMBERED:
            self._tree, self._size = {}, 0
        state, branches = self._simulator.start, self._tree
        for at, choice in enumerate(plan):
            if choice not in branches:
                branches[choice] = (
                    self._simulator.advance(state, at, self._problem.speeds(choice)),
                    {},
                )
                self._size += 1
            state, branches = branches[choice]
            yield state


class Annealing:
    def __init__(self, problem: Problem, random: Random) -> None:
        self._problem, self._random = problem, random
        self._coarse = _Memory(problem, problem.simulator)
        self._fine = _Memory(problem, problem.checker) if problem.checker else None

    def run(self, start: Candidate, scale: float, heat: float, seconds: float) -> list[Candidate]:
        """Return the improvements, the best first."""
        problem, begun = self._problem, time.monotonic()
        plan, fault, states = start.plan, start.fault, list(self._coarse.states(start.plan))
        found, fault_price, tries = [start], FIRST_FAULT_PRICE, 0
        while (done := (time.monotonic() - begun) / seconds) < 1:
            drifted = fault_price * (PRICE_DRIFT if fault else 1 / PRICE_DRIFT)
            fault_price = min(max(drifted, LEAST_FAULT_PRICE), MOST_FAULT_PRICE)
            # On a slow network a walk is too short to come back from a detour.
            tries += 1
            brevity = min(tries / (done + 1e-9) / FULL_WALK, 1)
            price = scale * (fault_price + HASTY_FAULT_PRICE * (1 - brevity))
            temperature = scale * heat * brevity * COOLING**done
            limit = (
                problem.cost(states[-1]) + price * fault + self._random.expovariate(1 / temperature)
            )

            other = self._neighbour(plan)
            if other == plan or not (tried := self._within(other, plan, states, limit, price)):
                continue
            cost, new_fault = problem.cost(tried[-1]), problem.fault_at_end(tried[-1])
            # The finer step is dear, so only a plan that would be the best is put to it.
            if (new_fault, cost) < found[-1][:2]:
                new_fault = max(new_fault, self._checked_fault(other))
                if (new_fault, cost) < found[-1][:2]:
                    found.append(Candidate(new_fault, cost, tried[-1].peak_kw, other))
            if cost + price * new_fault <= limit:
                plan, states, fault = other, tried, new_fault
        return found[::-1]

    def _checked_fault(self, plan: Plan) -> float:
        return self._problem.fault_at_end([*self._fine.states(plan)][-1]) if self._fine else 0.0

    def _within(
        self, plan: Plan, old_plan: Plan, old: list[State], limit: float, price: float
    ) -> list[State]:
        """Return the plan's states, or none as soon as the limit is out of reach."""
        last_change = max(at for at, choice in enumerate(plan) if choice != old_plan[at])
        states = []
        for at, state in enumerate(self._coarse.states(plan)):
            states.append(state)
            if at >= last_change or state.fault > old[-1].fault:
                rest = (old[-1].cost - old[at].cost) * (at >= last_change)
                if (
                    self._problem.cost(state) + rest - REST_SLACK * abs(rest) + price * state.fault
                    > limit
                ):
                    return []
        return states

    def _neighbour(self, plan: Plan) -> Plan:
        """Change one to three runs of pumps, within the limit on starts."""
        random, groups = self._random, self._problem.groups
        columns = [list(column) for column in zip(*plan, strict=True)]
        at = random.randrange(len(groups))
        for _ in range(random.choice((1, 2, 2, 3))):
            at = at if random.random() < 0.6 else random.randrange(len(groups))
            column = self._changed(columns[at], len(groups[at].options))
            if groups[at].allows(column):
                columns[at] = column
        return tuple(zip(*columns, strict=True))

    def _changed(self, options: list[int], count: int) -> list[int]:
        random, size, column = self._random, len(options), options.copy()
        edges, kind = [at for at in range(size) if options[at] != options[at - 1]], random.random()
        if edges and kind < 0.6:  # switch one interval earlier or later
            at = random.choice(edges)
            if random.random() < 0.5:
                column[at] = options[at - 1]
            else:
                column[at - 1] = options[at]
        elif edges and kind < 0.75:  # move a whole stretch
            edge, shift = random.randrange(len(edges)), random.choice((-1, 1))
            first, length = edges[edge - 1], (edges[edge] - edges[edge - 1]) % size
            for at in range(first - (shift < 0), first + length + (shift > 0)):
                column[at % size] = options[(at - shift) % size]
        else:  # more or less of it for a while
            first, step = random.randrange(size), random.choice((-1, 1))
            option = random.randrange(count) if random.random() < 0.3 else None
            for at in range(first, first + math.ceil(random.expovariate(0.7))):
                stepped = min(max(options[at % size] + step, 0), count - 1)
                column[at % size] = stepped if option is None else option
        return column
