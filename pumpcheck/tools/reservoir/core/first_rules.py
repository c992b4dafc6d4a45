"""Where the search starts: fill in the cheap hours, and hold a low level otherwise."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, product
from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.tariff import Window
from pumpcheck.core.units import HOURS_PER_DAY, MONTHS_PER_YEAR
from pumpcheck.tools.reservoir.core.rule import MOST_STAGES, Rule, Step, Table, Trial

MOST_WINDOWS = 6
# The shares of all hours that are tried as the cheap ones.
_CHEAP_SHARES = (0.15, 0.3, 0.45, 0.6)
_MOST_LEADS = 3


def first_rules(trial: Trial, best_hours: Array, *, may_shift: bool) -> list[Rule]:
    """`best_hours` are those of each combination at the lowest bill."""
    chains = _chains(trial, best_hours)
    rules = [
        Rule((), (_table(trial, chain, filling=filling),)) for chain in chains for filling in (0, 1)
    ]
    for chain, cheap in product(chains, _cheap_times(trial, chains[0][0]) if may_shift else ()):
        windows = tuple((window, 1) for window in cheap)
        for filling in range(1, len(chain) + 1):
            holding, fills = _table(trial, chain, filling=0), _table(trial, chain, filling=filling)
            rules.append(Rule(windows, (holding, fills)))
            rules.append(Rule(windows, (holding, trial.in_order(fills[filling - 1 :]))))
    if len(trial.concessions):
        rules += _with_several_leads(trial, chains, may_shift=may_shift)
    return list(dict.fromkeys(rules))


def _with_several_leads(
    trial: Trial, chains: Sequence[tuple[int, ...]], *, may_shift: bool
) -> Iterator[Rule]:
    """A concession runs out, so another pump leads at other times or in other months."""
    cheap = next(iter(_cheap_times(trial, chains[0][0]) if may_shift else ()), (Window(),))
    for holds, fills, also_fills in product(chains[:_MOST_LEADS], repeat=3):
        tables = [_table(trial, holds, filling=0)]
        tables += [_table(trial, chain, filling=1) for chain in (fills, also_fills)]
        for count in range(2, MONTHS_PER_YEAR, 2):
            season = (replace(each, months=tuple(range(1, count + 1))) for each in cheap)
            windows = (*((each, 2) for each in season), *((each, 1) for each in cheap))
            yield Rule(windows[-MOST_WINDOWS:], tuple(tables))


def _chains(trial: Trial, best_hours: Array) -> list[tuple[int, ...]]:
    """Orders in which to add pumps, each from another lead."""
    flows, powers = trial.combinations.flow_m3_h, trial.combinations.power_kw
    running = trial.combinations.running
    most_used = [at for at in np.argsort(-best_hours)[:_MOST_LEADS] if best_hours[at] > 1]
    chains = []
    for lead in dict.fromkeys([*most_used, *np.argsort(powers / flows)[:2]]):
        chain = [int(lead)]
        while len(chain) < MOST_STAGES - 1:
            last = chain[-1]
            more = np.flatnonzero((flows > 1.08 * flows[last]) & (running >= running[last]).all(1))
            if not more.size:
                break
            per_m3 = (powers[more] - powers[last]) / (flows[more] - flows[last])
            chain.append(int(more[per_m3.argmin()]))
        chains.append(tuple(chain))
        if flows[chain[-1]] < min(flows.max(), trial.year.peak_demand_m3_h.max()):
            chains.append((*chain, int(flows.argmax())))
    chains.append(tuple(sorted(map(int, most_used), key=flows.__getitem__)))
    return list(dict.fromkeys(filter(None, chains)))


def _table(trial: Trial, chain: Sequence[int], *, filling: int) -> Table:
    """The first `filling` stages keep the reservoir full, and the others guard the reserve."""
    year, steps = trial.year, []
    lowest = trial.floor + round(trial.lag_m3 / trial.step_m3) + 1
    top = round(year.full_m3 / trial.step_m3)
    for index, combination in enumerate(chain):
        # A pump starts most often where the demand is half of its flow.
        cycle_m3 = min(trial.flows_m3_h[combination], year.peak_demand_m3_h.max()) / 2
        band = min(round(cycle_m3 / trial.step_m3) + 2 * trial.gap, top - lowest)
        on = lowest + 3 * trial.gap * (len(chain) - 1 - index)
        steps.append(
            Step(combination, top - band, top)
            if index < filling
            else Step(combination, on, on + band)
        )
    return trial.in_order(steps)


def _cheap_times(trial: Trial, lead: int) -> list[tuple[Window, ...]]:
    year, power_kw = trial.year, trial.combinations.power_kw[lead]
    from_roof = np.minimum(year.solar_kw / power_kw, 1).mean(axis=1, keepdims=True)
    by_month = year.prices * (1 - from_roof) + year.feed_in * from_roof
    found = []
    # From the finest pattern to the plainest.
    for prices in (by_month, by_month.mean(0, keepdims=True), by_month.mean((0, 1), keepdims=True)):
        prices = np.broadcast_to(prices.round(8), by_month.shape)
        for share in _CHEAP_SHARES:
            limit = np.quantile(prices, share, method="lower")
            cheap = prices <= limit if limit < prices.max() else prices < limit
            found.append(tuple(windows_over(cheap, year.starts_h)))
    return [windows for windows in dict.fromkeys(found) if 0 < len(windows) <= MOST_WINDOWS]


def windows_over(slots: Mask, starts_h: Array) -> Iterator[Window]:
    """`slots` is by month, weekday or weekend, and slot."""
    months_of: dict[tuple[float, float, Any], list[int]] = {}
    for month, (weekday, weekend) in enumerate(slots, start=1):
        on_weekdays, on_weekends = _stretches(weekday, starts_h), _stretches(weekend, starts_h)
        for hours in on_weekdays:
            is_daily = hours in on_weekends or weekend.all()
            months_of.setdefault((*hours, "all" if is_daily else "weekdays"), []).append(month)
        for hours in on_weekends:
            if hours not in on_weekdays:
                months_of.setdefault((*hours, "weekend"), []).append(month)
    for (from_h, to_h, days), months in months_of.items():
        named = () if len(months) == MONTHS_PER_YEAR else tuple(months)
        yield Window(from_h=from_h, to_h=to_h, days=days, months=named)


def _stretches(day: Mask, starts_h: Array) -> list[tuple[float, float]]:
    edges = [*starts_h.tolist(), HOURS_PER_DAY]
    runs = (list(run) for holds, run in groupby(range(len(day)), day.__getitem__) if holds)
    found = [(edges[run[0]], edges[run[-1] + 1]) for run in runs]
    if len(found) > 1 and day[0] and day[-1]:
        found = [*found[1:-1], (found[-1][0], found[0][1])]
    return found
