"""The one tariff type: what a kWh costs at each time, the charge on the peak, and a solar roof.

Times are those of the local clock, as seconds since 1970.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal

import numpy as np

from pumpcheck.core.arrays import Array, Indices, Mask
from pumpcheck.core.fields import Limits, Months, Problem, refusal
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.core.units import (
    DAYS_PER_YEAR,
    HOURS_PER_DAY,
    HOURS_PER_YEAR,
    MINUTES_PER_DAY,
    MONTHS_PER_YEAR,
    PERCENT,
    SECONDS_PER_DAY,
    SECONDS_PER_HOUR,
)

# Market prices fall below zero.
Price = Annotated[float, Limits("¤/kWh", -1000, 1000)]
FlatPrice = Annotated[float, Limits("¤/kWh", 0.001, 1000)]
Hour = Annotated[float, Limits("h", 0, 24)]
PRICE_DECIMALS = 4
# A usual price above this is no price of a kWh, but one in cents or of a MWh.
HIGHEST_USUAL_PRICE = {
    **dict.fromkeys(("CHF", "EUR", "GBP", "USD"), 2.0),
    **dict.fromkeys(("DKK", "NOK", "SEK"), 20.0),
}
CENT_CURRENCIES = ("CHF", "EUR", "GBP", "USD")
CREDIBLE_PRICES_PER_KWH = (0.02, 2.0)

# The share of the year that is a weekday, and a weekend's day, in each month.
_DAY_WEIGHTS = np.outer((31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31), (5 / 7, 2 / 7))
_DAY_WEIGHTS /= DAYS_PER_YEAR

# A roof in central Europe. All of these are assumptions.
SOLAR_KWH_PER_KWP = 1000
_SOLAR_SHARES_PCT = np.array((3, 5, 9, 11, 12, 13, 13, 12, 9, 6, 4, 3))
_DAYLIGHT_H = np.array((9, 10, 12, 13.5, 15, 16, 15.5, 14, 12.5, 11, 9.5, 8.5))
_SOLAR_NOON_H = 13
SUNNY_AND_DULL = (1.4, 0.6)


@dataclass(frozen=True, kw_only=True)
class Window:
    """Some hours of some days. It may pass midnight, and the day is that of the hour itself."""

    from_h: Hour = 0.0
    to_h: Hour = 24.0
    days: Literal["all", "weekdays", "weekend"] = "all"
    # From 1 to 12. None at all means every month.
    months: Months = ()

    @property
    def minutes(self) -> Mask:
        """By month, weekday or weekend, and minute of the day: whether it applies."""
        minute = np.arange(MINUTES_PER_DAY)
        start, end = round(60 * self.from_h), round(60 * self.to_h)
        has_begun, goes_on = minute >= start, minute < end
        in_hours = has_begun & goes_on if start < end else has_begun | goes_on
        in_days = np.array([self.days != "weekend", self.days != "weekdays"])
        in_months = np.isin(np.arange(1, 13), self.months or range(1, 13))
        return np.asarray(in_months[:, None, None] & in_days[:, None] & in_hours)

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        if values.get("from_h", 0) == values.get("to_h", HOURS_PER_DAY):
            yield Problem("to_h", "window_empty")


@dataclass(frozen=True, kw_only=True)
class PriceWindow(Window):
    price_per_kwh: Price


@dataclass(frozen=True)
class HourPrice:
    """A price that holds from this hour of each day until the next row's."""

    from_hour: Annotated[float, Limits("h", 0, 23.99)]
    price_per_kwh: Price


@dataclass(frozen=True)
class MarketPrices:
    """What a price file holds, before any surcharge."""

    # The mean of each time of day: over all days, and for weekdays and weekends apart.
    mean_day: tuple[PriceWindow, ...]
    mean_week: tuple[PriceWindow, ...]
    days: int = 1
    # Where the file has dates: when each price begins, rising.
    starts_s: Array | None = None
    prices: Array | None = None

    def at(self, clock_s: Array) -> Array:
        """NaN where the file has no price. A market's price holds for an hour at most."""
        if self.starts_s is None or self.prices is None:
            return Tariff(windows=self.mean_day).prices_at(clock_s)
        latest = np.searchsorted(self.starts_s, clock_s, side="right") - 1
        holds = (latest >= 0) & (clock_s - self.starts_s[latest] < SECONDS_PER_HOUR)
        return np.where(holds, self.prices[latest], np.nan)


