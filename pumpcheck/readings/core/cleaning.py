"""Which intervals between a plant's readings count. No reading is ever changed here."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from operator import attrgetter, sub
from typing import Literal, NamedTuple

from msgspec.structs import replace

from pumpcheck.core.units import HOURS_PER_DAY
from pumpcheck.readings.core.robust import median, median_around, scatter_of
from pumpcheck.readings.core.rows import LEAST_AMOUNT, Interval, Row, cut

# With less than this share of the usual running time, standby power swamps kWh/m³.
STANDBY_SHARE = 0.1
# The rest are assumptions, tuned on simulated fleets. Deviations are in ln(kWh/m³).
LEAST_SLIP = 0.05
SLIP_SCATTERS = 3
FAR_OFF = math.log(1.3)
FEWEST_TO_COMPARE = 3
# An interval this many times as long as the usual one has missed a reading.
GAP_RATIO = 1.6
SHORTEST_GAP_DAYS = 45

Cause = Literal["slip", "falls", "far_off", "incomplete", "hours"]


class Doubt(NamedTuple):
    day: date
    cause: Cause
    # The field of `Row`. Empty where either counter may be at fault.
    counter: str = ""


@dataclass(frozen=True)
class Cleaned:
    # All that count for a year's sums, and those of them that count for the trend.
    intervals: Sequence[Interval]
    running: Sequence[Interval]
    doubts: Sequence[Doubt]
    # The days of the readings before and after each gap.
    gaps: Sequence[tuple[date, date]]
    # The days on which a meter had started again.
    restarts: Sequence[date]


def clean(rows: Sequence[Row]) -> Cleaned:
    """`rows` are of one pump or station, the earliest first."""
    doubts, counters, sums, factor = [], list[Row](), list[Row](), 1.0
    for row in rows:
        factor = row.factor or factor
        if row.energy_kwh is None or row.volume_m3 is None:
            lacking = "energy_kwh" if row.energy_kwh is None else "volume_m3"
            doubts.append(Doubt(row.day, "incomplete", lacking))
        else:
            kind = sums if row.since else counters
            kind.append(row if factor == 1 else replace(row, factor=factor))

    spans = _Spans(counters)
    doubts += spans.bridge_slips()
    doubts += spans.falls()
    doubts += spans.drop_odd_hours()
    intervals = _with_sums(list(filter(None, spans.intervals)), sums)
    running = _running(intervals)
    if far_off := _far_off(running):
        doubts += [Doubt(date.fromordinal(interval.end), "far_off") for interval in far_off]
        intervals, running = (
            [interval for interval in each if interval not in far_off]
            for each in (intervals, running)
        )
    return Cleaned(
        intervals, running, sorted(doubts), _gaps(counters, sums), list(spans.restarts())
    )


class _Spans:
    """`intervals[i]` lies between `rows[i]` and `rows[i + 1]`. It is None where a counter fell."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = list(rows)
        self.intervals = list(map(_between, rows, rows[1:]))

    def bridge_slips(self) -> list[Doubt]:
        """A slip spoils both of its intervals, in opposite ways, and their sum is as usual."""
        running = _running(list(filter(None, self.intervals)))
        levels = _levels(running)
        limit = max(LEAST_SLIP, SLIP_SCATTERS * scatter_of(levels))
        # By the day between them, the first of two neighbours that differ enough to be a slip's.
        jumps = {
            running[place].end: place
            for place, step in enumerate(map(sub, levels, levels[1:]))
            if not -limit < step < limit and running[place].end == running[place + 1].start
        }
        if not jumps and all(self.intervals):
            return []

        def usual(place: int) -> float:
            return median_around(levels, place, reach=3)

        slips = []
        for index, (first, second) in enumerate(pairwise(self.intervals), start=1):
            allowed = FAR_OFF
            if first and second:
                if first.end not in jumps:
                    continue
                place = jumps[first.end]
                one, other = (levels[each] - usual(each) for each in (place, place + 1))
                allowed = min(abs(one), abs(other), FAR_OFF)
                if one * other >= 0 or min(abs(one), abs(other)) < limit:
                    continue
            bridge = _between(self.rows[index - 1], self.rows[index + 1])
            if bridge and not self.rows[index].restart:
                misfit = 0.0
                if len(running) >= FEWEST_TO_COMPARE and _runs(bridge):
                    after = bisect_left(running, bridge.end, key=attrgetter("end"))
                    near = range(max(after - 1, 0), min(after + 1, len(running)))
                    nearest = min(near, key=lambda place: abs(running[place].end - bridge.end))
                    misfit = abs(_levels([bridge])[0] - usual(nearest))
                if misfit < allowed:
                    slips.append((misfit, index))

        # Of two neighbours, the one whose bridge fits better is the slip.
        chosen: set[int] = set()
        for _misfit, index in sorted(slips):
            if chosen.isdisjoint((index - 1, index + 1)):
                chosen.add(index)
        return [self._bridge(index) for index in sorted(chosen, reverse=True)]

    def falls(self) -> Iterator[Doubt]:
        for index in (index for index, interval in enumerate(self.intervals) if interval is None):
            before, after = self.rows[index : index + 2]
            if not after.restart:
                yield Doubt(after.day, "falls", next(iter(_fallen(before, after)), "night_kwh"))

    def drop_odd_hours(self) -> list[Doubt]:
        """Either reading of such an interval may be wrong, so its neighbours lose theirs too."""
        odd = [
            index
            for index, interval in enumerate(self.intervals)
            if interval and interval.hours_h is None
            for before, after in [self.rows[index : index + 2]]
            if None not in (before.hours_h, after.hours_h) and not after.restart
        ]
        for index in {place + step for place in odd for step in (-1, 1)}:
            if 0 <= index < len(self.intervals) and (interval := self.intervals[index]):
                self.intervals[index] = replace(interval, hours_h=None)
        firsts = (index for index in odd if index - 1 not in odd)
        return [Doubt(self.rows[index + 1].day, "hours", "hours_h") for index in firsts]

    def restarts(self) -> Iterator[date]:
        pairs = zip(self.rows[1:], self.intervals, strict=True)
        return (row.day for row, interval in pairs if row.restart or interval is None)

    def _bridge(self, index: int) -> Doubt:
        before, slip, after = self.rows[index - 1 : index + 2]
        del self.rows[index]
        self.intervals[index - 1 : index + 1] = [_between(before, after)]
        fallen = [*_fallen(before, slip), *_fallen(slip, after)]
        return Doubt(slip.day, "slip", fallen[0] if fallen else "")


