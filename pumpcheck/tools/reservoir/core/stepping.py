"""Moving the water through the year: at the lowest bill, and under a rule.

A search asks for thousands of years, so numba compiles these loops. They stand in one file, since
numba renews its cache only when a function's own file changes. Within a slot all flows are
constant, so each step goes straight to the next switching level.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from pumpcheck.core.arrays import Array, Indices, Mask
from pumpcheck.tools.reservoir.core.year import PEAK_DAYS, Year

compiled = njit(cache=True, nogil=True)
DAYS_PER_MONTH = 365 / 12
_TINY = 1e-9
_MOST_CYCLES = 60


@compiled
def _is_weekend(day: int) -> int:
    return 1 if day % 7 >= 5 else 0


@compiled
def _hourly_cost(power_kw: float, price: float, solar_kw: float, feed_in: float) -> float:
    """The roof's power costs what it would have earned."""
    from_roof_kw = min(power_kw, solar_kw)
    return from_roof_kw * feed_in + (power_kw - from_roof_kw) * price


@compiled
def cheapest_month(
    year: Year, month: int, flows: Array, powers: Array, surcharges: Array, cap_kw: float
) -> tuple[float, Array]:
    """Return a month's least cost, and each combination's hours. The first is that of no pump.

    The combinations come by rising flow. This solves the linear programme exactly, by its shape:
    each slot offers water at rising prices, the demand takes the cheapest on offer, and what the
    reservoir could not have held until now is struck off, the dearest first. The cycle repeats
    until it no longer changes. The cost is infinite where the demand cannot be met.
    """
    count, slots = len(flows), len(year.lengths_h)
    # On offer, the cheapest first: its price, its volume, and the step from one combination to
    # the next that pumps it.
    offers = np.empty((count * slots * 2 * year.cycle_days + count, 4))
    costs, hull, hours = np.empty(count), np.empty(count, np.intp), np.zeros(count)
    offered, corners, held_m3, last_cost, last_lack = 0, 0, 0.0, np.inf, np.inf
    last_price, last_sun = np.nan, np.nan
    for _cycle in range(_MOST_CYCLES):
        hours[:], cost, lack_m3 = 0.0, 0.0, 0.0
        for step in range(year.cycle_days * slots):
            day, slot = divmod(step, slots)
            price, sun = (
                year.prices[month, _is_weekend(day), slot],
                year.solar_kw[month, day % 2, slot],
            )
            if price != last_price or sun != last_sun:
                for at in range(count):
                    is_allowed = powers[at] - sun <= cap_kw + _TINY
                    own = _hourly_cost(powers[at], price, sun, year.feed_in) + surcharges[at]
                    costs[at] = own if is_allowed else np.inf
                corners, last_price, last_sun = _lower_hull(flows, costs, hull), price, sun
            for corner in range(1, corners):
                low, high = hull[corner - 1], hull[corner]
                more_m3_h = flows[high] - flows[low]
                volume_m3 = more_m3_h * year.lengths_h[slot]
                per_m3 = (costs[high] - costs[low]) / more_m3_h
                offered = _offer(offers, offered, per_m3, volume_m3, low, high)
                held_m3 += volume_m3

            wanted_m3, used_up = year.demand_m3_h[month, slot] * year.lengths_h[slot], 0
            while wanted_m3 > _TINY and used_up < offered:
                taken_m3 = min(wanted_m3, offers[used_up, 1])
                low, high = int(offers[used_up, 2]), int(offers[used_up, 3])
                hours[high] += taken_m3 / (flows[high] - flows[low])
                hours[low] -= taken_m3 / (flows[high] - flows[low])
                cost += taken_m3 * offers[used_up, 0]
                wanted_m3, held_m3 = wanted_m3 - taken_m3, held_m3 - taken_m3
                offers[used_up, 1] -= taken_m3
                used_up += offers[used_up, 1] <= _TINY
            lack_m3 += wanted_m3
            offered = _drop_first(offers, offered, used_up)
            while offered and held_m3 > year.full_m3 - year.reserve_m3 + _TINY:
                struck_m3 = min(held_m3 - year.full_m3 + year.reserve_m3, offers[offered - 1, 1])
                held_m3 -= struck_m3
                offers[offered - 1, 1] -= struck_m3
                offered -= offers[offered - 1, 1] <= _TINY
        if abs(cost - last_cost) <= 1e-7 * abs(cost) and abs(lack_m3 - last_lack) < 1e-6:
            break
        last_cost, last_lack = cost, lack_m3
    cycles = DAYS_PER_MONTH / year.cycle_days
    return (np.inf if lack_m3 > 1e-4 else cycles * cost), cycles * hours


