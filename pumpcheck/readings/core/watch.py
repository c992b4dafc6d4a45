"""Whether a cubic metre has come to take more energy than it did, and why that may be.

The method is our own. It follows ln(kWh/m³) less a yearly wave, against the first twelve months.
Its limits were tuned on simulated fleets.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate
from operator import attrgetter, mul
from typing import Literal

from pumpcheck.core.units import DAYS_PER_YEAR
from pumpcheck.readings.core.cleaning import Cleaned
from pumpcheck.readings.core.robust import median, scatter_of
from pumpcheck.readings.core.rows import Interval, joined

LEAST_CHANGE = 0.04
# Against the same months of the baseline, which is rougher, since it needs no wave to fit.
LEAST_CHANGE_OF_LIKE_MONTHS = 0.02
# The recent level is the median of so many intervals. It must differ by so many scatters.
SCATTERS_BY_WINDOW = {3: 2.2, 6: 1.6}
FEWEST_IN_A_BASELINE = 8
SHORTEST_BASELINE_DAYS = 330
# Shorter intervals are joined, and longer ones hide the seasons.
SHORTEST_DAYS, LONGEST_DAYS = 20, 200
# Like half an interval that shows no seasons, so that a few months cannot invent a large wave.
WAVE_DAMPING = 0.5
NOTABLE_HEAD_RISE = 0.03
# Flow or power has moved alone where it makes this share of the change.
ALONE = 0.75
_START, _END = attrgetter("start"), attrgetter("end")
_HALF_A_DAYS_ANGLE = math.pi / DAYS_PER_YEAR

Status = Literal["worse", "better", "steady", "too_few"]
LikelyCause = Literal["", "wear", "system", "motor"]


@dataclass(frozen=True, kw_only=True)
class Trend:
    status: Status
    # The recent kWh/m³ over that of the baseline, less 1.
    change: float | None = None
    baseline_kwh_m3: float | None = None
    since: date | None = None
    likely_cause: LikelyCause = ""
    may_be_the_meter: bool = False


def watch(cleaned: Cleaned, measures_done: Sequence[date] = ()) -> Trend:
    months = about_monthly(cleaned.running)
    cuts = sorted(day.toordinal() for day in measures_done)
    baseline, later = _baseline_and_later(months, cuts)
    if not baseline:
        return Trend(status="too_few")

    excesses, scatter, level = _excesses(baseline, later)
    change = median(excesses[-max(SCATTERS_BY_WINDOW) :])
    for window, scatters in SCATTERS_BY_WINDOW.items():
        if len(later) < window:
            break
        recent = median(excesses[-window:])
        if abs(recent) > max(math.log1p(LEAST_CHANGE), scatters * scatter):
            sign, last = math.copysign(1, recent), later[-window:]
            holds_now = sign * median(excesses[-min(SCATTERS_BY_WINDOW) :]) > LEAST_CHANGE / 2
            of_like_months = _against_like_months(baseline, last, _kwh_m3) or 0
            if holds_now and sign * of_like_months > LEAST_CHANGE_OF_LIKE_MONTHS:
                return _changed(cleaned, baseline, later, excesses, recent, level)
    return Trend(status="steady", change=math.expm1(change), baseline_kwh_m3=math.exp(level))


def about_monthly(intervals: Sequence[Interval]) -> list[Interval]:
    months, parts, days = [], list[Interval](), 0
    for interval in intervals:
        if not parts and SHORTEST_DAYS <= interval.end - interval.start <= LONGEST_DAYS:
            months.append(interval)
            continue
        parts.append(interval)
        days += interval.end - interval.start
        if days >= SHORTEST_DAYS:
            if interval.end - parts[0].start <= LONGEST_DAYS:
                months.append(joined(parts))
            parts, days = [], 0
    return months


def _baseline_and_later(
    months: Sequence[Interval], cuts: Sequence[int]
) -> tuple[list[Interval], list[Interval]]:
    """A measure starts a new baseline. Until that is whole, the one before it serves."""
    for start, end in reversed(list(zip([0, *cuts], [*cuts, math.inf], strict=True))):
        own = months[bisect_left(months, start, key=_START) : bisect_right(months, end, key=_END)]
        within_a_year = bisect_right(own, own[0].start + DAYS_PER_YEAR + 15, key=_END) if own else 0
        baseline = list(own[: max(within_a_year, FEWEST_IN_A_BASELINE)])
        if len(baseline) < FEWEST_IN_A_BASELINE:
            continue
        after = max([baseline[-1].end, *cuts])
        later = list(months[bisect_left(months, after, key=_START) :])
        is_whole = own[-1].end - own[0].start >= SHORTEST_BASELINE_DAYS
        if is_whole and len(later) >= min(SCATTERS_BY_WINDOW):
            return baseline, later
    return [], []


def _excesses(
    baseline: Sequence[Interval], later: Sequence[Interval]
) -> tuple[list[float], float, float]:
    """Return how far each later month lies above the baseline, the scatter, and the baseline.

    The wave comes from all but the most recent months. Each half year after the baseline has a
    level of its own in that fit, so that a change is not taken for a season.
    """
    months, count = [*baseline, *later], len(baseline)
    angles = [(month.start + month.end) * _HALF_A_DAYS_ANGLE for month in months]
    cosines, sines = list(map(math.cos, angles)), list(map(math.sin, angles))
    levels = [math.log(month.energy_kwh / month.volume_m3) for month in months]
    stretches = [slice(0, count)] + [
        slice(first, first + 6) for first in range(count, len(levels) - 8, 6)
    ]
    by_cosine, by_sine = _damped_fit(
        _centred(cosines, stretches), _centred(sines, stretches), levels
    )
    plain = [
        level - by_cosine * cosine - by_sine * sine
        for level, cosine, sine in zip(levels, cosines, sines, strict=True)
    ]
    level = _trimmed_mean(plain[:count])
    return [each - level for each in plain[count:]], scatter_of(plain), level


def _centred(values: Sequence[float], stretches: Sequence[slice]) -> list[float]:
    means = [(part, sum(part) / len(part)) for stretch in stretches if (part := values[stretch])]
    return [value - mean for part, mean in means for value in part]


def _damped_fit(
    one: Sequence[float], other: Sequence[float], levels: Sequence[float]
) -> tuple[float, float]:
    """Least squares in two terms, over as many levels as they have. NumPy is slower here."""
    of_one, of_other = (sum(map(mul, term, term)) + WAVE_DAMPING for term in (one, other))
    by_one, by_other = (sum(map(mul, term, levels)) for term in (one, other))
    mixed = sum(map(mul, one, other))
    determinant = of_one * of_other - mixed * mixed
    return (
        (by_one * of_other - by_other * mixed) / determinant,
        (by_other * of_one - by_one * mixed) / determinant,
    )


def _trimmed_mean(values: Sequence[float]) -> float:
    inner = sorted(values)[1:-1]
    return sum(inner) / len(inner)


def _against_like_months(
    baseline: Sequence[Interval],
    recent: Sequence[Interval],
    value_of: Callable[[Interval], float | None],
) -> float | None:
    """The median of ln(recent / baseline), each against the two nearest times of year."""
    known = [(each.start + each.end, value) for each in baseline if (value := value_of(each))]
    ratios = []
    for month in recent:
        if known and (value := value_of(month)):
            # Days in the year between the middles of the two.
            apart = [
                abs(math.remainder((doubled - month.start - month.end) / 2, DAYS_PER_YEAR))
                for doubled, _own in known
            ]
            nearest = sorted(range(len(known)), key=apart.__getitem__)[:2]
            ratios.append(math.log(value * len(nearest) / sum(known[at][1] for at in nearest)))
    return median(ratios) if ratios else None


def _changed(
    cleaned: Cleaned,
    baseline: Sequence[Interval],
    later: Sequence[Interval],
    excesses: Sequence[float],
    recent: float,
    level: float,
) -> Trend:
    # It began where the months from there on lie furthest beyond a third of it.
    gains = list(accumulate(excess / recent - 1 / 3 for excess in reversed(excesses)))
    first = len(gains) - 1 - gains.index(max(gains))
    since = date.fromordinal(later[first].start)
    trend = Trend(
        status="better", change=math.expm1(recent), baseline_kwh_m3=math.exp(level), since=since
    )
    if recent < 0:
        return trend

    last = later[first:][-max(SCATTERS_BY_WINDOW) :]
    flow, power, head = (
        _against_like_months(baseline, last, value_of) for value_of in (_flow, _power, _head)
    )
    cause: LikelyCause = ""
    has_one_moved = True
    if flow is not None and power is not None:
        cause = "motor" if power > -flow else "wear"
        has_one_moved = max(power, -flow) > ALONE * (power - flow)
    if head and head > NOTABLE_HEAD_RISE:
        cause = "system"
    before = median([0, *excesses[:first]][-3:])
    is_a_step = median(excesses[first : first + 3]) - before > ALONE * recent
    was_exchanged = any(abs((day - since).days) < 2 * SHORTEST_DAYS for day in cleaned.restarts)
    return replace(
        trend,
        status="worse",
        likely_cause=cause,
        may_be_the_meter=was_exchanged or (is_a_step and has_one_moved and cause != "system"),
    )


def _kwh_m3(month: Interval) -> float:
    return month.energy_kwh / month.volume_m3


def _flow(month: Interval) -> float | None:
    return month.hours_h and month.volume_m3 / month.hours_h


def _power(month: Interval) -> float | None:
    return month.hours_h and month.energy_kwh / month.hours_h


def _head(month: Interval) -> float | None:
    return month.head_m