def _between(before: Row, after: Row) -> Interval | None:
    energy_kwh = _rise(before.energy_kwh, after.energy_kwh, after)
    volume_m3 = _rise(before.volume_m3, after.volume_m3, after)
    if energy_kwh is None or volume_m3 is None:
        return None
    if before.night_kwh is not None or after.night_kwh is not None:
        if (night_kwh := _rise(before.night_kwh, after.night_kwh, after)) is None:
            return None
        energy_kwh += night_kwh
    if after.factor:
        energy_kwh *= after.factor
    start, end = before.day.toordinal(), after.day.toordinal()
    hours_h = _rise(before.hours_h, after.hours_h, after)
    if hours_h is not None and not _are_possible(hours_h, end - start, volume_m3):
        hours_h = None
    return Interval(start, end, energy_kwh, volume_m3, hours_h, after.head_m)


def _rise(before: float | None, now: float | None, row: Row) -> float | None:
    if before is None or now is None:
        return None
    if now >= before:
        return now - before
    if row.restart == "ran_over":
        return float(10 ** len(str(int(before))) - before + now)
    if row.restart == "exchanged" and row.old_meter_end and row.old_meter_end >= before:
        return row.old_meter_end - before + now
    return None


def _are_possible(hours_h: float, days: int, volume_m3: float) -> bool:
    """The readings' times of day may add one day."""
    return hours_h <= HOURS_PER_DAY * (days + 1) and (hours_h > LEAST_AMOUNT or not volume_m3)


