"""When each pump ran and how fast, from whatever the log shows of it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.pumps import Pump
from pumpcheck.core.series import Log, LogNote, Quantity, Readings
from pumpcheck.core.units import MAINS_FREQUENCY_HZ
from pumpcheck.tools.lift_station.core.plant import Plant

# Sensors idle at a little above zero.
IDLE_SHARE = 0.1
# In a mean over an interval, even this is a short run.
LEAST_SHARE_ON = 0.02
# A motor's slip or a sensor's error may show this share of the lowest speed.
SPEED_TOLERANCE = 0.95
# Flow and power depend on the head too, and so tell a part-time run only below this.
LOAD_TOLERANCE = 0.6
# Within a shorter interval no pump stops and starts again.
SHORTEST_CYCLE_S = 300
OTHER_MAINS_HZ = 60.0


@dataclass(frozen=True)
class Operation:
    """Each is [step, pump]: the share of the step that a pump ran, and its speed meanwhile."""

    on: Array
    speeds: Array
    has_speeds: bool
    notes: tuple[LogNote, ...]


def operation_from(log: Log, plant: Plant, steps_s: Array) -> Operation:
    pumps = [plant.pumps[index] for index in plant.type_of]
    mains_hz = _mains_hz(log, plant)
    on, speeds = np.full((2, len(steps_s), len(pumps)), np.nan)
    has_speeds = has_means = False
    for index, pump in enumerate(pumps):
        own = {key[0]: readings for key, readings in log.columns.items() if key[1] == index + 1}
        shares = [own["on"].means(steps_s)] if "on" in own else []
        speeds[:, index] = pump.without_converter().max_speed
        if speed := _relative_speed(own, pump, mains_hz):
            has_speeds = True
            share_on = _share_on(speed, SPEED_TOLERANCE * pump.min_speed, pump.max_speed)
            has_means |= not shares and _are_means(share_on)
            shares.append(share_on.means(steps_s))
            # A pump that ran for part of the time shows that part of its speed.
            share = first_known(*shares)
            while_on = speed.means(steps_s) / np.where(share > 0, share, 1)
            top = max(pump.max_speed, float(speed.values.max()))
            speeds[:, index] = np.minimum(while_on, top)
        for quantity, usual in _usual_loads(pump).items():
            if quantity in own:
                share_on = _share_by_load(log, (quantity, index + 1), pump, usual)
                has_means |= not shares and _are_means(share_on)
                shares.append(share_on.means(steps_s))
        if shares:
            on[:, index] = first_known(*shares).round(6)
    if not np.isnan(on).all():  # a pump with no column at all never ran
        on[:, np.isnan(on).all(axis=0)] = 0
    found = {"interval_means": has_means, "sixty_hertz": mains_hz == OTHER_MAINS_HZ}
    notes = tuple(LogNote(code, 1) for code, holds in found.items() if holds)
    return Operation(on, np.where(on == 0, 0, speeds), has_speeds, notes)


def first_known(*candidates: Array) -> Array:
    known = candidates[0].copy()
    for candidate in candidates[1:]:
        known = np.where(np.isnan(known), candidate, known)
    return known


def _mains_hz(log: Log, plant: Plant) -> float:
    peaks = [
        np.percentile(readings.values, 99.5)
        for (quantity, _pump), readings in log.columns.items()
        if quantity == "frequency"
    ]
    may_overspeed = any(pump.max_speed > 1.1 for pump in plant.pumps)
    is_sixty = 57 < max(peaks, default=0) < 61 and not may_overspeed
    return OTHER_MAINS_HZ if is_sixty else MAINS_FREQUENCY_HZ


def _relative_speed(own: dict[Quantity, Readings], pump: Pump, mains_hz: float) -> Readings | None:
    readings = own.get("speed") or own.get("frequency")
    rated = pump.rated_speed_rpm if "speed" in own else mains_hz
    return readings and Readings(readings.seconds, readings.values / rated, readings.held_s)


def _usual_loads(pump: Pump) -> dict[Quantity, float]:
    flow_l_s = (pump.min_flow_l_s + pump.max_flow_l_s) / 2
    return {"power": float(pump.electrical_power_kw(flow_l_s, 1.0)), "flow": flow_l_s}


def _share_by_load(log: Log, key: tuple[Quantity, int], pump: Pump, usual: float) -> Readings:
    readings = log.columns[key]
    if readings.interval_s >= SHORTEST_CYCLE_S and not pump.has_converter:
        load = Readings(readings.seconds, readings.values / usual, readings.held_s)
        return _share_on(load, LOAD_TOLERANCE, 1.0)
    # Compare with the whole station's peak too, since a pump that never runs has only noise.
    peak = max(
        readings.values.max()
        for other, readings in log.columns.items()
        if other[0] == key[0] and other[1]
    )
    is_active = readings.values > IDLE_SHARE * min(peak, usual)
    return Readings(readings.seconds, is_active.astype(float), readings.held_s)


def _are_means(share_on: Readings) -> bool:
    is_partial = (share_on.values > 0) & (share_on.values < 1)
    return bool(is_partial.sum() > 2) and share_on.interval_s >= SHORTEST_CYCLE_S


def _share_on(speed: Readings, lowest: float, full: float) -> Readings:
    """A mean below the lowest speed is part-time running, at the speed of the rows nearby."""
    values = speed.values
    if speed.held_s is not None:
        return Readings(speed.seconds, (values > IDLE_SHARE).astype(float), speed.held_s)
    is_active = values > _idle_reading(values)
    padded = np.pad(is_active, 1, mode="edge")
    is_inside_run = is_active & padded[:-2] & padded[2:]
    is_slow = is_active & (values < lowest)
    if speed.interval_s < SHORTEST_CYCLE_S:
        is_slow &= ~is_inside_run
    is_whole = is_inside_run & ~is_slow
    nearby = np.full(len(values), full)
    if is_whole.any():
        nearby = np.interp(speed.seconds, speed.seconds[is_whole], values[is_whole])
    # Where some rows are plainly means, so is each row in which a pump starts or stops.
    is_partial = is_slow | (is_active & ~is_inside_run & is_slow.any())
    return Readings(speed.seconds, np.where(is_partial, np.minimum(values / nearby, 1), is_active))


def _idle_reading(values: Array) -> float:
    """A sensor's offset is steady, and short runs are not."""
    low = values[values <= IDLE_SHARE]
    if len(low) < 4:
        return IDLE_SHARE
    first, third = np.percentile(low, [25, 75])
    return float(LEAST_SHARE_ON + (third if third - first < LEAST_SHARE_ON / 2 else 0))