@compiled
def _lower_hull(flows: Array, costs: Array, hull: Indices) -> int:
    """Fill `hull` with the combinations that no mix of two others beats, and count them."""
    corners = 0
    for at in range(len(flows)):
        if costs[at] == np.inf:
            continue
        if corners and flows[at] - flows[hull[corners - 1]] < 1e-6:
            if costs[at] >= costs[hull[corners - 1]]:
                continue
            corners -= 1
        while corners >= 2:
            first, last = hull[corners - 2], hull[corners - 1]
            if (costs[last] - costs[first]) * (flows[at] - flows[last]) < (
                costs[at] - costs[last]
            ) * (flows[last] - flows[first]):
                break
            corners -= 1
        hull[corners], corners = at, corners + 1
    return corners


@compiled
def _offer(offers: Array, offered: int, price: float, volume_m3: float, low: int, high: int) -> int:
    place = offered
    while place and offers[place - 1, 0] > price:
        place -= 1
    before = offers[place - 1]
    if place and before[0] == price and before[2] == low and before[3] == high:
        before[1] += volume_m3
        return offered
    # Where the list is full, the dearest gives way: it was offered cycles ago and never taken.
    offered = min(offered, len(offers) - 2)
    for row in range(offered, place, -1):
        for column in range(4):
            offers[row, column] = offers[row - 1, column]
    offers[place, 0], offers[place, 1], offers[place, 2], offers[place, 3] = (
        price,
        volume_m3,
        low,
        high,
    )
    return offered + 1


@compiled
def _drop_first(offers: Array, offered: int, count: int) -> int:
    for row in range(offered - count if count else 0):
        for column in range(4):
            offers[row, column] = offers[row + count, column]
    return offered - count


class Control(NamedTuple):
    """A rule as arrays. Stage 0 is that of no pump."""

    table_at: Indices  # [month, weekday or weekend, slot]
    top_stage: Indices  # [table]
    # The others are by table and stage.
    on_m3: Array
    off_m3: Array
    flow_m3_h: Array
    power_kw: Array
    running: Mask  # [table, stage, pump]


class Days(NamedTuple):
    """How the days differ. Both are by month and day."""

    # A factor on the demand.
    demand: Array
    # Noise on the level makes each switch come so much too soon.
    early_m3: Array


class Totals(NamedTuple):
    """Of a year under a rule."""

    hours: Array  # [table, stage]
    # A rule does not see the sun, so each day counts as half sunny and half dull.
    energy_cost: float
    # How much more that is if the rule pumps every other day, and just those days are dull.
    bad_luck: float
    # What the energy would cost with no solar roof.
    grid_cost: float
    peaks_kw: Array  # [month]
    most_starts: int
    starts: float
    mean_m3: float
    # What the reservoir has gained, and the pumps have so delivered beyond the demand.
    gained_m3: float


@compiled
def run_year(year: Year, control: Control, days: Days, trace: Array) -> Totals:
    """Run these days of each month, after a December to settle, and then a week of peak days.

    `trace` takes rows of hour, volume and power for the month of the highest demand, as far as it
    has room.
    """
    count = days.demand.shape[1]
    table_at, top_stage, on_m3, off_m3, flow_m3_h, power_kw, running = control
    hours, peaks_kw, by_luck = np.zeros(on_m3.shape), np.zeros(12), np.zeros(12)
    starts, runs = np.zeros(running.shape[2], np.intp), np.zeros(running.shape[2], np.bool_)
    busiest, weight = np.argmax(year.demand_m3_h.sum(axis=1)), DAYS_PER_MONTH / count
    energy_cost, grid_cost, all_starts, held, gained_m3 = 0.0, 0.0, 0.0, 0.0, 0.0
    volume, stage, table, most_starts, traced = off_m3[:, 1].min(), 0, 0, 0, 0
    for period in range(-1, 13):
        month, counts, first_m3 = busiest if period == 12 else period % 12, 0 <= period < 12, volume
        demand = year.peak_demand_m3_h if period == 12 else year.demand_m3_h[month]
        for day in range(count if 0 <= period < 12 else 7):
            starts[:], weekend = 0, _is_weekend(day)
            factor, early_m3 = days.demand[month, day], days.early_m3[month, day]
            for slot in range(len(demand)):
                has_switched = table != table_at[month, weekend, slot]
                table, left_h = table_at[month, weekend, slot], year.lengths_h[slot]
                stage = min(stage, top_stage[table])
                price, sun = year.prices[month, weekend, slot], year.solar_kw[month, 1, slot]
                sunny = year.solar_kw[month, 0, slot]
                while left_h > _TINY:
                    for pump in range(len(runs) if has_switched else 0):
                        starts[pump] += running[table, stage, pump] and not runs[pump]
                        runs[pump] = running[table, stage, pump]
                    up_m3 = (
                        on_m3[table, stage + 1] + early_m3 if stage < top_stage[table] else -np.inf
                    )
                    down_m3 = off_m3[table, stage] - early_m3 if stage else np.inf
                    has_switched = not up_m3 + _TINY < volume < down_m3 - _TINY
                    if has_switched:
                        stage += 1 if volume <= up_m3 + _TINY else -1
                        continue
                    net = flow_m3_h[table, stage] - factor * demand[slot]
                    power = power_kw[table, stage]
                    span_h = left_h
                    if net:
                        span_h = min(left_h, ((down_m3 if net > 0 else up_m3) - volume) / net)
                    if period == busiest and traced < len(trace):
                        hour = 24 * day + year.starts_h[slot] + year.lengths_h[slot] - left_h
                        trace[traced, 0], trace[traced, 1], trace[traced, 2] = hour, volume, power
                        traced += 1
                    if counts:
                        hours[table, stage] += span_h
                        if_dull = span_h * _hourly_cost(power, price, sun, year.feed_in)
                        if_sunny = span_h * _hourly_cost(power, price, sunny, year.feed_in)
                        energy_cost += (if_dull + if_sunny) / 2
                        by_luck[month] += (if_dull - if_sunny) * (day % 2 - 0.5)
                        grid_cost += span_h * power * price
                        peaks_kw[month] = max(peaks_kw[month], power - sun)
                        held += span_h * (volume + net * span_h / 2)
                    volume, left_h = volume + net * span_h, left_h - span_h
            most_starts = max(most_starts, starts.max())
            all_starts += counts * starts.sum()
        gained_m3 += counts * (volume - first_m3)
    return Totals(
        weight * hours,
        weight * energy_cost,
        weight * np.abs(by_luck).sum(),
        weight * grid_cost,
        peaks_kw,
        most_starts,
        weight * all_starts,
        held / (12 * 24 * count),
        weight * gained_m3,
    )


