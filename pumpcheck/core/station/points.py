"""The operating points that a scenario may choose from, by running set and level."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pumpcheck.core.series import Array
from pumpcheck.core.station.plant import Counts, Plant

# Keeps a point that is interpolated between two levels inside the pump's range.
RANGE_MARGIN = 5e-4
_SAMPLED_SPEEDS = 61
_MIXED_SPEEDS = {0: 1, 1: 61, 2: 21, 3: 9}


@dataclass(frozen=True)
class Points:
    """Indexed by [end of the level cell, cell, choice]. Speeds add an axis for the pump type."""

    speeds: Array
    flow_l_s: Array
    power_kw: Array  # infinite where there is no such point


def evaluate(plant: Plant, counts: Counts, speeds: Array, level_m: Array) -> tuple[Array, Array]:
    """Return total flow and power; the power is infinite where a pump leaves its range."""
    by_type = [speeds[..., index] for index in range(len(counts))]
    flows = plant.flows_l_s(counts, by_type, level_m)
    is_allowed = np.ones(np.broadcast_shapes(by_type[0].shape, level_m.shape), dtype=bool)
    for pump, count, speed, flow in zip(plant.pumps, counts, by_type, flows, strict=True):
        if count:
            is_allowed &= pump.in_range(flow, speed, RANGE_MARGIN)
    total = sum(count * flow for count, flow in zip(counts, flows, strict=True))
    return total * is_allowed, np.where(is_allowed, plant.power_kw(counts, by_type, flows), np.inf)


def operating_points(plant: Plant, counts: Counts, levels_m: Array, choices: int) -> Points:
    key = (counts, levels_m.tobytes(), choices)
    if key not in plant.known_points:
        plant.known_points[key] = _operating_points(plant, counts, levels_m, choices)
    points: Points = plant.known_points[key]
    return points


def _operating_points(plant: Plant, counts: Counts, levels_m: Array, choices: int) -> Points:
    ends_m = np.stack([levels_m[:-1], levels_m[1:]])[..., None]
    if sum(count > 0 for count in counts) > 1:
        speeds = _mixed_speeds(plant, counts, levels_m, choices)
    else:
        low, high = speed_window(plant, counts, levels_m)
        shares = np.linspace(0, 1, choices)[:, None]
        at_levels = low[:, None] + shares * (high - low)[:, None]
        speeds = np.stack([at_levels[:-1], at_levels[1:]])
    flow_l_s, power_kw = evaluate(plant, counts, speeds, ends_m)
    return Points(speeds, flow_l_s, np.where(np.isfinite(power_kw).all(axis=0), power_kw, np.inf))


def speed_window(plant: Plant, counts: Counts, levels_m: Array) -> tuple[Array, Array]:
    """Return the lowest and highest allowed speeds, [level, type], of pumps of one type."""
    slowest, fastest = (
        np.array(
            [
                getattr(pump, name) * (count > 0)
                for pump, count in zip(plant.pumps, counts, strict=True)
            ]
        )
        for name in ("min_speed", "max_speed")
    )

    def speeds_at(shares: Array) -> Array:
        return np.asarray(slowest + shares[..., None] * (fastest - slowest))

    def is_allowed(shares: Array, levels: Array) -> Array:
        return np.isfinite(evaluate(plant, counts, speeds_at(shares), levels)[1])

    sampled = np.linspace(0, 1, _SAMPLED_SPEEDS)
    allowed = is_allowed(sampled, levels_m[:, None])
    inside = np.stack(
        [sampled[allowed.argmax(axis=1)], sampled[::-1][allowed[:, ::-1].argmax(axis=1)]]
    )
    outside = np.clip(inside + np.array([[-1], [1]]) * sampled[1], 0, 1)
    for _ in range(12):
        middle = (inside + outside) / 2
        holds = is_allowed(middle, levels_m)
        inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
    return speeds_at(inside[0]), speeds_at(inside[1])


def _mixed_speeds(plant: Plant, counts: Counts, levels_m: Array, choices: int) -> Array:
    """Try a grid of speeds, and keep the one of least kWh/m³ for each stretch of flow."""
    varied = [
        count and pump.max_speed > pump.min_speed
        for pump, count in zip(plant.pumps, counts, strict=True)
    ]
    axes = [
        np.linspace(
            pump.min_speed, pump.max_speed, _MIXED_SPEEDS[sum(map(bool, varied))] if varies else 1
        )
        * (count > 0)
        for pump, count, varies in zip(plant.pumps, counts, varied, strict=True)
    ]
    grid = np.array(list(product(*axes)))
    flows, powers = evaluate(plant, counts, grid, levels_m[:, None])
    flow, power = (flows[:-1] + flows[1:]) / 2, (powers[:-1] + powers[1:]) / 2
    is_allowed = np.isfinite(power)
    low = np.where(is_allowed, flow, flow.max()).min(axis=1, keepdims=True)
    high = np.where(is_allowed, flow, 0).max(axis=1, keepdims=True)
    stretch = np.rint((flow - low) / np.maximum(high - low, 1e-9) * (choices - 1))
    specific = power / np.maximum(flow, 1e-9)
    # An empty stretch repeats the best point of all.
    best = np.stack(
        [(specific + 1e6 * (stretch != k)).argmin(axis=1) for k in range(choices)], axis=1
    )
    return np.stack([grid[best], grid[best]])