def placed_runs(on: Array) -> Mask:
    """Turn shares of an interval into whole steps, and keep each pump's hours.

    A run joins the one before or after it, and otherwise keeps clear of the other pumps.
    """
    shares = np.nan_to_num(on)
    running = shares >= 1
    edges = [0, *(np.flatnonzero(np.diff(shares, axis=0).any(axis=1)) + 1).tolist(), len(on)]
    is_partial = (shares > 0) & ~running
    has_partial, owed = np.asarray(is_partial.any(axis=1)), np.zeros(on.shape[1])
    for start, stop in pairwise(edges):
        if not has_partial[start]:
            continue
        ran_before = running[start - 1] if start else running[0] & False
        after = shares[min(stop, len(on) - 1)]
        interval = running[start:stop]
        partial = np.flatnonzero(is_partial[start])
        for pump in sorted(partial, key=lambda pump: (not ran_before[pump], -after[pump])):
            owed[pump] += shares[start, pump] * len(interval)
            steps = min(round(owed[pump]), len(interval))
            owed[pump] -= steps
            if steps <= 0:
                continue
            crowding = np.convolve(interval.sum(axis=1), np.ones(steps), "valid")
            if ran_before[pump]:
                first = 0
            elif after[pump] >= 1 or (after[pump] and crowding[-1] == crowding.min()):
                first = len(interval) - steps
            else:
                first = int(crowding.argmin())
            interval[first : first + steps, pump] = True
    return running
