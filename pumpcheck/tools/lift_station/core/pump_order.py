"""Which of the station's pumps each logged pump is. The station counts them type by type."""

from dataclasses import replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.fields import refusal
from pumpcheck.core.series import Log, LogNote, Quantity
from pumpcheck.core.units import MAINS_FREQUENCY_HZ
from pumpcheck.tools.lift_station.core.plant import Plant

SAMPLED_STEPS = 20_000
LEAST_STEPS = 5
# A pump leaves its place only for a type that fits better by about this share.
CLEAR_LEAD = 0.1


def within_pump_count(log: Log, count: int) -> Log:
    log = _without_spare_places(log, count)
    logged = sorted({pump for _quantity, pump in log.columns if pump})
    if logged and (len(logged) if log.is_pump_order_open else logged[-1]) > count:
        raise refusal("pumps", "log_has_more_pumps", logged=logged[-1], described=count)
    return log


def with_pumps_in_order(log: Log, plant: Plant) -> Log:
    """Unless the user has placed the pumps, match each to a type by its own flow and power."""
    count = len(plant.type_of)
    logged = sorted({pump for _quantity, pump in log.columns if pump})
    if not logged or not log.is_pump_order_open:
        return log

    given = logged if logged[-1] <= count else range(1, len(logged) + 1)
    numbers, notes = dict(zip(logged, given, strict=True)), []
    if len(plant.pumps) > 1:
        types = _best_types(log, plant, numbers)
        notes = [
            LogNote("pump_retyped", types[pump] + 1, log.pump_names.get(pump, str(pump)))
            for pump in logged
            if types[pump] != plant.type_of[numbers[pump] - 1]
        ]
        if notes:
            free = [
                [place + 1 for place, of_place in enumerate(plant.type_of) if of_place == index]
                for index in range(len(plant.pumps))
            ]
            numbers = {pump: free[types[pump]].pop(0) for pump in logged}
    return replace(
        log,
        columns={
            (key[0], numbers.get(key[1], 0)): readings for key, readings in log.columns.items()
        },
        pump_names={numbers[pump]: log.pump_names.get(pump, str(pump)) for pump in logged},
        notes=(*log.notes, *notes),
        is_pump_order_open=False,
    )


def _without_spare_places(log: Log, count: int) -> Log:
    """A control system may have columns for a pump that was never fitted."""
    logged = {pump for _quantity, pump in log.columns if pump}
    used = {pump for (_quantity, pump), readings in log.columns.items() if readings.values.any()}
    spare = [pump for pump in sorted(logged)[count:] if pump not in used]
    notes = [LogNote("pump_spare", 1, log.pump_names.get(pump, str(pump))) for pump in spare]
    return replace(
        log,
        columns={key: readings for key, readings in log.columns.items() if key[1] not in spare},
        pump_names={pump: name for pump, name in log.pump_names.items() if pump not in spare},
        notes=(*log.notes, *notes),
    )


def _best_types(log: Log, plant: Plant, numbers: dict[int, int]) -> dict[int, int]:
    from scipy.optimize import linear_sum_assignment

    steps_s = log.steps_s()
    steps_s = steps_s[:: len(steps_s) // SAMPLED_STEPS + 1]
    means = {key: readings.means(steps_s) for key, readings in log.columns.items()}
    unknown = np.full(len(steps_s), np.nan)
    activity = {pump: _activity(means, pump) for pump in numbers}
    running = np.sum([signal > 0.1 for signal in activity.values()], axis=0)

    costs = []
    for pump, number in numbers.items():
        own = {quantity: values for (quantity, of_pump), values in means.items() if of_pump == pump}
        for quantity in ("flow", "power"):
            if quantity not in own:
                own[quantity] = np.where(running == 1, means.get((quantity, 0), unknown), np.nan)
        own["level"] = means.get(("level", 0), unknown)
        # Near its own peak, a pump ran through the whole interval.
        steady = {quantity: values[activity[pump] > 0.8] for quantity, values in own.items()}
        misfits = [_misfit(plant, index, steady) for index in range(len(plant.pumps))]
        stays = plant.type_of[number - 1]
        costs.append(
            [misfits[index] + (0 if index == stays else CLEAR_LEAD) for index in plant.type_of]
        )
    places = linear_sum_assignment(costs)[1]
    return {pump: plant.type_of[place] for pump, place in zip(numbers, places, strict=True)}


def _activity(means: dict[tuple[Quantity, int], Array], pump: int) -> Array:
    """Return the pump's most telling signal over its peak, or zeros if it never ran."""
    quantities: tuple[Quantity, ...] = ("on", "frequency", "speed", "power", "flow")
    quantity = next(quantity for quantity in quantities if (quantity, pump) in means)
    values = np.nan_to_num(means[quantity, pump])
    peak = max(
        np.nan_to_num(logged).max()
        for key, logged in means.items()
        if key[0] == quantity and key[1]
    )
    is_active = values > 0.05 * peak
    return values / np.percentile(values[is_active], 90) if is_active.any() else values * 0


def _misfit(plant: Plant, index: int, steady: dict[Quantity, Array]) -> float:
    """Sum |ln(logged / model)| of the usual flow and power, for one pump of this type alone."""
    usual = {
        quantity: float(np.nanmedian(values))
        for quantity, values in steady.items()
        if (~np.isnan(values)).sum() >= LEAST_STEPS
    }
    pump, speed = plant.pumps[index], plant.pumps[index].without_converter().max_speed
    if "frequency" in usual or "speed" in usual:
        by_rpm = usual.get("speed", 0) / pump.rated_speed_rpm
        speed = by_rpm or usual.get("frequency", 0) / MAINS_FREQUENCY_HZ or speed
    share_on = 1.0
    if speed < 0.9 * pump.min_speed:
        share_on, speed = speed / pump.max_speed, pump.max_speed
    [alone_l_s] = plant.flows_l_s([1], [speed], np.asarray(usual.get("level", 0.0)), [index])
    flow_l_s = float(np.clip(alone_l_s, pump.min_flow_l_s * speed, pump.max_flow_l_s * speed))
    model: dict[Quantity, float] = {
        "flow": flow_l_s,
        "power": pump.electrical_power_kw(flow_l_s, speed),
    }
    return sum(
        abs(float(np.log(usual[quantity] / (share_on * value))))
        for quantity, value in model.items()
        if usual.get(quantity, 0) > 0 and value > 0
    )
