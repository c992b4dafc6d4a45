"""Putting a station's log into steps of a minute, and deriving what it lacks."""

import math
from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.fields import InvalidInputError, refusal
from pumpcheck.core.series import STEP_S, Log, LogNote, Quantity, Readings
from pumpcheck.core.units import LITRES_PER_M3, M_PER_FT, PERCENT
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.logged_steps import HOURS_PER_STEP, History
from pumpcheck.tools.lift_station.core.plant import Plant
from pumpcheck.tools.lift_station.core.pump_order import with_pumps_in_order, within_pump_count
from pumpcheck.tools.lift_station.core.running import Operation, operation_from

# A sensor may spike. More readings far outside the sump than this are no spikes.
MOST_STRAY_SHARE = 0.05
SENSOR_ERROR_M = 0.05
# The size in metres of what a wrong unit would be. The last two: metres declared as cm or mm.
_WRONG_UNITS = (M_PER_FT, 0.01, 0.001, 100, 1000)
LEAST_SMOOTHED_STEPS = 5
# Across a longer run, the inflow before and after it says little.
LONGEST_BRIDGED_STEPS = 45
# A single run's length is known only to a row, so this many of one pump count together.
POOLED_RUNS = 9
LEAST_STEPS = 10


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


def storing_l_s(plant: Plant, levels: Readings, steps_s: Array) -> Array:
    """Return dV/dt = (V(level a step later) − V(level)) / step, for each step."""
    later_m = np.interp(steps_s + STEP_S, levels.seconds, levels.values)
    rise_m3 = plant.sump.volume_m3(later_m) - plant.sump.volume_m3(levels.at(steps_s))
    return np.asarray(rise_m3 * LITRES_PER_M3 / STEP_S)


def smoothed(inflow_l_s: Array, steps: int) -> Array:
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


def history_from(log: Log, plant: Plant, inputs: StationInput | None = None) -> History:
    """With `inputs`, the levels are counted from the sump's floor, and checked against the sump."""
    log = within_pump_count(log, len(plant.type_of))
    log = with_pumps_in_order(with_sump_levels(log, inputs) if inputs else log, plant)
    steps_s = log.steps_s()
    unknown = np.full(len(steps_s), np.nan)
    logged_pumps = {pump for _quantity, pump in log.columns if pump}

    def column(quantity: Quantity, pump: int = 0) -> Array:
        readings = log.columns.get((quantity, pump))
        return readings.means(steps_s) if readings else unknown

    def by_pump(quantity: Quantity) -> Array:
        return np.column_stack([column(quantity, pump + 1) for pump in range(len(plant.type_of))])

    def total(quantity: Quantity, parts: Array) -> Array:
        """The pumps' sum counts where each pump that is logged at all has this column."""
        is_whole = logged_pumps and all((quantity, pump) in log.columns for pump in logged_pumps)
        if (quantity, 0) in log.columns or not is_whole:
            return column(quantity)
        return np.asarray(parts[:, [pump - 1 for pump in logged_pumps]].sum(axis=1))

    operation = operation_from(log, plant, steps_s)
    notes = [*log.notes, *operation.notes]
    levels = _levels(log, are_means=LogNote("interval_means", 1) in operation.notes)
    level_m = levels.at(steps_s) if levels else unknown
    flows, powers = by_pump("flow"), by_pump("power")
    flow_l_s, inflow_l_s = total("flow", flows), column("inflow")
    is_derived = bool(np.isnan(inflow_l_s).all())
    if is_derived and levels:
        stored_l_s = storing_l_s(plant, levels, steps_s)
        row_steps = math.ceil(levels.interval_s / STEP_S)
        smoothed_steps = max(LEAST_SMOOTHED_STEPS, 2 * row_steps + 1)
        if np.isnan(flow_l_s).all():
            model_l_s = _model_flow_l_s(plant, operation, level_m)
            flow_l_s = flow_from_fall(stored_l_s, model_l_s, operation.on, row_steps)
            notes.append(LogNote("flow_from_fall", 1))
            # A late state would show as a burst of inflow at each stop.
            smoothed_steps *= 5
        inflow_l_s = smoothed(flow_l_s + stored_l_s, smoothed_steps)
    kept = ~np.isnan(inflow_l_s)
    if kept.sum() < LEAST_STEPS or not inflow_l_s[kept].any():
        raise refusal("log", "no_inflow")
    _refuse_water_running_downhill(plant, level_m, flow_l_s)
    flow_intervals_s = [
        readings.interval_s for key, readings in log.columns.items() if key[0] == "flow"
    ]

    return History(
        clock_s=log.clock_s(steps_s[kept]),
        left_out_h=float((~kept).sum() * HOURS_PER_STEP),
        inflow_l_s=inflow_l_s[kept],
        is_inflow_derived=is_derived,
        level_m=level_m[kept],
        flow_l_s=flow_l_s[kept],
        power_kw=total("power", powers)[kept],
        on=operation.on[kept],
        speeds=operation.speeds[kept],
        has_speeds=operation.has_speeds,
        pump_flows_l_s=flows[kept],
        pump_powers_kw=powers[kept],
        price_per_kwh=_prices(column("price")[kept]),
        pump_names=log.pump_names,
        notes=tuple(notes),
        steps_per_flow=math.ceil(min(flow_intervals_s, default=STEP_S) / STEP_S),
    )


def _levels(log: Log, *, are_means: bool) -> Readings | None:
    """A mean level is that of its interval's middle."""
    levels = log.columns.get(("level", 0))
    if levels is None or not are_means or levels.held_s is not None:
        return levels
    middles_s = levels.seconds + levels.interval_s / 2
    return Readings(levels.seconds, np.interp(levels.seconds, middles_s, levels.values))


def _model_flow_l_s(plant: Plant, operation: Operation, level_m: Array) -> Array:
    running, speeds = (operation.on > 0).T, np.nan_to_num(operation.speeds).T
    flows = plant.flows_l_s(list(running), list(speeds), np.nan_to_num(level_m), plant.type_of)
    return np.asarray((np.column_stack(flows) * operation.on).sum(axis=1))


def _refuse_water_running_downhill(plant: Plant, level_m: Array, flow_l_s: Array) -> None:
    """With no head to overcome, every efficiency would be below zero."""
    is_pumping = (flow_l_s > 0) & ~np.isnan(level_m)
    flow, level = flow_l_s[is_pumping], level_m[is_pumping]
    if is_pumping.any() and flow @ plant.head_m(level, flow, flow) < 0:
        raise refusal(
            "static_head_m",
            "efficiency_below_zero",
            level=round(float(np.median(level)), 2),
            outlet=plant.static_head_m,
        )


def _prices(logged: Array) -> Array | None:
    is_known = ~np.isnan(logged)
    return np.where(is_known, logged, logged[is_known].mean()) if is_known.any() else None
