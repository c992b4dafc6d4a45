"""A log's clock times as true seconds, through summer time and back."""

import re
from collections.abc import Sequence
from datetime import MAXYEAR, MINYEAR, datetime, timedelta, tzinfo
from datetime import timezone as fixed_zone
from typing import Any

import numpy as np
from django.utils import timezone

from pumpcheck.core.arrays import Array
from pumpcheck.intake.sheets.dates import read_moments

_EPOCH = datetime(1970, 1, 1)
_HOUR_S = 3600
# Spellings that can mean only one thing, which pandas reads several times as fast.
_PLAIN_FORMATS = {
    r"\d{4}-\d\d-\d\d \d\d:\d\d": "%Y-%m-%d %H:%M",
    r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d": "%Y-%m-%d %H:%M:%S",
    r"\d{4}-\d\d-\d\dT\d\d:\d\d": "%Y-%m-%dT%H:%M",
    r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d": "%Y-%m-%dT%H:%M:%S",
    r"\d\d\.\d\d\.\d{4} \d\d:\d\d": "%d.%m.%Y %H:%M",
    r"\d\d\.\d\d\.\d{4} \d\d:\d\d:\d\d": "%d.%m.%Y %H:%M:%S",
}
# Below this, loading pandas takes longer than it saves.
_LEAST_ROWS_FOR_PANDAS = 50_000
_UNIX_TIME = re.compile(r"(1\d{9})(\d{3})?(\.0+)?")
_ZONE = re.compile(
    r"(?:UTC|GMT|(?<![a-z])(?i:utc|gmt))(?![a-z])(?: ?([+−-])(\d\d?)(?::?([0-5]\d))?)?"
)


def zone_in_title(title: str) -> tzinfo | None:
    """As in `HourUTC` or `Time, GMT+01:00`."""
    if not (match := _ZONE.search(title)) or int(match[2] or 0) > 14:
        return None
    offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    return fixed_zone(offset if match[1] == "+" else -offset)


def read_seconds(
    cells: Sequence[Any], day_first: bool | None, counts_from_1904: bool = False
) -> tuple[Array, bool]:
    """Return seconds since 1970, or NaN, and whether they are true ones and not a clock's."""
    if _UNIX_TIME.fullmatch(str(cells[0])):
        stamps = (_UNIX_TIME.fullmatch(str(cell)) for cell in cells)
        return np.array([float(stamp[1]) if stamp else np.nan for stamp in stamps]), True
    seconds = _plainly_spelt(cells)
    others = np.flatnonzero(np.isnan(seconds)).tolist()
    is_whole = len(others) == len(cells)
    moments = read_moments(
        cells if is_whole else [cells[row] for row in others],
        day_first=day_first if is_whole else True,
        counts_from_1904=counts_from_1904,
    )
    # Exports write the year 1 or 9999 for "no time", where the calendar has no room for a zone.
    known = {
        row: moment
        for row, moment in zip(others, moments, strict=True)
        if moment and MINYEAR < moment.year < MAXYEAR
    }
    is_true = is_whole and all(moment.tzinfo for moment in known.values())
    seconds[list(known)] = _seconds_of(list(known.values()), is_true=is_true)
    return seconds, is_true


def _plainly_spelt(cells: Sequence[Any]) -> Array:
    spelling = next(
        (form for shape, form in _PLAIN_FORMATS.items() if re.fullmatch(shape, str(cells[0]))), None
    )
    if spelling is None or len(cells) < _LEAST_ROWS_FOR_PANDAS:
        return np.full(len(cells), np.nan)
    import pandas as pd

    moments = pd.to_datetime(pd.Series(cells, dtype=object), format=spelling, errors="coerce")
    moments = moments.where(moments.dt.year.between(MINYEAR + 1, MAXYEAR - 1))
    return np.array((moments - _EPOCH).dt.total_seconds(), dtype=float)


def _seconds_of(moments: Sequence[datetime], *, is_true: bool) -> Array:
    if is_true:
        return np.array([moment.timestamp() for moment in moments])
    return np.array([(moment.replace(tzinfo=None) - _EPOCH).total_seconds() for moment in moments])


def on_both_clocks(seconds: Array, *, is_true: bool) -> tuple[Array, Array]:
    """Some loggers follow summer time and some do not.

    So a jump of an hour counts as a clock change only if the log shows it at a moment when the
    zone has one.
    """
    zone = timezone.get_default_timezone()
    if is_true:
        import pandas as pd

        moments = pd.DatetimeIndex(np.round(seconds * 1000).astype("datetime64[ms]"), tz="UTC")
        local = moments.tz_convert(zone).tz_localize(None)
        return np.array((local - _EPOCH).total_seconds(), dtype=float), seconds

    shifts = np.zeros(len(seconds))
    intervals = np.diff(seconds)
    usual_s = np.median(intervals) if len(intervals) else 0
    jumps = intervals - usual_s
    for row in np.flatnonzero(np.abs(np.abs(jumps) - _HOUR_S) <= min(usual_s, _HOUR_S) / 2):
        before, after = (
            zone.utcoffset(_EPOCH + timedelta(hours=hours, seconds=seconds[row])) or timedelta()
            for hours in (-2, 3)
        )
        change_s = (after - before).total_seconds()
        if change_s * jumps[row] > 0:
            shifts[row + 1] = change_s
    return seconds, seconds - shifts.cumsum()


def aligned(own: tuple[Array, Array], leading: tuple[Array, Array]) -> Array:
    """Return a signal's true seconds as another counts them. Each is clock and true seconds.

    A list of events is too sparse to show a clock change itself.
    """
    (clock_s, true_s), (leading_clock_s, leading_true_s) = own, leading
    rows = np.searchsorted(np.maximum.accumulate(leading_clock_s), clock_s)
    offsets_s = (leading_clock_s - leading_true_s)[np.minimum(rows, len(leading_clock_s) - 1)]
    by_clock_s = clock_s - offsets_s
    if np.ptp(clock_s - true_s) == 0 and (np.diff(by_clock_s) > 0).all():
        return by_clock_s
    return np.asarray(true_s + by_clock_s[0] - true_s[0])
