"""The year that the pumps must serve: demand, price and sun, slot by slot of each day."""

from typing import NamedTuple

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.tariff import SUNNY_AND_DULL, Tariff
from pumpcheck.core.units import HOURS_PER_YEAR, MINUTES_PER_DAY, MONTHS_PER_YEAR
from pumpcheck.tools.reservoir.core.inputs import HOUR_FACTORS, MONTH_FACTORS, ReservoirInput

# Prices that change more often than this in a day count with each hour's mean.
MOST_SLOTS = 36
PEAK_DAYS = 3


class Year(NamedTuple):
    """Days count from a Monday, and are sunny and dull in turn."""

    # A slot is an hour, or the part of it in which the price stays the same.
    starts_h: Array
    lengths_h: Array
    demand_m3_h: Array  # [month, slot]
    peak_demand_m3_h: Array  # [slot]
    prices: Array  # [month, weekday or weekend, slot]
    solar_kw: Array  # [month, sunny or dull, slot]
    feed_in: float
    demand_charge: float
    # After so many days all repeats.
    cycle_days: int
    full_m3: float
    reserve_m3: float

    @property
    def peak_day_m3(self) -> float:
        return float(self.peak_demand_m3_h @ self.lengths_h)

    @property
    def days_m3(self) -> Array:
        """A day's demand in each month."""
        return np.asarray(self.demand_m3_h @ self.lengths_h)


def year_of(given: ReservoirInput, tariff: Tariff, volume_m3_a: float) -> Year:
    by_minute = tariff.by_minute
    changes = np.flatnonzero(np.diff(by_minute).any(axis=(0, 1))) + 1
    hourly = np.arange(0, MINUTES_PER_DAY, 60)
    starts = np.union1d(hourly, changes)
    starts = starts if len(starts) <= MOST_SLOTS else hourly
    lengths = np.diff(starts, append=MINUTES_PER_DAY)
    prices = (np.add.reduceat(by_minute, starts, axis=2) / lengths).round(10)

    by_hour = np.array(given.hour_factors or HOUR_FACTORS)
    by_month = np.array(given.month_factors or MONTH_FACTORS)
    by_month /= by_month.mean()
    mean_day = volume_m3_a / HOURS_PER_YEAR * by_hour[starts // 60] / by_hour.mean()
    sun = np.array([tariff.solar_kw(month)[starts // 60] for month in range(MONTHS_PER_YEAR)])
    has_weekend = (prices[:, 0] != prices[:, 1]).any()
    return Year(
        starts_h=starts / 60,
        lengths_h=lengths / 60,
        demand_m3_h=np.outer(by_month, mean_day),
        peak_demand_m3_h=max(given.peak_day_factor, by_month.max()) * mean_day,
        prices=np.ascontiguousarray(prices),
        solar_kw=np.ascontiguousarray(sun[:, None] * np.array(SUNNY_AND_DULL)[:, None]),
        feed_in=float(tariff.feed_in_per_kwh or 0),
        demand_charge=float(tariff.demand_charge_per_kw_month or 0),
        cycle_days=(7 if has_weekend else 1) * (2 if tariff.solar_kwp else 1),
        full_m3=float(given.reservoir_m3 or 0),
        reserve_m3=float(given.reserve_m3 or 0),
    )


def lasts_the_peak_days(year: Year, flow_m3_h: float) -> bool:
    """From a full reservoir, with this flow whenever there is room for it."""
    if 24 * flow_m3_h < year.days_m3.max():
        return False
    gained = np.cumsum(
        [0, *np.tile((flow_m3_h - year.peak_demand_m3_h) * year.lengths_h, PEAK_DAYS)]
    )
    deepest_m3 = (np.maximum.accumulate(gained) - gained).max()
    return bool(deepest_m3 <= year.full_m3 - year.reserve_m3)