@dataclass(frozen=True, kw_only=True)
class Tariff:
    # It counts wherever no window applies. Of several windows, the first counts.
    price_per_kwh: FlatPrice | None = None
    windows: tuple[PriceWindow, ...] = ()
    # Of the energy on the bill. It gives the mean price, where the hours of pumping are unknown.
    cheap_share_pct: Annotated[float, Limits("%", 0, 100)] | None = None
    # On each month's highest quarter-hour of power from the grid.
    demand_charge_per_kw_month: Annotated[float, Limits("¤/kW", 0, 10_000)] | None = None
    solar_kwp: Annotated[float, Limits("kWp", 0, 100_000)] | None = None
    # What the roof's power would have earned, and so what it costs the pumps.
    feed_in_per_kwh: Annotated[float, Limits("¤/kWh", 0, 1000)] | None = None
    # What comes on top of market prices.
    surcharge_per_kwh: Annotated[float, Limits("¤/kWh", 0, 1000)] | None = None

    @cached_property
    def by_minute(self) -> Array:
        """The price by month, weekday or weekend, and minute of the day. NaN where it has none."""
        base = np.nan if self.price_per_kwh is None else self.price_per_kwh
        prices = np.full((MONTHS_PER_YEAR, 2, MINUTES_PER_DAY), base)
        for window in reversed(self.windows):
            prices[window.minutes] = window.price_per_kwh
        return prices

    def prices_at(self, clock_s: Array) -> Array:
        minutes = (clock_s % SECONDS_PER_DAY // 60).astype(int)
        return np.asarray(self.by_minute[month_at(clock_s), is_weekend(clock_s) * 1, minutes])

    @property
    def mean_day(self) -> Array:
        """Each minute's mean price over the year. It is exact for pumping that repeats daily."""
        return np.asarray(np.einsum("md,mdt->t", _DAY_WEIGHTS, self.by_minute).round(10))

    @property
    def mean_price_per_kwh(self) -> float:
        """The one price for a tool that does not know when the pump runs."""
        mean = self.mean_day.mean()
        if self.cheap_share_pct is not None:
            mean = self.price_at_share(self.cheap_share_pct / PERCENT)
        return round(float(mean), PRICE_DECIMALS) if self.windows else self.price_per_kwh or 0

    def price_at_share(self, cheap_share: float) -> float:
        """The cheap share costs the lowest price, and the rest the highest."""
        return float(cheap_share * self.by_minute.min() + (1 - cheap_share) * self.by_minute.max())

    @cached_property
    def _cheapest_first(self) -> tuple[Array, Array]:
        """The hours of a year from the cheapest on, and what one kW costs over them."""
        prices, places = np.unique(self.by_minute, return_inverse=True)
        weights = np.broadcast_to(_DAY_WEIGHTS[:, :, None], self.by_minute.shape)
        hours = np.bincount(places.ravel(), weights.ravel()) * HOURS_PER_YEAR / MINUTES_PER_DAY
        return np.cumsum([0, *hours]), np.cumsum([0, *(hours * prices)])

    def price_for_hours(self, hours: float, todays_hours: float) -> float:
        """The mean price for a pump that fills the cheapest hours first.

        Where the bill gives today's cheap share, that holds for today's hours. More hours are cheap
        as long as the cheap window has room.
        """
        ends, costs = self._cheapest_first
        if self.cheap_share_pct is None:
            return float(np.interp(hours, ends, costs) / min(hours, ends[-1]))
        cheap_hours = self.cheap_share_pct / PERCENT * min(hours, todays_hours)
        room = max(ends[1] - cheap_hours, 0)
        return self.price_at_share((cheap_hours + min(max(hours - todays_hours, 0), room)) / hours)

    @property
    def parts(self) -> tuple[str, ...]:
        """What it has beyond one price."""
        has_windows = bool(self.windows) and np.ptp(self.by_minute) > 0
        return codes_that_hold(
            {
                "windows": has_windows,
                "seasons": has_windows and np.ptp(self.by_minute, axis=(0, 1)).any(),
                "demand_charge": self.demand_charge_per_kw_month,
                "solar": self.solar_kwp,
            }
        )

    def solar_kw(self, month: int) -> Array:
        """Return each hour's power on a mean day of a month, which counts from 0.

        The day's yield is shared as cos²(π (t − 13) / D) within the daylight D.
        """
        from_noon = (np.arange(HOURS_PER_DAY) + 0.5 - _SOLAR_NOON_H) / _DAYLIGHT_H[month]
        shape = np.where(np.abs(from_noon) < 0.5, np.cos(np.pi * from_noon) ** 2, 0)
        month_kwh = (self.solar_kwp or 0) * SOLAR_KWH_PER_KWP * _SOLAR_SHARES_PCT[month] / PERCENT
        return np.asarray(month_kwh * MONTHS_PER_YEAR / DAYS_PER_YEAR * shape / shape.sum())

    def on_market(self, means: Sequence[PriceWindow]) -> "Tariff":
        """Put a price file's means, with the surcharge, in place of the typed prices."""
        surcharge = self.surcharge_per_kwh or 0
        windows = (replace(mean, price_per_kwh=mean.price_per_kwh + surcharge) for mean in means)
        return replace(
            self,
            price_per_kwh=None,
            windows=tuple(windows),
            cheap_share_pct=None,
            surcharge_per_kwh=None,
        )

    def problems(self, currency: str) -> Iterator[Problem]:
        """Cents that are typed as francs would make every saving a hundred times too large."""
        highest = HIGHEST_USUAL_PRICE.get(currency, np.inf)
        for name in ("price_per_kwh", "feed_in_per_kwh", "surcharge_per_kwh"):
            if (getattr(self, name) or 0) > highest:
                yield Problem(name, "price_in_cents")
        too_dear = [at for at, window in enumerate(self.windows) if window.price_per_kwh > highest]
        # Of a market's many hours, a few can really be that dear.
        if len(too_dear) > len(self.windows) // 12:
            yield from (Problem(f"windows.{at}.price_per_kwh", "price_in_cents") for at in too_dear)
        if self.solar_kwp and self.feed_in_per_kwh is None:
            yield Problem("feed_in_per_kwh", "required")

    @property
    def prices_every_hour(self) -> bool:
        if self.price_per_kwh is not None or not self.windows:
            return self.price_per_kwh is not None
        return not np.isnan(self.by_minute).any()


# Files and stored reports may also give a tariff as one day's rising rows.
GivenTariff = Tariff | tuple[HourPrice, ...] | None


def windows_of_day(rows: Sequence[HourPrice]) -> tuple[PriceWindow, ...]:
    """The last row's price holds over midnight."""
    if len(rows) == 1:
        return (PriceWindow(price_per_kwh=rows[0].price_per_kwh),)
    return tuple(
        PriceWindow(
            from_h=row.from_hour,
            to_h=following.from_hour or HOURS_PER_DAY,
            price_per_kwh=row.price_per_kwh,
        )
        for row, following in pairwise([*rows, *rows[:1]])
    )


def tariff_in(inputs: Any, market: Sequence[PriceWindow] = ()) -> Tariff:
    """Join a tool's `price_per_kwh` and `tariff`. It has no prices where neither gives any."""
    given: GivenTariff = inputs.tariff
    if not isinstance(given, Tariff):
        if any(row.from_hour >= later.from_hour for row, later in pairwise(given or ())):
            raise refusal("tariff", "rows_must_rise")
        given = Tariff(windows=windows_of_day(given or ()))
    tariff = replace(given, price_per_kwh=given.price_per_kwh or inputs.price_per_kwh)
    for problem in tariff.problems(inputs.currency):
        is_own = problem.field == "price_per_kwh" and not given.price_per_kwh
        raise refusal(problem.field if is_own else f"tariff.{problem.field}", problem.code)
    if market:
        return tariff.on_market(market)
    if tariff.windows and not tariff.prices_every_hour:
        raise refusal("price_per_kwh", "hours_unpriced")
    return tariff


def month_at(clock_s: Array) -> Indices:
    """Counted from 0."""
    months = clock_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.intp)
    return np.asarray(months % MONTHS_PER_YEAR)


def is_weekend(clock_s: Array) -> Mask:
    # 1970 began on a Thursday.
    return np.asarray((clock_s // SECONDS_PER_DAY + 3) % 7 >= 5)
