"""Small changes to a rule, drawn at random."""

import math
import random
from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.tariff import Window
from pumpcheck.core.units import HOURS_PER_DAY
from pumpcheck.tools.reservoir.core.first_rules import MOST_WINDOWS
from pumpcheck.tools.reservoir.core.rule import MOST_TABLES, Rule, Step, Table, Trial

_ALL_MONTHS = tuple(range(1, 13))
_NEIGHBOURS = 10


class Moves:
    def __init__(self, trial: Trial, best_hours: Array, *, may_shift: bool) -> None:
        self.trial, self.random = trial, random.Random(0)  # the same inputs give the same rule
        self.edges_h = trial.year.starts_h.tolist()
        self.span = max((trial.year.full_m3 - trial.year.reserve_m3) / trial.step_m3, 2)
        self.neighbours = _neighbours(trial, best_hours)
        self.has_weekend = trial.year.cycle_days % 7 == 0
        weights = {
            self._move_level: 10,
            self._move_table: 4,
            self._other_pumps: 3,
            self._add_stage: 1,
            self._drop_stage: 1,
        }
        if may_shift or len(trial.concessions):
            weights |= {self._move_edge: 3, self._add_window: 3, self._change_window: 2}
        self._moves, self._weights = list(weights), list(weights.values())

    def near(self, rule: Rule) -> Rule:
        count = self.random.choice((1, 1, 2, 2, 3))
        for move in self.random.choices(self._moves, self._weights, k=count):
            rule = move(rule)
        return _without_unused_tables(rule)

    def _distance(self) -> int:
        return self.random.choice((-1, 1)) * round(math.pow(self.span / 2, self.random.random()))

    def _pick(self, rule: Rule) -> tuple[int, list[Step], int]:
        table = self.random.randrange(len(rule.tables))
        return table, list(rule.tables[table]), self.random.randrange(len(rule.tables[table]))

    def _with(self, rule: Rule, at: int, steps: list[Step]) -> Rule:
        table = self.trial.in_order(steps)
        return Rule(rule.windows, (*rule.tables[:at], table, *rule.tables[at + 1 :]))

    def _move_level(self, rule: Rule) -> Rule:
        at, steps, stage = self._pick(rule)
        distance, (moves_on, moves_off) = (
            self._distance(),
            self.random.choice(((1, 1), (1, 0), (0, 1))),
        )
        combination, on, off = steps[stage]
        steps[stage] = Step(combination, on + moves_on * distance, off + moves_off * distance)
        return self._with(rule, at, steps)

    def _move_table(self, rule: Rule) -> Rule:
        """With the stages before it, which would otherwise be in its way."""
        at, steps, stage = self._pick(rule)
        steps[: stage + 1] = _shifted(tuple(steps[: stage + 1]), self._distance())
        return self._with(rule, at, steps)

    def _other_pumps(self, rule: Rule) -> Rule:
        picked, steps, stage = self._pick(rule)
        old = steps[stage].combination
        new = self.random.choice(self.neighbours[old])
        for at in self.random.choice(([picked], range(len(rule.tables)))):
            swapped = [
                step._replace(combination=new) if step.combination == old else step
                for step in rule.tables[at]
            ]
            rule = self._with(rule, at, swapped)
        return rule

    def _add_stage(self, rule: Rule) -> Rule:
        at, steps, stage = self._pick(rule)
        old = steps[stage]
        new = self.random.choice(self.neighbours[old.combination])
        is_larger = self.trial.flows_m3_h[new] > self.trial.flows_m3_h[old.combination]
        distance = abs(self._distance()) * (-1 if is_larger else 1)
        return self._with(rule, at, [Step(new, old.on + distance, old.off + distance), *steps])

    def _drop_stage(self, rule: Rule) -> Rule:
        at, steps, stage = self._pick(rule)
        return self._with(rule, at, steps[:stage] + steps[stage + 1 :] or steps)

    def _later(self, hour: float, slots: int) -> float:
        at = self.edges_h.index(hour % HOURS_PER_DAY)
        return float(self.edges_h[(at + slots) % len(self.edges_h)])

    def _between(self, window: Window, from_h: float, to_h: float) -> Window:
        if from_h == to_h % HOURS_PER_DAY:
            return replace(window, from_h=0.0, to_h=HOURS_PER_DAY)
        return replace(window, from_h=from_h, to_h=to_h or HOURS_PER_DAY)

    def _move_edge(self, rule: Rule) -> Rule:
        if not rule.windows:
            return rule
        windows, slots = list(rule.windows), self.random.choice((-2, -1, -1, 1, 1, 2))
        at, (start, end) = self.random.randrange(len(windows)), self.random.choice(((1, 0), (0, 1)))
        window, table = windows[at]
        edges = self._later(window.from_h, start * slots), self._later(window.to_h, end * slots)
        windows[at] = (self._between(window, *edges), table)
        return Rule(tuple(windows), rule.tables)

    def _add_window(self, rule: Rule) -> Rule:
        """Mostly beside an edge of another, since that is where the level matters."""
        if len(rule.windows) >= MOST_WINDOWS:
            return rule
        beside = self.random.choice([*(window for window, _table in rule.windows), Window()])
        edge = self.random.choice((beside.from_h, beside.to_h, self.random.choice(self.edges_h)))
        slots = self.random.randint(1, 9)
        start = self._later(edge, -slots * self.random.choice((0, 1)))
        window = self._between(beside, start, self._later(start, slots))
        tables, table = rule.tables, self.random.randrange(min(len(rule.tables) + 2, MOST_TABLES))
        if table >= len(tables):
            steps = _shifted(self.random.choice(tables), self._distance())
            tables, table = (*tables, self.trial.in_order(steps)), len(tables)
        windows = list(rule.windows)
        windows.insert(self.random.choice((0, len(windows))), (window, table))
        return Rule(tuple(windows), tables)

    def _change_window(self, rule: Rule) -> Rule:
        """Its months or its days, or drop it."""
        if not rule.windows:
            return rule
        windows = list(rule.windows)
        at = self.random.randrange(len(windows))
        (window, table), what = windows[at], self.random.choice(("months", "days", "drop"))
        if what == "drop":
            del windows[at]
        elif what == "days" and self.has_weekend:
            days = self.random.choice(("all", "weekdays", "weekend"))
            windows[at] = (replace(window, days=days), table)  # type: ignore[arg-type]
        else:
            first, count = self.random.randrange(12), self.random.randint(1, 12)
            months = (_ALL_MONTHS * 2)[first : first + count] if count < 12 else ()
            windows[at] = (replace(window, months=months), table)
        return Rule(tuple(windows), rule.tables)


def _shifted(table: Table, distance: int) -> list[Step]:
    return [Step(combination, on + distance, off + distance) for combination, on, off in table]


def _without_unused_tables(rule: Rule) -> Rule:
    used = sorted({0, *(table for _window, table in rule.windows)})
    if len(used) == len(rule.tables):
        return rule
    windows = tuple((window, used.index(table)) for window, table in rule.windows)
    return Rule(windows, tuple(rule.tables[table] for table in used))


def _neighbours(trial: Trial, best_hours: Array) -> list[list[int]]:
    """For each combination: like ones that waste little, and those of the lowest bill."""
    flows, running = trial.combinations.flow_m3_h, trial.combinations.running
    waste = trial.combinations.waste
    proven = [*np.flatnonzero(best_hours > 1).tolist(), int(flows.argmax())]
    found = []
    for at in range(len(flows)):
        distance = np.abs(np.log(flows / flows[at])) + 0.1 * (running != running[at]).sum(1) + waste
        found.append([*np.argsort(distance, kind="stable")[: _NEIGHBOURS + 1].tolist(), *proven])
    return found
