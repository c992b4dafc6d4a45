"""Local search around a plan, by simulated annealing."""

import math
from collections.abc import Iterator
from random import Random

from pumpcheck.tools.network.core.schedule.problem import (
    Candidate,
    Choice,
    HydraulicState,
    Plan,
    ScheduleProblem,
    Simulator,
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
# Until the walk has met a sound plan, so many of the changes top up a tank that ends low.
REPAIR_SHARE = 0.6
# Such a repair may cost this share of a day beyond its worth.
REPAIR_ALLOWANCE = 0.03
MOST_REMEMBERED = 300_000


_Tree = dict[Choice, tuple[HydraulicState, "_Tree"]]


class _Memory:
    """Every state that has been simulated, as a tree. Plans that begin alike share that work."""

    def __init__(self, problem: ScheduleProblem, simulator: Simulator) -> None:
        self._problem, self._simulator, self._size = problem, simulator, 0
        self._tree: _Tree = {}

    def states(self, plan: Plan) -> Iterator[HydraulicState]:
        if self._size > MOST_REMEMBERED:
            self._tree, self._size = {}, 0
        state, branches = self._simulator.start, self._tree
        for interval, choice in enumerate(plan):
            if choice not in branches:
                branches[choice] = (
                    self._simulator.advance(state, interval, self._problem.speeds(choice)),
                    {},
                )
                self._size += 1
            state, branches = branches[choice]
            yield state


class Annealing:
    def __init__(self, problem: ScheduleProblem, random: Random) -> None:
        self._problem, self._random = problem, random
        self._coarse = _Memory(problem, problem.simulator)
        self._fine = _Memory(problem, problem.checker) if problem.checker else None

    def run(self, start: Candidate, scale: float, heat: float, seconds: float) -> list[Candidate]:
        """Return the improvements, the best first."""
        problem, begun = self._problem, self._problem.clock()
        plan, fault, states = start.plan, start.fault, list(self._coarse.states(start.plan))
        wanted = problem.fillers_of_short_stores(states[-1])
        if fault and not wanted:
            wanted = problem.fillers_of_short_stores(self._checked_end(plan))
        found, fault_price, tries = [start], FIRST_FAULT_PRICE, 0
        while (progress := (problem.clock() - begun) / seconds) < 1:
            tries += 1
            fault_price = _drifted(fault_price, is_faulty=fault > 0)
            # On a slow network a walk is too short to come back from a detour.
            leisure = min(tries / (progress + 1e-9) / FULL_WALK, 1)
            price = scale * (fault_price + HASTY_FAULT_PRICE * (1 - leisure))
            temperature = scale * heat * leisure * COOLING**progress
            limit = (
                problem.cost(states[-1]) + price * fault + self._random.expovariate(1 / temperature)
            )

            is_repair = found[-1].fault and wanted and self._random.random() < REPAIR_SHARE
            other = self._topped_up(plan, wanted) if is_repair else self._neighbour(plan)
            if is_repair:
                limit += REPAIR_ALLOWANCE * scale
            if other == plan or not (tried := self._within(other, plan, states, limit, price)):
                continue
            ends = [tried[-1]]
            cost, new_fault = problem.cost(tried[-1]), problem.fault_at_end(tried[-1])
            # The finer step is dear, so only a plan that would be the best is put to it.
            if (new_fault, cost) < found[-1][:2]:
                ends.append(self._checked_end(other))
                new_fault = max(map(problem.fault_at_end, ends))
                if (new_fault, cost) < found[-1][:2]:
                    found.append(Candidate(new_fault, cost, tried[-1].peak_kw, other))
            is_in_vain = is_repair and new_fault >= fault
            if cost + price * new_fault <= limit and not is_in_vain:
                plan, states, fault = other, tried, new_fault
                wanted = [group for end in ends for group in problem.fillers_of_short_stores(end)]
        return found[::-1]

    def _checked_end(self, plan: Plan) -> HydraulicState:
        *_earlier, end = (self._fine or self._coarse).states(plan)
        return end

    def _within(
        self, plan: Plan, old_plan: Plan, old: list[HydraulicState], limit: float, price: float
    ) -> list[HydraulicState]:
        """Return the plan's states, or none as soon as the limit is out of reach."""
        last_change = max(
            interval for interval, choice in enumerate(plan) if choice != old_plan[interval]
        )
        states = []
        for interval, state in enumerate(self._coarse.states(plan)):
            states.append(state)
            if interval >= last_change or state.fault > old[-1].fault:
                rest = old[-1].cost - old[interval].cost if interval >= last_change else 0
                if (
                    self._problem.cost(state) + rest - REST_SLACK * abs(rest) + price * state.fault
                    > limit
                ):
                    return []
        return states

    def _topped_up(self, plan: Plan, wanted: list[int]) -> Plan:
        """Give one of these groups one more interval. A late one is least likely to spill."""
        group = self._random.choice(wanted)
        pumps, columns = self._problem.groups[group], list(zip(*plan, strict=True))
        options = columns[group]
        richer = [
            (*options[:interval], option + 1, *options[interval + 1 :])
            for interval, option in enumerate(options)
            if option + 1 < len(pumps.options)
        ]
        if allowed := list(filter(pumps.allows, richer)):
            columns[group] = allowed[int(len(allowed) * math.sqrt(self._random.random()))]
        return tuple(zip(*columns, strict=True))

    def _neighbour(self, plan: Plan) -> Plan:
        """Change one to three runs of pumps, within the limit on starts."""
        random, groups = self._random, self._problem.groups
        columns = [list(column) for column in zip(*plan, strict=True)]
        group = random.randrange(len(groups))
        for _ in range(random.choice((1, 2, 2, 3))):
            group = group if random.random() < 0.6 else random.randrange(len(groups))
            column = self._changed(columns[group], len(groups[group].options))
            if groups[group].allows(column):
                columns[group] = column
        return tuple(zip(*columns, strict=True))

    def _changed(self, options: list[int], count: int) -> list[int]:
        switches = [
            interval for interval, option in enumerate(options) if option != options[interval - 1]
        ]
        kind = self._random.random()
        if switches and kind < 0.6:
            return self._with_switch_moved(options, switches)
        if switches and kind < 0.75:
            return self._with_stretch_moved(options, switches)
        return self._with_more_or_less(options, count)

    def _with_switch_moved(self, options: list[int], switches: list[int]) -> list[int]:
        changed, switch = options.copy(), self._random.choice(switches)
        if self._random.random() < 0.5:
            changed[switch] = options[switch - 1]
        else:
            changed[switch - 1] = options[switch]
        return changed

    def _with_stretch_moved(self, options: list[int], switches: list[int]) -> list[int]:
        changed, size = options.copy(), len(options)
        last, shift = self._random.randrange(len(switches)), self._random.choice((-1, 1))
        first, length = switches[last - 1], (switches[last] - switches[last - 1]) % size
        for interval in range(first + min(shift, 0), first + length + max(shift, 0)):
            changed[interval % size] = options[(interval - shift) % size]
        return changed

    def _with_more_or_less(self, options: list[int], count: int) -> list[int]:
        """For a while, take the next option up or down, or now and then any one."""
        random, changed, size = self._random, options.copy(), len(options)
        first, step = random.randrange(size), random.choice((-1, 1))
        any_option = random.randrange(count) if random.random() < 0.3 else None
        for interval in range(first, first + math.ceil(random.expovariate(0.7))):
            stepped = min(max(options[interval % size] + step, 0), count - 1)
            changed[interval % size] = stepped if any_option is None else any_option
        return changed


def _drifted(fault_price: float, *, is_faulty: bool) -> float:
    drifted = fault_price * PRICE_DRIFT if is_faulty else fault_price / PRICE_DRIFT
    return min(max(drifted, LEAST_FAULT_PRICE), MOST_FAULT_PRICE)
