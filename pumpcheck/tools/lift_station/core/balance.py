"""The sump's balance, inflow = pumped flow + rise of the stored volume, for what is not logged."""

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.series import STEP_S, Readings
from pumpcheck.core.units import LITRES_PER_M3
from pumpcheck.tools.lift_station.core.plant import Plant

LEAST_SMOOTHED_STEPS = 5
# Across a longer run, the inflow before and after it says little.
LONGEST_BRIDGED_STEPS = 45
# A single run's length is known only to a row, so this many of one pump count together.
POOLED_RUNS = 9


def stored_l_s(plant: Plant, levels: Readings, steps_s: Array) -> Array:
    """Return dV/dt = (V(level a step later) − V(level)) / step, for each step."""
    later_m = np.interp(steps_s + STEP_S, levels.seconds, levels.values)
    rise_m3 = plant.sump.volume_m3(later_m) - plant.sump.volume_m3(levels.at(steps_s))
    return np.asarray(rise_m3 * LITRES_PER_M3 / STEP_S)


def smoothed(inflow_l_s: Array, steps: int = LEAST_SMOOTHED_STEPS) -> Array:
    """A level sensor's noise makes the balance jump. Smooth it, and keep the volume."""
    is_known = ~np.isnan(inflow_l_s)
    smooth = np.where(is_known, np.maximum(_moving_mean(inflow_l_s, steps), 0), 0)
    scale = max(np.nansum(inflow_l_s), 0) / max(smooth.sum(), 1e-9)
    return np.where(is_known, smooth * scale, np.nan)


def _moving_mean(values: Array, steps: int) -> Array:
    window = np.ones(min(steps, len(values)))
    sums = np.convolve(np.nan_to_num(values), window, "same")
    return np.asarray(sums / np.maximum(np.convolve(~np.isnan(values), window, "same"), 1))


def flow_from_fall(stored: Array, model_l_s: Array, on: Array, margin_steps: int) -> Array:
    """Return the pumped flow of a station with no meter, or NaN if its pumps never stand.

    While all pumps stand, the rise is the inflow. Carried across a short run, that inflow and the
    fall give the run's volume. A long run gets the curves' flow, scaled as the short ones were.
    A state may be logged up to `margin_steps` late, so the steps beside a run count to it.
    Our own rule. It takes the inflow as linear across a run of up to 45 minutes.
    """
    stands = (on == 0).all(axis=1)
    is_run = np.convolve(~stands, np.ones(min(2 * margin_steps + 1, len(stands))), "same") > 0
    is_rise = ~is_run & ~np.isnan(stored)
    if not is_rise.any():
        return stored * np.nan
    steps = np.arange(len(stored))
    rise = _moving_mean(np.where(is_rise, stored, np.nan), 3 * LEAST_SMOOTHED_STEPS)
    inflow = np.interp(steps, steps[is_rise], rise[is_rise])

    runs = np.where(is_run, np.cumsum(np.diff(is_run, prepend=False) & is_run), 0)
    pumped = np.bincount(runs, np.where(is_run, inflow - stored, 0))
    modelled = np.bincount(runs, model_l_s)
    is_short = np.bincount(runs) <= LONGEST_BRIDGED_STEPS + 2 * margin_steps
    is_told = is_short & (pumped > 0) & (modelled > 0)
    usual_scale = pumped[is_told].sum() / modelled[is_told].sum() if is_told.any() else 1.0
    scales = np.full(len(pumped), usual_scale)
    leaders = np.argmax([np.bincount(runs, share) for share in np.nan_to_num(on).T], axis=0)
    for pump in np.unique(leaders[is_told]):
        own = is_told & (leaders == pump)
        scales[own] = _moving_mean(pumped[own], POOLED_RUNS) / _moving_mean(
            modelled[own], POOLED_RUNS
        )
    return np.asarray(model_l_s * scales[runs])
