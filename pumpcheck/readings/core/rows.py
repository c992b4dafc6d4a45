"""A reading as it was written, and an interval between two.

Both are structs, since a large list makes them by the hundred thousand.
"""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from msgspec import Struct

from pumpcheck.core.fields import Limits

LIMITS = {
    "energy_kwh": Limits("kWh", 0, 1e11),
    "night_kwh": Limits("kWh", 0, 1e11),
    "volume_m3": Limits("m³", 0, 1e11),
    "hours_h": Limits("h", 0, 1e7),
    "head_m": Limits("m", 0.1, 2000),
    "factor": Limits("", 0.001, 100_000),
    "old_meter_end": Limits("", 0, 1e11),
}
# No meter shows less, and dividing by less would overflow.
LEAST_AMOUNT = 1e-6
COUNTERS = ("energy_kwh", "night_kwh", "volume_m3", "hours_h")
Restart = Literal["", "exchanged", "ran_over"]


class Row(Struct, frozen=True, gc=False):
    """The counters on one day. With `since`, the sums from that day to this, both included."""

    day: date
    since: date | None = None
    energy_kwh: float | None = None
    # A second register, which adds to the first.
    night_kwh: float | None = None
    volume_m3: float | None = None
    hours_h: float | None = None
    head_m: float | None = None
    # The transformer's, for both registers. Without one, the last one holds.
    factor: float | None = None
    # Why a counter is lower than before, and the last value of a meter that was exchanged.
    restart: str = ""
    old_meter_end: float | None = None


class Interval(Struct, frozen=True, gc=False):
    """It runs from the end of day `start` to the end of day `end`, both as ordinals."""

    start: int
    end: int
    energy_kwh: float
    volume_m3: float
    hours_h: float | None = None
    head_m: float | None = None

    @property
    def days(self) -> int:
        return self.end - self.start


def joined(parts: Sequence[Interval]) -> Interval:
    """Where only some have their hours, those stand for the same flow in all."""
    volume_m3 = sum(part.volume_m3 for part in parts)
    timed = [(part.hours_h, part.volume_m3) for part in parts if part.hours_h is not None]
    timed_m3 = sum(volume for _hours, volume in timed)
    heads = [part.head_m for part in parts if part.head_m]
    hours_h = sum(hours for hours, _volume in timed)
    return Interval(
        parts[0].start,
        parts[-1].end,
        sum(part.energy_kwh for part in parts),
        volume_m3,
        hours_h * volume_m3 / timed_m3 if min(hours_h, timed_m3) > LEAST_AMOUNT else None,
        sum(heads) / len(heads) if heads else None,
    )


def cut(interval: Interval, start: int, end: int) -> Interval:
    """Its part between two days, as if the pump had run evenly."""
    if start <= interval.start and interval.end <= end:
        return interval
    start, end = max(start, interval.start), min(end, interval.end)
    share = (end - start) / interval.days
    hours_h = None if interval.hours_h is None else share * interval.hours_h
    return Interval(
        start,
        end,
        share * interval.energy_kwh,
        share * interval.volume_m3,
        hours_h,
        interval.head_m,
    )
