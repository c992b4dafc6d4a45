"""Each pump or station with what its readings say, from a file or from the register."""

from collections.abc import Iterable
from dataclasses import dataclass

from pumpcheck.readings.core.cleaning import Cleaned
from pumpcheck.readings.core.watch import Trend
from pumpcheck.readings.core.year import Period
from pumpcheck.screening.estimate import Estimate


@dataclass(frozen=True, kw_only=True)
class Screened:
    station: str
    # Empty where the pumps share their meters.
    pump: str
    year: Period | None
    trend: Trend
    head_m: float | None
    estimate: Estimate
    price_per_kwh: float | None
    currency: str
    has_recent_check: bool = False
    # Of one from a file.
    cleaned: Cleaned | None = None
    # Of one from the register.
    watch_id: int | None = None
    pump_id: int | None = None
    station_id: int | None = None

    @property
    def name(self) -> str:
        return " · ".join(filter(None, (self.station, self.pump)))

    @property
    def saving_cost_a(self) -> float | None:
        return self.priced(self.estimate.saving_kwh_a)

    def extra_kwh_a(self, trend: Trend) -> float | None:
        """What today's pumping takes more than it would at the baseline."""
        extra_kwh_m3 = (trend.change or 0) * (trend.baseline_kwh_m3 or 0)
        return extra_kwh_m3 * self.year.volume_m3_a if self.year else None

    def priced(self, kwh: float | None) -> float | None:
        return None if kwh is None or self.price_per_kwh is None else kwh * self.price_per_kwh


def visit_list(plants: Iterable[Screened]) -> list[Screened]:
    """Those with no recent check, the most at stake first. Unlike prices cannot be ranked."""
    due = [each for each in plants if each.estimate.saving_kwh_a and not each.has_recent_check]
    by_money = all(each.price_per_kwh for each in due) and len({each.currency for each in due}) == 1
    return sorted(
        due,
        key=lambda each: -((each.saving_cost_a if by_money else each.estimate.saving_kwh_a) or 0),
    )