@compiled
def worst_case(
    year: Year, control: Control, late_m3: float, early_m3: float, more: float
) -> tuple[float, Array]:
    """Return the least volume that can occur, and the highest power that each month can see.

    Whatever state a day begins in, the reservoir holds no less than it would if each stage
    started `late_m3` late and stopped again at once. The months run with `more` times their
    demand, and the peak days may begin on any day of any of them.
    """
    peaks_kw, unseen_kw = np.zeros(12), np.zeros(1)
    volume, least_m3 = control.on_m3[:, 1].min() - late_m3, np.inf
    days = 7 if year.cycle_days % 7 == 0 else 2
    for month in range(12):
        demand, peak_kw = more * year.demand_m3_h[month], peaks_kw[month : month + 1]
        volume = max(volume, year.reserve_m3)
        for day in range(-2, days):
            if day >= 0 and _is_hardest_of_its_kind(year, control, month):
                drawn = volume
                for later in range(PEAK_DAYS + 1):
                    then = year.peak_demand_m3_h if later < PEAK_DAYS else demand
                    drawn, low_m3 = _worst_day(
                        year, control, month, day + later, then, drawn, late_m3, 0.0, unseen_kw
                    )
                    least_m3 = min(least_m3, low_m3)
            volume, low_m3 = _worst_day(
                year, control, month, day, demand, volume, late_m3, early_m3, peak_kw
            )
            least_m3 = min(least_m3, low_m3)
    return least_m3, peaks_kw


@compiled
def _is_hardest_of_its_kind(year: Year, control: Control, month: int) -> bool:
    """Of the months with the same windows, the one with the highest demand."""
    own = year.demand_m3_h[month].sum()
    for other in range(12):
        demand = year.demand_m3_h[other].sum()
        is_harder = demand > own or (demand == own and other < month)
        if is_harder and np.array_equal(control.table_at[other], control.table_at[month]):
            return False
    return True


@compiled
def _worst_day(
    year: Year,
    control: Control,
    month: int,
    day: int,
    demand: Array,
    volume: float,
    late_m3: float,
    early_m3: float,
    peak_kw: Array,
) -> tuple[float, float]:
    """Return the volume at its end and its least one, and raise `peak_kw[0]` to its power."""
    table_at, top_stage, on_m3, _off_m3, flow_m3_h, power_kw, _running = control
    least_m3 = volume
    for slot in range(len(demand)):
        table, left_h, first_m3 = (
            table_at[month, _is_weekend(day), slot],
            year.lengths_h[slot],
            volume,
        )
        top, stage = top_stage[table], 0
        while stage < top and volume < on_m3[table, stage + 1] - late_m3:
            stage += 1
        way = 1 if flow_m3_h[table, stage] < demand[slot] else -1
        while left_h > _TINY and way * (flow_m3_h[table, stage] - demand[slot]) < 0:
            net = flow_m3_h[table, stage] - demand[slot]
            if way > 0 and stage == top:
                volume += net * left_h
                break
            span_h = min(left_h, (on_m3[table, stage + (way > 0)] - late_m3 - volume) / net)
            volume, left_h, stage = volume + net * span_h, left_h - span_h, stage + way
        low_m3, sun = min(first_m3, volume), year.solar_kw[month, 1, slot]
        least_m3 = min(least_m3, low_m3)
        for stage in range(1, top + 1):
            if low_m3 <= on_m3[table, stage] + early_m3:
                peak_kw[0] = max(peak_kw[0], power_kw[table, stage] - sun)
    return volume, least_m3
