"""What a plant has used over a period, and in its last twelve months."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.readings.core.rows import LEAST_AMOUNT, Interval, cut, joined

FEWEST_DAYS = 7
# With fewer, the year's sums lack a season.
DAYS_OF_A_WHOLE_YEAR = 300


@dataclass(frozen=True, kw_only=True)
class Period:
    """This is a stored format. `days` are those that count, which leaves out any gaps."""

    since: date
    until: date
    days: int
    energy_kwh: float
    volume_m3: float
    hours_h: float | None = None
    head_m: float | None = None

    @property
    def kwh_m3(self) -> float:
        return self.energy_kwh / self.volume_m3

    @property
    def is_a_whole_year(self) -> bool:
        return self.days >= DAYS_OF_A_WHOLE_YEAR

    @property
    def energy_kwh_a(self) -> float:
        return self._in_a_year(self.energy_kwh)

    @property
    def volume_m3_a(self) -> float:
        return self._in_a_year(self.volume_m3)

    @property
    def hours_h_a(self) -> float | None:
        return self._in_a_year(self.hours_h) if self.hours_h else None

    def _in_a_year(self, amount: float) -> float:
        return amount if self.days in (365, 366) else amount * DAYS_PER_YEAR / self.days


def period_of(intervals: Sequence[Interval]) -> Period | None:
    """None where they are too short, or no water was pumped."""
    days = sum(interval.days for interval in intervals)
    if days < FEWEST_DAYS:
        return None
    whole = joined(intervals)
    if min(whole.energy_kwh, whole.volume_m3) <= LEAST_AMOUNT:
        return None
    return Period(
        since=date.fromordinal(whole.start),
        until=date.fromordinal(whole.end),
        days=days,
        energy_kwh=whole.energy_kwh,
        volume_m3=whole.volume_m3,
        hours_h=whole.hours_h,
        head_m=whole.head_m,
    )


def last_year(intervals: Sequence[Interval]) -> Period | None:
    if not intervals:
        return None
    end = intervals[-1].end
    # A leap year's sums stay whole.
    start = end - round(DAYS_PER_YEAR)
    start -= any(interval.start == start - 1 for interval in intervals[-13:])
    return period_of([cut(each, start, end) for each in intervals if each.end > start])


def whole_intervals(intervals: Sequence[Interval], since: date, until: date) -> list[Interval]:
    """Those that lie wholly between the two days."""
    start, end = since.toordinal(), until.toordinal()
    return [each for each in intervals if start <= each.start and each.end <= end]
