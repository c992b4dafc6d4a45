"""The search's rule as it is printed, and the year that it gives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.tariff import Window
from pumpcheck.core.units import DAYS_PER_YEAR, HOURS_PER_DAY, M3_H_PER_L_S
from pumpcheck.tools.reservoir.core.combinations import Waterworks
from pumpcheck.tools.reservoir.core.first_rules import windows_over
from pumpcheck.tools.reservoir.core.result import Operation, RuleWindow, Stage, Week
from pumpcheck.tools.reservoir.core.rule import Outcome, Rule, Step, Trial
from pumpcheck.tools.reservoir.core.station import Station, described
from pumpcheck.tools.reservoir.core.year import Year

_WEEK_H = 168
_MOST_TRACED = 800


def operation_of(
    station: Station, works: Waterworks, trial: Trial, rule: Rule
) -> tuple[Operation, Outcome]:
    trace, year = np.full((_MOST_TRACED, 3), np.nan), trial.year
    outcome = trial.outcome(rule, trial.other_days, trace)
    totals, combinations = outcome.totals, works.combinations

    def stage(step: Step) -> Stage:
        on_m3, off_m3 = trial.step_m3 * step.on, trial.step_m3 * step.off
        area_m2 = station.given.area_m2
        return Stage(
            **described(station, works, step.combination),
            on_m3=round(on_m3, 6),
            off_m3=round(off_m3, 6),
            on_level_m=area_m2 and round(on_m3 / area_m2, 6),
            off_level_m=area_m2 and round(off_m3 / area_m2, 6),
        )

    windows = (
        RuleWindow(**_restrictions(window), stages=tuple(map(stage, rule.tables[table])))
        for window, table in _plainest_windows(trial, rule)
    )
    operation = Operation(
        rule=tuple(windows),
        cost_a=outcome.cost_a,
        energy_kwh_a=outcome.energy_kwh_a,
        demand_charge_a=outcome.cost_a - totals.energy_cost,
        peak_kw=float(totals.peaks_kw.max()),
        hours_per_year=tuple((outcome.hours @ combinations.running).tolist()),
        volumes_m3_a=tuple((M3_H_PER_L_S * outcome.hours @ combinations.flows_l_s).tolist()),
        most_starts_a_day=max(
            totals.most_starts, trial.outcome(rule, trial.noisy_days).totals.most_starts
        ),
        reaction_min=trial.margins.reaction_min,
        least_m3=outcome.least_m3,
        mean_stay_days=totals.mean_m3 / (station.volume_m3_a / DAYS_PER_YEAR),
        week=_week(year, trace),
    )
    return operation, outcome


def _plainest_windows(trial: Trial, rule: Rule) -> Sequence[tuple[Window, int]]:
    """The fewest that say the same, with the last one that always applies."""
    windows, table_at = rule.windows, trial.table_at(rule.windows)
    for window in rule.windows:
        at = windows.index(window)
        if (trial.table_at(others := windows[:at] + windows[at + 1 :]) == table_at).all():
            windows = others
    # Windows of different tables that do not overlap are easier to enter.
    used = np.unique(table_at).tolist()
    apart = {table: list(windows_over(table_at == table, trial.year.starts_h)) for table in used}
    ways = [
        [
            *((window, table) for table in used if table != last for window in apart[table]),
            (Window(), last),
        ]
        for last in used
    ]
    return min([*ways, [*windows, (Window(), 0)]], key=len)


def _restrictions(window: Window) -> dict[str, Any]:
    is_all_day = window.to_h - window.from_h == HOURS_PER_DAY
    hours = {} if is_all_day else {"from_h": window.from_h, "to_h": window.to_h}
    return hours | {"days": window.days, "months": window.months}


def _week(year: Year, trace: Array) -> Week:
    month, days = int(year.demand_m3_h.sum(axis=1).argmax()), np.arange(7)
    hours, volumes_m3, powers_kw = trace[trace[:, 0] <= _WEEK_H].T.round(2).tolist()
    return Week(
        month=month + 1,
        hours=tuple(hours),
        volumes_m3=tuple(volumes_m3),
        powers_kw=tuple(powers_kw),
        slot_hours=tuple((24 * days[:, None] + year.starts_h).ravel().tolist()),
        prices=tuple(year.prices[month, (days >= 5) * 1].ravel().round(5).tolist()),
        solar_kw=tuple(year.solar_kw[month, days % 2].ravel().round(2).tolist()),
    )
