"""Logs that are written on change, in which silence means that nothing changed."""

from collections.abc import Mapping

import numpy as np

from pumpcheck.core.series import Key, Readings

# In a column that is written on change, hardly a reading repeats the one before.
MOST_REPEATS = 0.05
# A level or inflow that comes back with a jump this much larger than usual was lost meanwhile.
JUMP_FACTOR = 3


def held_until_changed(columns: Mapping[Key, Readings]) -> dict[Key, Readings]:
    """Return the columns that are written on change, each reading held until the next."""
    signals = [readings for key, readings in columns.items() if key[0] != "price"]
    if not signals:
        return {}
    densest = max(signals, key=lambda readings: len(readings.seconds))
    start_s = min(float(readings.seconds[0]) for readings in signals)
    end_s = max(float(readings.seconds[-1]) for readings in signals) + densest.interval_s
    has_rows_on_change = len(densest.seconds) > 20 and _is_irregular(densest)
    switched = {
        key
        for key, readings in columns.items()
        if key[0] not in ("level", "inflow")
        and (has_rows_on_change or _lists_changes(key, readings, densest))
    }
    held = {key: _held(key, columns[key], start_s, end_s) for key in switched}
    for key in columns.keys() & {("level", 0), ("inflow", 0)}:
        if has_rows_on_change or (_is_irregular(columns[key]) and _never_repeats(columns[key])):
            held[key] = _held_unless_lost(columns[key], end_s)
    return held


def _is_irregular(readings: Readings) -> bool:
    intervals_s = np.diff(readings.seconds)
    is_usual = np.abs(intervals_s - readings.interval_s) <= 0.2 * readings.interval_s
    return len(intervals_s) > 0 and bool(is_usual.mean() < 0.7)


def _never_repeats(readings: Readings) -> bool:
    """Some systems repeat a value now and then as a sign of life. Those do not count."""
    is_soon = np.diff(readings.seconds) <= 2 * readings.interval_s
    repeats = (np.diff(readings.values) == 0) & is_soon
    return bool(repeats.sum() <= MOST_REPEATS * is_soon.sum())


def _lists_changes(key: Key, readings: Readings, densest: Readings) -> bool:
    is_sparse = len(readings.seconds) < len(densest.seconds) / 2
    if len(readings.seconds) == 1:
        return is_sparse and (key[0] in ("on", "price") or not readings.values.any())
    has_stops = bool((readings.values == 0).any())
    is_stepwise = has_stops or key[0] == "on" or (is_sparse and _is_irregular(readings))
    return is_stepwise and _never_repeats(readings) and (is_sparse or _has_pauses(readings))


def _has_pauses(readings: Readings) -> bool:
    return _is_irregular(readings) or bool(
        (np.diff(readings.seconds) > 2 * readings.interval_s).any()
    )


def _held(key: Key, readings: Readings, start_s: float, end_s: float) -> Readings:
    seconds, values = readings.seconds, readings.values
    # Before a pump's first start it stood. Before its first stop, it may have run or stood.
    if key[0] == "on" and seconds[0] > start_s:
        seconds, values = np.append(start_s, seconds), np.append(0, values)
    return Readings(seconds, values, np.diff(seconds, append=max(end_s, seconds[-1] + 1)))


def _held_unless_lost(readings: Readings, end_s: float) -> Readings:
    jumps = np.abs(np.diff(readings.values))
    is_quiet = np.append(jumps <= JUMP_FACTOR * np.median(jumps), False)
    until_next_s = np.diff(readings.seconds, append=end_s)
    return Readings(
        readings.seconds, readings.values, np.where(is_quiet, until_next_s, readings.durations_s())
    )
