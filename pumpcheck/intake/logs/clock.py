"""A log's clock times as true seconds, through summer time and back."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from django.utils import timezone

from pumpcheck.core.series import Array

_EPOCH = datetime(1970, 1, 1)
_HOUR_S = 3600


def clock_and_true_seconds(moments: Sequence[datetime]) -> tuple[Array, Array]:
    """Return local clock seconds and true seconds, for moments that rise on the whole.

    Some loggers follow summer time and some do not, so a jump of an hour counts as a clock
    change only if the log shows it at a moment when the zone has one.
    """
    zone = timezone.get_default_timezone()
    if all(moment.tzinfo for moment in moments):
        true_s = np.array([moment.timestamp() for moment in moments])
        moments = [moment.astimezone(zone) for moment in moments]
        return np.array(
            [(each.replace(tzinfo=None) - _EPOCH).total_seconds() for each in moments]
        ), true_s

    clock_s = np.array([(each.replace(tzinfo=None) - _EPOCH).total_seconds() for each in moments])
    intervals = np.diff(clock_s)
    jumps = intervals - np.median(intervals)
    shifts = np.zeros(len(clock_s))
    for at in np.flatnonzero(np.abs(np.abs(jumps) - _HOUR_S) <= np.median(intervals) / 2):
        before, after = (
            zone.utcoffset(moments[int(at)].replace(tzinfo=None) + timedelta(hours=hours))
            or timedelta()
            for hours in (-2, 3)
        )
        change_s = (after - before).total_seconds()
        if change_s * jumps[at] > 0:
            shifts[at + 1] = change_s
    return clock_s, clock_s - shifts.cumsum()
