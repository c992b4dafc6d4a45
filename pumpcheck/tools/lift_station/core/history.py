"""Putting a station's log into steps of a minute, and deriving what it lacks."""

import math

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.fields import refusal
from pumpcheck.core.series import STEP_S, Log, LogNote, Quantity, Readings
from pumpcheck.tools.lift_station.core import balance
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.log_facts import HOURS_PER_STEP
from pumpcheck.tools.lift_station.core.log_levels import with_sump_levels
from pumpcheck.tools.lift_station.core.logged_steps import History
from pumpcheck.tools.lift_station.core.plant import Plant
from pumpcheck.tools.lift_station.core.pump_order import with_pumps_in_order, within_pump_count
from pumpcheck.tools.lift_station.core.running import Operation, operation_from

LEAST_STEPS = 10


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
        stored_l_s = balance.stored_l_s(plant, levels, steps_s)
        row_steps = math.ceil(levels.interval_s / STEP_S)
        smoothed_steps = max(balance.LEAST_SMOOTHED_STEPS, 2 * row_steps + 1)
        if np.isnan(flow_l_s).all():
            model_l_s = _model_flow_l_s(plant, operation, level_m)
            flow_l_s = balance.flow_from_fall(stored_l_s, model_l_s, operation.on, row_steps)
            notes.append(LogNote("flow_from_fall", 1))
            # A late state would show as a burst of inflow at each stop.
            smoothed_steps *= 5
        inflow_l_s = balance.smoothed(flow_l_s + stored_l_s, smoothed_steps)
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
