"""Where the rule's saving comes from. The causes are taken in turn, and add up to the whole."""

from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.tools.lift_station.core.trace import Trace

MOST_STEPS = 4000


@dataclass(frozen=True, kw_only=True)
class Cause:
    """`key` is level, order, speed or hours."""

    key: str
    saving_kwh_a: float
    saving_cost_a: float | None


def pumping_level_m(trace: Trace) -> float:
    """The mean level from which the water was lifted."""
    return float(np.average(trace.level_m[:-1], weights=trace.flow_l_s + 1e-12))


def split_saving(
    today: Trace,
    rule: Trace,
    *,
    today_kwh_a: float,
    today_cost_a: float | None,
    saving_kwh_a: float,
    saving_cost_a: float | None,
) -> tuple[Cause, ...]:
    """First raise today's level, then change its mix of pump types. The rest is the speed.

    Energy counts at the mean price paid today. What that leaves of the money is due to the hours.
    The split is our own, and another order of the causes would give other parts.
    """
    rise_m = pumping_level_m(rule) - pumping_level_m(today)
    raised_kwh_a = today_kwh_a * _kw_per_l_s(today, rise_m) / _kw_per_l_s(today, 0)
    savings = {"level": today_kwh_a - raised_kwh_a}
    if len(today.task.plant.pumps) > 1:
        savings["order"] = raised_kwh_a * _share_saved_by_order(today, rule)
    savings["speed"] = saving_kwh_a - sum(savings.values())

    price = None if today_cost_a is None else today_cost_a / today_kwh_a
    causes = [
        Cause(key=key, saving_kwh_a=kwh, saving_cost_a=None if price is None else kwh * price)
        for key, kwh in savings.items()
    ]
    if price is not None and saving_cost_a is not None and np.ptp(today.task.weights) > 0:
        shifted = saving_cost_a - saving_kwh_a * price
        causes.append(Cause(key="hours", saving_kwh_a=0.0, saving_cost_a=shifted))
    return tuple(causes)


def _kw_per_l_s(trace: Trace, rise_m: float) -> float:
    """The same pumps at the same speeds, from a level that is this much higher."""
    plant, pumping = trace.task.plant, np.flatnonzero(trace.flow_l_s)
    steps = pumping[:: len(pumping) // MOST_STEPS + 1]
    counts, speeds = trace.counts[steps].T, list(trace.speeds[steps].T)
    level_m = trace.level_m[steps] + rise_m
    flows = plant.flows_l_s(list(np.ceil(counts)), speeds, level_m, trace.types)
    power_kw = plant.power_kw(list(counts), speeds, flows, trace.types)
    return float(power_kw.sum() / max((counts * flows).sum(), 1e-9))


def _share_saved_by_order(today: Trace, rule: Trace) -> float:
    """Weigh each type's kWh/m³, alone at its rated speed, with its share of the water."""
    plant, level_m = rule.task.plant.without_converters(), pumping_level_m(rule)
    speeds = [pump.max_speed for pump in plant.pumps]
    specific = np.zeros(len(speeds))
    for index in range(len(speeds)):
        if not (flow_l_s := plant.flow_alone_l_s(index, speeds[index], level_m)):
            return 0.0
        specific[index] = plant.pumps[index].electrical_power_kw(flow_l_s, speeds[index]) / flow_l_s
    return float(1 - (_water_by_type(rule) @ specific) / (_water_by_type(today) @ specific))


def _water_by_type(trace: Trace) -> Array:
    by_group = (trace.counts * trace.flows_l_s).sum(axis=0)
    by_type = np.bincount(trace.types, by_group, minlength=len(trace.task.plant.pumps))
    return np.asarray(by_type / max(by_type.sum(), 1e-9))
