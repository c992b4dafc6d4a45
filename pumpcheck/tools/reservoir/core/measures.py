"""The pump study's measures, valued by what each takes off the station's lowest bill."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pumpcheck.core.fields import problems_under, values_of
from pumpcheck.core.progress import Progress
from pumpcheck.tools.pump_study.core import judge
from pumpcheck.tools.pump_study.core.choice import OPENS_THE_THROTTLE, Chooser, TriedSetting
from pumpcheck.tools.pump_study.core.measures import CandidateMeasure, candidates
from pumpcheck.tools.pump_study.core.result import running
from pumpcheck.tools.reservoir.core.combinations import Branch, Waterworks
from pumpcheck.tools.reservoir.core.lowest_bill import Bill, lowest_bill
from pumpcheck.tools.reservoir.core.result import StationMeasure
from pumpcheck.tools.reservoir.core.station import Station
from pumpcheck.tools.reservoir.core.year import Year, lasts_the_peak_days

# A new or trimmed pump is tried down to this share of today's flow.
LEAST_FLOW_SHARE = 0.4
# Less than this would be no trim.
LARGEST_DIAMETER_RATIO = 0.98


@dataclass(frozen=True, kw_only=True)
class State:
    """The station after some measures."""

    works: Waterworks
    bill: Bill
    steps: tuple[StationMeasure, ...] = ()


@dataclass(frozen=True)
class Valued:
    measure: StationMeasure
    # None where it cannot work.
    after: State | None = None


class Valuer:
    def __init__(self, station: Station, year: Year) -> None:
        self.station, self.year = station, year
        self._candidates = []
        for at, plant in enumerate(station.plants):
            with problems_under(f"pumps.{at}"):
                found = candidates(plant)
            # The rule sets the speeds of a converter that is there already.
            self._candidates += [
                (at, each)
                for each in found
                if not (plant.setup.has_converter and each.measure.changes == ("converter",))
            ]

    def on_top_of(self, state: State, progress: Progress) -> Iterator[Valued]:
        """A pump gets one measure, since they are alternatives. An opened valve is none."""
        done = {(step.pump, step.name) for step in state.steps}
        settled = {pump for pump, name in done if name != "open_throttle"}
        for count, (at, candidate) in enumerate(self._candidates):
            progress(count / len(self._candidates))
            name = self.station.pumps[at].given.name
            if name not in settled and (name, candidate.measure.name) not in done:
                yield self._valued(state, at, candidate, is_open=(name, "open_throttle") in done)

    def _valued(
        self, state: State, at: int, candidate: CandidateMeasure, *, is_open: bool
    ) -> Valued:
        plant = self.station.plants[at]
        result = judge.untried(plant, candidate)
        own: dict[str, Any] = {"pump": self.station.pumps[at].given.name}
        if result.reason:
            return Valued(StationMeasure(**values_of(result) | own))
        chooser = _StationChooser(self, state, at, candidate, is_open=is_open)
        trial = chooser.best()
        # The rule sets the speed and the hours.
        result = replace(judge.with_duty(result, trial), speed=None, hours_per_year=None)
        if trial.fault:
            return Valued(StationMeasure(**values_of(result) | own))
        works, bill, fault = chooser.outcome_of(trial)
        own["stops_beside"] = self._partners_lost(state.works, works, at)
        if fault:
            own |= {"feasible": False, "station_fault": fault}
            return Valued(StationMeasure(**values_of(result) | own))
        before, after = (judge.Year(each.energy_kwh_a, each.cost_a) for each in (state.bill, bill))
        result = judge.with_worth(result, before, after, self.station.tables)
        own |= {
            "running": running(trial.pump, trial.duties, plant.open_system),
            "hours_per_year": float(bill.hours @ works.combinations.running[:, at]),
        }
        measure = StationMeasure(**values_of(result) | own)
        return Valued(measure, State(works=works, bill=bill, steps=(*state.steps, measure)))

    def _partners_lost(self, before: Waterworks, after: Waterworks, at: int) -> tuple[str, ...]:
        had, has = (
            works.combinations.running[works.combinations.running[:, at]].any(axis=0)
            for works in (before, after)
        )
        pumps = zip(self.station.pumps, (had & ~has).ravel(), strict=True)
        return tuple(pump.given.name for pump, is_lost in pumps if is_lost)


class _StationChooser(Chooser):
    """Its best setting is that of the lowest bill, and not of the least energy alone."""

    first_steps, halvings = 5, 3
    largest_diameter_ratio = LARGEST_DIAMETER_RATIO

    def __init__(
        self, valuer: Valuer, state: State, at: int, candidate: CandidateMeasure, *, is_open: bool
    ) -> None:
        plant = valuer.station.plants[at]
        super().__init__(plant, candidate.measure, candidate.sheet, math.inf)
        self.least_flow_l_s = LEAST_FLOW_SHARE * plant.measured.flow_l_s
        self.system = plant.open_system if is_open else self.system
        self._valuer, self._state, self._at = valuer, state, at
        self._outcomes: dict[object, tuple[Waterworks, Bill, str | None]] = {}

    def cost_of(self, trial: TriedSetting) -> float:
        if trial.fault:
            return math.inf
        _works, bill, fault = self.outcome_of(trial)
        # Where the bill is the same, as for a pump that stands, the thriftier setting wins.
        return math.inf if fault else bill.cost_a + 1e-9 * trial.energy_kwh_a

    def outcome_of(self, trial: TriedSetting) -> tuple[Waterworks, Bill, str | None]:
        # A converter offers all its speeds, whichever one was tried.
        if trial.pump not in self._outcomes:
            self._outcomes[trial.pump] = self._outcome_with(self._branch(trial))
        return self._outcomes[trial.pump]

    def _branch(self, trial: TriedSetting) -> Branch:
        stays = not OPENS_THE_THROTTLE & set(self.measure.changes)
        is_set_anew = trial.pump.has_converter and not stays
        return Branch(
            pump=trial.pump,
            system=self.system,
            speed=trial.pump.max_speed if is_set_anew else trial.setting.speed,
            most_shaft_kw=self._most_shaft_kw(trial),
            may_stay=stays,
        )

    def _most_shaft_kw(self, trial: TriedSetting) -> float:
        return math.inf if trial.setting.new_pump else self.bounds.shaft_power_kw

    def _outcome_with(self, branch: Branch) -> tuple[Waterworks, Bill, str | None]:
        year, before, at = self._valuer.year, self._state.works, self._at
        works = replace(
            before, branches=[*before.branches[:at], branch, *before.branches[at + 1 :]]
        )
        found = works.combinations
        if not lasts_the_peak_days(year, found.most_m3_h()):
            return works, self._state.bill, "demand_not_met"
        if found.standby_m3_h < year.peak_day_m3 / 24 <= before.combinations.standby_m3_h:
            return works, self._state.bill, "standby_lost"
        bill = lowest_bill(year, found, self._valuer.station.given.pumps)
        return works, bill, "demand_not_met" if bill.cost_a == math.inf else None


def next_step(valued: Sequence[Valued], bill: Bill) -> Valued | None:
    """A pump that is due must be bought. Otherwise the highest net present value, if any."""
    priced = [each for each in valued if each.after and each.measure.investment is not None]
    if due := [each for each in priced if each.measure.remaining_life_years == 0]:
        return min(due, key=lambda each: (each.measure.price_is_estimate, each.measure.yearly_loss))
    paying = [
        each
        for each in priced
        if _is_worthwhile(each.measure, bill) and (each.measure.net_present_value or 0) > 0
    ]
    return max(paying, key=lambda each: each.measure.net_present_value or 0, default=None)


def best_without_a_price(valued: Sequence[Valued], bill: Bill) -> StationMeasure | None:
    unpriced = [
        each.measure
        for each in valued
        if each.after and each.measure.investment is None
        if each.measure.remaining_life_years == 0 or _is_worthwhile(each.measure, bill)
    ]
    return max(
        unpriced,
        key=lambda measure: (measure.remaining_life_years == 0, measure.saving_cost_a or 0),
        default=None,
    )


def _is_worthwhile(measure: StationMeasure, bill: Bill) -> bool:
    return (measure.saving_cost_a or 0) > judge.LEAST_WORTHWHILE_SHARE * abs(bill.cost_a)
