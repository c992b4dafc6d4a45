"""With no reservoir to plan for: which pump should run first, and what that saves on the bill."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pumpcheck.core.units import HOURS_PER_YEAR
from pumpcheck.tools.coarse_check.core.comparison import SAME_DUTY_HEAD_RATIO
from pumpcheck.tools.reservoir.core.station import CheckedPump, Station
from pumpcheck.tools.reservoir.core.today import Saving, Today, order_uncertainty_kwh_a

# An hour a week keeps a standby pump ready and its water fresh. An assumption.
STANDBY_HOURS = 52.0


class Order(NamedTuple):
    # The pumps' positions, the first to run first.
    pumps: Sequence[int]
    # In the station's order of pumps.
    hours: Sequence[float]
    saving: Saving


def best_order(station: Station, today: Today) -> Order:
    """Try each pump in the lead. A thriftier but smaller one can cost more, in dearer hours."""
    pumps = station.pumps
    by_kwh_m3 = sorted(range(len(pumps)), key=lambda at: pumps[at].performance.kwh_m3)
    hours, order = list(station.todays_hours), []
    for group in like_duties(station, by_kwh_m3):
        tries = [[lead, *(at for at in group if at != lead)] for lead in group]
        priced = [(_hours_in(station, hours, tried), tried) for tried in tries]
        hours, best = min(priced, key=lambda each: _cost_a(station, each[0]))
        order += best

    energy_kwh_a, price = _energy_kwh_a(station, hours), _price(station, station.todays_hours)
    saving_kwh_a = today.alone_kwh_a - energy_kwh_a
    volumes = [pump.flow_m3_h * own for pump, own in zip(pumps, hours, strict=True)]
    uncertainty_kwh_a = order_uncertainty_kwh_a(station, volumes)
    by_hours = energy_kwh_a * (price - _price(station, hours))
    saving = Saving(
        by_cause={"better_pump": saving_kwh_a * price, "cheaper_hours": by_hours},
        kwh_a=saving_kwh_a,
        uncertainty_cost_a=uncertainty_kwh_a * price,
        uncertainty_kwh_a=uncertainty_kwh_a,
    )
    return Order(order, hours, saving)


def like_duties(station: Station, positions: Sequence[int]) -> list[list[int]]:
    """Pumps that can stand in for each other. Given a static head, all share the main."""
    if station.works:
        return [list(positions)]
    groups: list[list[int]] = []
    for at in sorted(positions, key=lambda at: _duty(station.pumps[at])):
        is_sewage, head_m = _duty(station.pumps[at])
        first = _duty(station.pumps[groups[-1][0]]) if groups else None
        if first and first[0] == is_sewage and head_m <= SAME_DUTY_HEAD_RATIO * first[1]:
            groups[-1].append(at)
        else:
            groups.append([at])
    return [sorted(group, key=list(positions).index) for group in groups]


def _duty(pump: CheckedPump) -> tuple[bool, float]:
    return pump.performance.is_sewage_pump, pump.performance.needed_head_m


def _hours_in(station: Station, before: Sequence[float], order: Sequence[int]) -> list[float]:
    """Move the same water, each pump at its measured duty, with no more hours than a year has.

    Our own. The earlier in the order, the more a pump's water counts.
    """
    from scipy.optimize import linprog

    flows = np.array([station.pumps[at].flow_m3_h for at in order])
    todays = np.array([before[at] for at in order])
    most = [
        min(
            pump.given.max_hours_per_year or max(own, HOURS_PER_YEAR),
            (pump.given.max_volume_m3_a or np.inf) / pump.flow_m3_h,
        )
        for pump, own in ((station.pumps[at], before[at]) for at in order)
    ]
    found = linprog(
        flows * np.arange(len(order)),
        A_eq=[flows],
        b_eq=[flows @ todays],
        A_ub=[np.ones(len(order))],
        b_ub=[max(todays.sum(), HOURS_PER_YEAR)],
        bounds=list(zip(np.minimum(todays, STANDBY_HOURS).clip(max=most), most, strict=True)),
    )
    hours = dict(zip(order, found.x.tolist(), strict=True)) if found.success else {}
    return [hours.get(at, own) for at, own in enumerate(before)]


def _energy_kwh_a(station: Station, hours: Sequence[float]) -> float:
    return float(np.dot(hours, [pump.power_kw for pump in station.pumps]))


def _price(station: Station, hours: Sequence[float]) -> float:
    """With no reservoir known, more hours never count as cheaper than today's."""
    todays_hours = sum(station.todays_hours)
    price = station.tariff.price_for_hours(sum(hours), todays_hours)
    if sum(hours) > todays_hours:
        return max(price, station.tariff.price_for_hours(todays_hours, todays_hours))
    return price


def _cost_a(station: Station, hours: Sequence[float]) -> float:
    return _energy_kwh_a(station, hours) * _price(station, hours)
