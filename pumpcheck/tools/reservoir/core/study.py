"""The reservoir study from inputs to advice: first the rule, and then what to buy."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pumpcheck.core.fields import refusal, require_valid
from pumpcheck.core.progress import Progress, part_of, unwatched
from pumpcheck.core.tariff import PriceWindow
from pumpcheck.tools.pump_study.core.inputs import PumpStudyTables
from pumpcheck.tools.pump_study.core.judge import LEAST_WORTHWHILE_SHARE
from pumpcheck.tools.reservoir.core import overview
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.lowest_bill import lowest_bill
from pumpcheck.tools.reservoir.core.measures import State, Valuer, best_without_a_price, next_step
from pumpcheck.tools.reservoir.core.operation import operation_of
from pumpcheck.tools.reservoir.core.order import best_order
from pumpcheck.tools.reservoir.core.result import Operation, PumpSummary, ReservoirResult, Verdict
from pumpcheck.tools.reservoir.core.rule import Outcome, Trial
from pumpcheck.tools.reservoir.core.search import GOOD_ENOUGH, best_rule
from pumpcheck.tools.reservoir.core.station import Station, station_from
from pumpcheck.tools.reservoir.core.today import Saving, Today, saving_by_rule, todays_bill
from pumpcheck.tools.reservoir.core.year import Year

# Two searches differ by up to this share of the bill. Beyond it, a rule cannot reach a saving.
SEARCH_SCATTER = 0.02


def study_reservoir(
    given: ReservoirInput,
    tables: PumpStudyTables,
    market: Sequence[PriceWindow] = (),
    progress: Progress = unwatched,
) -> ReservoirResult:
    """Raises InvalidInputError for inputs that contradict each other."""
    require_valid(given)
    station = station_from(given, tables, market)
    today, year, works = todays_bill(station), overview.checked_year(station), station.works
    known: dict[str, Any] = {
        "warnings": overview.station_warnings(station, year),
        "volume_m3_a": station.volume_m3_a,
        "today_energy_kwh_a": today.energy_kwh_a,
        "today_cost_a": today.cost_a,
        "is_on_market": station.is_on_market,
    }
    if works:
        known["combinations"] = overview.listed_combinations(station, works)
        known["main"] = overview.main_of(station, works)
    if not (year and works):
        return _in_order(station, today, known)

    start = State(works=works, bill=lowest_bill(year, works.combinations, given.pumps))
    if start.bill.cost_a == np.inf:
        limited = [
            pump.name for pump in given.pumps if pump.max_hours_per_year or pump.max_volume_m3_a
        ]
        raise refusal("volume_m3_a", "beyond_concessions", pumps=tuple(limited))
    known |= {
        "lowest_cost_a": start.bill.cost_a,
        "standby": overview.standby_of(station, works, year),
    }
    study = _Study(station, year, progress)
    if not (found := study.rule_for(start, part_of(progress, 0, 0.4))):
        known["warnings"] += ("no_rule",)
        return _in_order(station, today, known)

    operation, outcome = found
    saving = saving_by_rule(
        station, today, operation, outcome.totals.grid_cost, may_shift=study.may_shift
    )
    # Where today's bill is unknown, so is most of the saving, and the rule is still the best.
    is_advised = _is_certain(saving, operation.cost_a) or (
        today.cost_a is None and (study.may_shift or bool(year.demand_charge))
    )
    hours = operation.hours_per_year
    return ReservoirResult(
        **known,
        **_answer(station, "enter_rule" if is_advised else "keep_control", saving, hours),
        **study.purchases(start, operation),
        order=_names(station, sorted(range(len(hours)), key=lambda at: _rank(station, hours, at))),
        rule=operation.rule,
        cost_a=operation.cost_a,
        energy_kwh_a=operation.energy_kwh_a,
        operation=operation,
    )


class _Study:
    def __init__(self, station: Station, year: Year, progress: Progress) -> None:
        self.station, self.year, self.progress = station, year, progress
        self.may_shift = overview.prices_vary(station) and overview.has_room_to_shift(station, year)
        self.good_enough = GOOD_ENOUGH

    def rule_for(self, state: State, progress: Progress) -> tuple[Operation, Outcome] | None:
        trial_with = partial(Trial, self.station.given, self.year, state.works.combinations)
        found = best_rule(
            trial_with, state.bill, progress, may_shift=self.may_shift, good_enough=self.good_enough
        )
        if not found:
            return None
        # What the first search could not reach, the next one need not try for.
        self.good_enough = max(self.good_enough, found.excess + LEAST_WORTHWHILE_SHARE)
        return operation_of(self.station, state.works, found.trial, found.rule)

    def purchases(self, start: State, by_rule: Operation) -> dict[str, Any]:
        """Take the best measure again and again, as long as a rule can bring in what they save."""
        valuer, states = Valuer(self.station, self.year), [start]
        rounds = [list(valuer.on_top_of(start, part_of(self.progress, 0.4, 0.55)))]
        while (step := next_step(rounds[-1], states[-1].bill)) and step.after:
            states.append(step.after)
            rounds.append(list(valuer.on_top_of(step.after, part_of(self.progress, 0.6, 0.6))))

        measures, after = [each.measure for each in rounds[0]], None
        while len(states) > 1 and not (after := self._rule_after(start, states[-1], by_rule)):
            dropped = states.pop().steps[-1]
            rounds.pop()
            measures = [
                replace(each, station_fault="rule_falls_short")
                if (each.pump, each.name) == (dropped.pump, dropped.name)
                else each
                for each in measures
            ]
        return {
            "measures": tuple(measures),
            "sequence": states[-1].steps,
            "after_sequence": after,
            "ask_offer_for": best_without_a_price(rounds[-1], states[-1].bill),
        }

    def _rule_after(self, start: State, state: State, by_rule: Operation) -> Operation | None:
        if not (found := self.rule_for(state, part_of(self.progress, 0.65, 1))):
            return None
        promised, reached = start.bill.cost_a - state.bill.cost_a, by_rule.cost_a - found[0].cost_a
        is_due = state.steps[-1].remaining_life_years == 0
        is_reached = reached >= promised - SEARCH_SCATTER * abs(by_rule.cost_a)
        return found[0] if is_due or is_reached else None


def _in_order(station: Station, today: Today, known: dict[str, Any]) -> ReservoirResult:
    order = best_order(station, today)
    saving = order.saving
    is_advised = _is_certain(saving, today.energy_kwh_a * station.tariff.mean_price_per_kwh)
    return ReservoirResult(
        **known,
        **_answer(station, "change_order" if is_advised else "keep_control", saving, order.hours),
        order=_names(station, order.pumps),
        cost_a=None if today.cost_a is None else today.cost_a - saving.cost_a,
        energy_kwh_a=today.energy_kwh_a - saving.kwh_a,
    )


def _is_certain(saving: Saving, bill: float) -> bool:
    return saving.cost_a > max(saving.uncertainty_cost_a, LEAST_WORTHWHILE_SHARE * abs(bill))


def _rank(station: Station, hours: Sequence[float], at: int) -> tuple[float, float]:
    return -round(hours[at]), station.pumps[at].performance.kwh_m3


def _names(station: Station, positions: Sequence[int]) -> tuple[str, ...]:
    return tuple(station.pumps[at].given.name for at in positions)


def _answer(
    station: Station, verdict: Verdict, saving: Saving, hours: Sequence[float]
) -> dict[str, Any]:
    pumps = (
        PumpSummary(
            name=pump.given.name,
            check=pump.check,
            shape=station.plants[at].setup.shape if station.plants else None,
            power_kw=pump.power_kw,
            kwh_m3=pump.performance.kwh_m3,
            uncertainty=pump.performance.uncertainty,
            hours_today=station.todays_hours[at],
            hours_proposed=hours[at],
        )
        for at, pump in enumerate(station.pumps)
    )
    return {
        "verdict": verdict,
        "pumps": tuple(pumps),
        "saving_cost_a": saving.cost_a,
        "saving_kwh_a": saving.kwh_a,
        "uncertainty_cost_a": saving.uncertainty_cost_a,
        "uncertainty_kwh_a": saving.uncertainty_kwh_a,
        "savings_by_cause": {
            cause: part for cause, part in saving.by_cause.items() if abs(part) > 0.005
        },
    }
