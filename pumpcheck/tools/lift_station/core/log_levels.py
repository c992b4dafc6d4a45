"""A log's levels, counted from the sump's floor and held against the sump."""

from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.fields import InvalidInputError, refusal
from pumpcheck.core.series import Log, LogNote, Readings
from pumpcheck.core.units import M_PER_FT, PERCENT
from pumpcheck.tools.lift_station.core.inputs import StationInput

# A sensor may spike. More readings far outside the sump than this are no spikes.
MOST_STRAY_SHARE = 0.05
SENSOR_ERROR_M = 0.05
# The size in metres of what a wrong unit would be. The last two: metres declared as cm or mm.
_WRONG_UNITS = (M_PER_FT, 0.01, 0.001, 100, 1000)


def with_sump_levels(log: Log, inputs: StationInput) -> Log:
    """Refuse levels that cannot be this sump's, and name the likely cause."""
    logged = log.columns.get(("level", 0))
    if logged is None:
        return log
    if not log.is_level_in_percent:
        levels_m = logged.values - (inputs.sump_floor_m or 0)
    elif inputs.level_span_m:
        levels_m = logged.values / PERCENT * inputs.level_span_m
    else:
        raise refusal("level_span_m", "level_span_needed")
    if not _fit_the_sump(levels_m, inputs):
        raise _likely_cause(levels_m, log, inputs)

    is_kept = ~_are_far_outside(levels_m, inputs)
    is_outside = (levels_m < 0) | (levels_m > inputs.max_level_m + SENSOR_ERROR_M)
    counts = {"level_far_outside": ~is_kept, "level_just_outside": is_outside & is_kept}
    notes = [LogNote(code, int(rows.sum())) for code, rows in counts.items() if rows.any()]
    held_s = None if logged.held_s is None else logged.held_s[is_kept]
    levels = Readings(logged.seconds[is_kept], levels_m[is_kept], held_s)
    return replace(
        log,
        columns=log.columns | {("level", 0): levels},
        notes=(*log.notes, *notes),
        is_level_in_percent=False,
    )


def _are_far_outside(levels_m: Array, inputs: StationInput) -> Mask:
    """A storm may fill the sump well above the highest level of normal operation."""
    top_m = inputs.max_level_m
    return (levels_m < -max(0.3, 0.05 * top_m)) | (levels_m > top_m + max(top_m, 2))


def _fit_the_sump(levels_m: Array, inputs: StationInput) -> bool:
    usual_m, high_m = np.percentile(levels_m, [50, 95])
    return bool(
        _are_far_outside(levels_m, inputs).mean() <= MOST_STRAY_SHARE
        and usual_m <= inputs.max_level_m + max(0.5, 0.25 * inputs.max_level_m)
        and high_m >= 0.1 * inputs.min_level_m
    )


def _likely_cause(levels_m: Array, log: Log, inputs: StationInput) -> InvalidInputError:
    low_m, high_m = np.percentile(levels_m, [2, 98]).round(2).tolist()
    band_m = inputs.max_level_m - inputs.min_level_m
    figures = {"low": low_m, "high": high_m, "top": inputs.max_level_m}
    if log.is_level_in_percent:
        return refusal("level_span_m", "level_span_wrong", **figures)

    def fits_as(size_m: float) -> bool:
        swing_m = (high_m - low_m) * size_m
        return swing_m > 0.1 * band_m and _fit_the_sump(levels_m * size_m, inputs)

    is_swing_odd = not 0.05 * band_m < high_m - low_m < 1.5 * band_m
    if is_swing_odd and any(map(fits_as, _WRONG_UNITS)):
        return refusal("log", "level_unit_wrong", **figures)
    return refusal("sump_floor_m", "level_datum_wrong", **figures)
