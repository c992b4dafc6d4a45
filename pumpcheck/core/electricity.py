"""What a utility pays for electricity: one price, or one by day and one by night."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pumpcheck.core.fields import Limits, Problem
from pumpcheck.core.units import (
    HOURS_PER_DAY,
    PERCENT,
)

Price = Annotated[float, Limits("¤/kWh", 0.001, 100)]
Hour = Annotated[float, Limits("h", 0, 24)]
PRICE_DECIMALS = 4


@dataclass(frozen=True, kw_only=True)
class Electricity:
    price_per_kwh: Price
    night_price_per_kwh: Price | None = None
    night_from_hour: Hour = 22.0
    night_until_hour: Hour = 6.0
    # The share of the pumping energy that is drawn at night. Unknown: as much as by day, per hour.
    night_share_pct: Annotated[float, Limits("%", 0, 100)] | None = None

    @property
    def mean_price_per_kwh(self) -> float:
        """The one price for tools that do not know when the pump runs."""
        if self.night_price_per_kwh is None:
            return self.price_per_kwh
        night_share = (self.night_until_hour - self.night_from_hour) % HOURS_PER_DAY / HOURS_PER_DAY
        if self.night_share_pct is not None:
            night_share = self.night_share_pct / PERCENT
        mean = night_share * self.night_price_per_kwh + (1 - night_share) * self.price_per_kwh
        return round(mean, PRICE_DECIMALS)

    @property
    def tariff(self) -> list[dict[str, float]]:
        """Rising rows of `from_hour` and `price_per_kwh`, or none where the price is constant."""
        if self.night_price_per_kwh is None:
            return []
        prices = {
            self.night_until_hour % HOURS_PER_DAY: self.price_per_kwh,
            self.night_from_hour % HOURS_PER_DAY: self.night_price_per_kwh,
        }
        return [{"from_hour": hour, "price_per_kwh": prices[hour]} for hour in sorted(prices)]

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        start = values.get("night_from_hour", Electricity.night_from_hour)
        end = values.get("night_until_hour", Electricity.night_until_hour)
        if start % HOURS_PER_DAY == end % HOURS_PER_DAY:
            yield Problem("night_until_hour", "night_empty")


# In these currencies a kWh costs well under 2, so a larger number was meant in cents.
CENT_CURRENCIES = ("CHF", "EUR", "GBP", "USD")
CREDIBLE_PRICES_PER_KWH = (0.02, 2.0)