def _fallen(before: Row, after: Row) -> list[str]:
    return [
        name
        for name in ("energy_kwh", "night_kwh", "volume_m3")
        if getattr(after, name) is not None and getattr(after, name) < (getattr(before, name) or 0)
    ]


def _with_sums(intervals: list[Interval], sums: Sequence[Row]) -> list[Interval]:
    """Counters go before sums, and months before years, so that no day counts twice."""
    periods = [
        Interval(
            row.since.toordinal() - 1,
            row.day.toordinal(),
            ((row.energy_kwh or 0) + (row.night_kwh or 0)) * (row.factor or 1),
            row.volume_m3 or 0,
            row.hours_h,
            row.head_m,
        )
        for row in sums
        if row.since
    ]
    for period in sorted(periods, key=lambda period: period.days):
        if period.hours_h is not None and not _are_possible(
            period.hours_h, period.days, period.volume_m3
        ):
            period = replace(period, hours_h=None)
        start, end = period.start, period.end
        first = bisect_right(intervals, start, key=attrgetter("end"))
        for taken in intervals[first : bisect_left(intervals, end, key=attrgetter("start"))]:
            if taken.start <= start:
                start = taken.end
            else:
                end = min(end, taken.start)
        if start < end:
            insort(intervals, cut(period, start, end), key=attrgetter("start"))
    return intervals


def _runs(interval: Interval) -> bool:
    return interval.energy_kwh > LEAST_AMOUNT < interval.volume_m3


def _levels(intervals: Sequence[Interval]) -> list[float]:
    return [math.log(each.energy_kwh / each.volume_m3) for each in intervals]


def _running(intervals: Sequence[Interval]) -> list[Interval]:
    """The water stands for the running time, which not every list has.

    The usual pace is the upper quartile's, so that a pump's idle months do not set it.
    """
    pumping = [each for each in intervals if each.energy_kwh > LEAST_AMOUNT < each.volume_m3]
    paces = [each.volume_m3 / (each.end - each.start) for each in pumping]
    least = STANDBY_SHARE * sorted(paces)[3 * len(paces) // 4] if paces else 0
    if not paces or min(paces) >= least:
        return pumping
    return [each for each, pace in zip(pumping, paces, strict=True) if pace >= least]


def _far_off(running: Sequence[Interval]) -> set[Interval]:
    """One or two intervals that no pump could make. Three alike are a lasting change."""
    if len(running) < FEWEST_TO_COMPARE:
        return set()
    ratios = [each.energy_kwh / each.volume_m3 for each in running]
    if math.log(max(ratios) / min(ratios)) < FAR_OFF:
        return set()
    levels = _levels(running)
    limit = max(FAR_OFF, 2 * SLIP_SCATTERS * scatter_of(levels))
    overall = median(levels)
    return {
        interval
        for place, (interval, level) in enumerate(zip(running, levels, strict=True))
        if abs(level - overall) > limit / 2
        and abs(level - median_around(levels, place, reach=2)) > limit
    }


def _gaps(counters: Sequence[Row], sums: Sequence[Row]) -> list[tuple[date, date]]:
    days = [row.day for row in counters]
    ordinals = list(map(date.toordinal, days))
    lengths = list(map(sub, ordinals[1:], ordinals))
    longest = max(SHORTEST_GAP_DAYS, round(GAP_RATIO * median(lengths or [0])))
    return [
        *((days[at], days[at + 1]) for at, length in enumerate(lengths) if length > longest),
        *(
            (before.day, after.since)
            for before, after in pairwise(sums)
            if after.since and (after.since - before.day).days > SHORTEST_GAP_DAYS / 2
        ),
    ]
