"""A rule as the search holds it, the limits that it must keep, and what it costs."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pumpcheck.core.arrays import Array, Indices, Mask
from pumpcheck.core.tariff import Window
from pumpcheck.core.units import MONTHS_PER_YEAR
from pumpcheck.tools.reservoir.core.combinations import Combinations
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.lowest_bill import concession_use
from pumpcheck.tools.reservoir.core.stepping import Control, Days, Totals, run_year, worst_case
from pumpcheck.tools.reservoir.core.year import Year

MOST_TABLES = 3
MOST_STAGES = 4
MOST_STARTS_A_DAY = 12
# As a share of the reservoir.
LEVEL_NOISE = 0.01
# Every day of a month may have this much more demand than its pattern.
MORE_DEMAND = 1.05
# In a run, each day's demand lies within this share of its pattern.
DAILY_SCATTER = 0.03
# The share of a concession that a rule may plan to use.
CONCESSION_USED = 0.995
_NO_TRACE = np.empty((0, 3))


class Margins(NamedTuple):
    # From a level's being reached to the pump's full flow, or to its standstill.
    reaction_min: int
    # Between on and off, as a share of the reservoir. With too little, noise alone would switch.
    band: float


# The tight ones ask more of the control, and count only where the ample ones cost too much.
AMPLE, TIGHT = Margins(5, 0.05), Margins(2, 0.04)


class Step(NamedTuple):
    """One stage. Its levels count in the steps in which they are printed."""

    combination: int
    on: int
    off: int


Table = tuple[Step, ...]


class Rule(NamedTuple):
    """Each window names its table. The first table counts wherever no window applies."""

    windows: tuple[tuple[Window, int], ...]
    tables: tuple[Table, ...]


class Outcome(NamedTuple):
    totals: Totals
    cost_a: float
    energy_kwh_a: float
    # Of each combination.
    hours: Array
    # The least that the reservoir can come to hold.
    least_m3: float
    # The cost with the highest peaks that can occur, and the worst of the weather.
    cautious_cost_a: float
    # How far it breaks its limits, roughly as a share of the bill that mending may cost.
    breach: float


class Trial:
    """Runs rules for one set of pumps."""

    def __init__(
        self, given: ReservoirInput, year: Year, combinations: Combinations, margins: Margins
    ) -> None:
        self.year, self.combinations, self.margins = year, combinations, margins
        self._reaction_h = margins.reaction_min / 60
        self.flows_m3_h: list[float] = combinations.flow_m3_h.tolist()
        self.concessions = concession_use(combinations, given.pumps)
        self.step_m3 = _printed_step_m3(year.full_m3, given.area_m2)
        self.noise_m3 = LEVEL_NOISE * year.full_m3
        self.band = math.ceil(margins.band * year.full_m3 / self.step_m3)
        self.gap = math.ceil(self.noise_m3 / self.step_m3)
        self.lag_m3 = self._reaction_h * float(year.peak_demand_m3_h.max())
        self.floor = math.ceil((year.reserve_m3 + self.noise_m3) / self.step_m3)
        self._least_demand_m3_h = float(year.demand_m3_h.min())
        # With a row for stage 0, as the last.
        self._flows = np.append(combinations.flow_m3_h, 0)
        self._powers = np.append(combinations.power_kw, 0)
        self._running = np.vstack([combinations.running, np.zeros_like(combinations.running[:1])])
        self._pump_sets = [set(np.flatnonzero(row).tolist()) for row in combinations.running]
        self._is_beaten: list[bool] = (combinations.waste > 0).tolist()
        self.search_days, self.other_days = self._days(14, 0, -0.5), self._days(56, 1, -0.5)
        self.noisy_days = self._days(56, 2, 1)
        self.table_at = lru_cache(maxsize=4096)(self._table_at)
        self._slots_of = lru_cache(maxsize=4096)(self._find_slots)

    def in_order(self, steps: Sequence[Step]) -> Table:
        """Make it a table that a PLC can follow: more flow at lower levels, and no spilling."""
        by_flow = {self.flows_m3_h[step.combination]: step for step in steps}
        table: list[Step] = []
        most_on, most_off, room_m3 = math.inf, math.inf, self.year.full_m3 - self.noise_m3
        for flow_m3_h in sorted(by_flow)[:MOST_STAGES]:
            combination, on, off = by_flow[flow_m3_h]
            room_m3 -= self._reaction_h * max(flow_m3_h - self._least_demand_m3_h, 0)
            highest_off = min(most_off, room_m3 // self.step_m3)
            on = int(min(max(on, self.floor), most_on, highest_off - self.band))
            if table and on < self.floor:
                break
            off = int(min(max(off, on + self.band), highest_off))
            table.append(Step(combination, on, off))
            most_on, most_off = on - self.gap, off
        return tuple(table)

    def _days(self, count: int, seed: int, least_noise: float) -> Days:
        """No two are alike, or a rule could rest on cycles that happen to fit the clock."""
        demand, noise = np.random.default_rng(seed).random((2, MONTHS_PER_YEAR, count))
        demand = 1 + 2 * DAILY_SCATTER * (demand - demand.mean(axis=1, keepdims=True))
        return Days(demand, self.noise_m3 * (least_noise + (1 - least_noise) * noise))

    def outcome(self, rule: Rule, days: Days, trace: Array = _NO_TRACE) -> Outcome:
        year, (control, chosen) = self.year, self._control(rule)
        totals = run_year(year, control, days, trace)
        least_m3, peaks_kw = worst_case(
            year, control, self.noise_m3, self.noise_m3 + self.lag_m3, MORE_DEMAND
        )
        least_m3 -= self.lag_m3
        hours: Array = np.zeros(len(self._flows))
        np.add.at(hours, chosen, totals.hours)
        hours = hours[:-1]
        # Water that the year has left in the reservoir is not part of its bill.
        needed = 1 - totals.gained_m3 / (float(hours @ self._flows[:-1]) or math.inf)
        hours *= needed
        totals = totals._replace(
            energy_cost=needed * totals.energy_cost, grid_cost=needed * totals.grid_cost
        )
        breaches = (
            5 * max(year.reserve_m3 - least_m3, 0) / year.full_m3,
            0.02 * max(totals.most_starts - MOST_STARTS_A_DAY + (days is self.search_days), 0),
            sum(max(used - CONCESSION_USED, 0) for used in (self.concessions @ hours).tolist()),
        )
        cost_a, cautious_cost_a = totals.energy_cost, totals.energy_cost + totals.bad_luck
        if year.demand_charge:
            cost_a += year.demand_charge * float(totals.peaks_kw.sum())
            cautious_cost_a += year.demand_charge * float(
                np.maximum(peaks_kw, totals.peaks_kw).sum()
            )
        energy_kwh_a = float(hours @ self._powers[:-1])
        return Outcome(
            totals, cost_a, energy_kwh_a, hours, least_m3, cautious_cost_a, sum(breaches)
        )

    def intricacy(self, rule: Rule) -> float:
        """What there is to enter and understand. A stage counts more if it surprises:
        if it stops a pump of the stage before, or runs pumps that others would beat.
        """
        found = sum(1.5 + bool(window.months) for window, _table in rule.windows)
        for table in rule.tables:
            running = [self._pump_sets[step.combination] for step in table]
            found += sum(not low <= high for low, high in pairwise(running))
            found += sum(0.3 + 0.3 * self._is_beaten[step.combination] for step in table)
        return found

    def _control(self, rule: Rule) -> tuple[Control, Indices]:
        none = (len(self.combinations), 0, 0)
        padded = [[none, *table, *[none] * (MOST_STAGES - len(table))] for table in rule.tables]
        steps = np.array(padded)
        chosen = steps[:, :, 0]
        control = Control(
            self.table_at(rule.windows),
            np.array([len(table) for table in rule.tables]),
            self.step_m3 * steps[:, :, 1],
            self.step_m3 * steps[:, :, 2],
            self._flows[chosen],
            self._powers[chosen],
            self._running[chosen],
        )
        return control, chosen

    def _table_at(self, windows: tuple[tuple[Window, int], ...]) -> Indices:
        table_at = np.zeros(self.year.prices.shape, np.intp)
        for window, table in reversed(windows):
            table_at[self._slots_of(window)] = table
        return table_at

    def _find_slots(self, window: Window) -> Mask:
        return window.minutes[:, :, (60 * self.year.starts_h).round().astype(int)]


def _printed_step_m3(full_m3: float, area_m2: float | None) -> float:
    """A round number of m³, or of centimetres, so that the rule is run exactly as printed."""
    most = 0.005 * full_m3 / (area_m2 or 1)
    power = 10.0 ** math.floor(math.log10(most))
    step = max(size * power for size in (1, 2, 5) if size * power <= most * 1.0001)
    return max(step, 0.01) * (area_m2 or 1)
