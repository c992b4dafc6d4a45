"""The lowest bill that any control could reach. It knows the future, so it is only a yardstick."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.units import M3_H_PER_L_S, MONTHS_PER_YEAR
from pumpcheck.tools.reservoir.core.combinations import Combinations
from pumpcheck.tools.reservoir.core.inputs import StationPump
from pumpcheck.tools.reservoir.core.stepping import cheapest_month
from pumpcheck.tools.reservoir.core.year import Year

_MOST_ROUNDS = 40
# Going beyond a concession by all of it is priced at so many bills.
_BEYOND_A_CONCESSION = 1000


class Bill(NamedTuple):
    # Infinite where the demand cannot be met.
    cost_a: float
    energy_kwh_a: float
    # Of each combination.
    hours: Array


def concession_use(combinations: Combinations, pumps: Sequence[StationPump]) -> Array:
    """For each concession, the share of it that one hour of each combination takes."""
    rows = []
    for at, pump in enumerate(pumps):
        if pump.max_hours_per_year:
            rows.append(combinations.running[:, at] / pump.max_hours_per_year)
        if pump.max_volume_m3_a:
            rows.append(M3_H_PER_L_S * combinations.flows_l_s[:, at] / pump.max_volume_m3_a)
    return np.array(rows).reshape(len(rows), len(combinations))


def lowest_bill(year: Year, combinations: Combinations, pumps: Sequence[StationPump]) -> Bill:
    free = _cheapest_year(year, combinations, np.zeros(len(combinations)))
    use = concession_use(combinations, pumps)
    if free.cost_a == np.inf or (use @ free.hours <= 1).all():
        return free
    return _within_concessions(year, combinations, use, free)


def _cheapest_year(year: Year, combinations: Combinations, surcharges: Array) -> Bill:
    """`surcharges` are for each hour of a combination. They steer, and are not in the cost."""
    order = np.argsort(combinations.flow_m3_h, kind="stable")
    if not surcharges.any() and year.prices.min() >= 0:
        # Another that gives more for less power can always stand in.
        order = order[combinations.waste[order] == 0]
    flows, powers, extras = (
        np.append(0.0, values[order])
        for values in (combinations.flow_m3_h, combinations.power_kw, surcharges)
    )
    cost, hours = 0.0, np.zeros(len(combinations))
    for month in range(MONTHS_PER_YEAR):
        month_cost, month_hours = _with_demand_charge(year, month, flows, powers, extras)
        cost += month_cost
        hours[order] += month_hours[1:]
    return Bill(float(cost - surcharges @ hours), float(combinations.power_kw @ hours), hours)


def _with_demand_charge(
    year: Year, month: int, flows: Array, powers: Array, extras: Array
) -> tuple[float, Array]:
    """Try each combination's power as the month's cap, until a higher one cannot pay."""
    uncapped, hours = cheapest_month(year, month, flows, powers, extras, np.inf)
    if not year.demand_charge:
        return uncapped, hours
    best = (uncapped + year.demand_charge * powers[hours > 1e-6].max(initial=0), hours)
    needed_kw = powers[24 * flows >= year.days_m3[month]].min(initial=np.inf)
    for cap_kw in np.unique(powers[powers >= needed_kw - year.solar_kw[month].max()]):
        if uncapped + year.demand_charge * cap_kw >= best[0]:
            break
        cost, hours = cheapest_month(year, month, flows, powers, extras, cap_kw)
        if cost + year.demand_charge * cap_kw < best[0]:
            best = (cost + year.demand_charge * cap_kw, hours)
    return best


def _within_concessions(year: Year, combinations: Combinations, use: Array, free: Bill) -> Bill:
    """Mix years that were pumped under ever better prices on the concessions (Dantzig–Wolfe)."""
    from scipy.optimize import linprog

    years, count = [free], len(use)
    scale = abs(free.cost_a) or 1.0
    for _round in range(_MOST_ROUNDS):
        taken = use @ np.array([each.hours for each in years]).T
        mix = linprog(
            [*(each.cost_a / scale for each in years), *[_BEYOND_A_CONCESSION] * count],
            A_ub=np.hstack([taken, -np.eye(count)]),
            b_ub=np.ones(count),
            A_eq=[[1] * len(years) + [0] * count],
            b_eq=[1],
        )
        shares, beyond = mix.x[: len(years)], mix.x[len(years) :]
        surcharges = -scale * mix.ineqlin.marginals @ use
        next_year = _cheapest_year(year, combinations, surcharges)
        gain = mix.eqlin.marginals[0] - (next_year.cost_a + surcharges @ next_year.hours) / scale
        if gain < 1e-4:
            break
        years.append(next_year)
    mixed = list(zip(shares, years, strict=False))
    hours = np.sum([share * each.hours for share, each in mixed], axis=0)
    cost = np.inf if beyond.max() > 1e-6 else sum(share * each.cost_a for share, each in mixed)
    return Bill(float(cost), float(combinations.power_kw @ hours), hours)
