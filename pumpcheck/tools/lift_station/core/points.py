"""The operating points that a scenario may choose from, by running set and level."""

from itertools import product

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.tools.lift_station.core.plant import Counts, Plant, Points

# Keeps a point that is interpolated between two levels inside the pump's range.
RANGE_MARGIN = 5e-4
_SAMPLED_SPEEDS = 61
_MIXED_SPEEDS = {0: 1, 1: 61, 2: 21, 3: 9}


def evaluate(plant: Plant, counts: Counts, speeds: Array, level_m: Array) -> tuple[Array, Array]:
    """Return total flow and power; the power is infinite where a pump leaves its range."""
    by_type = [speeds[..., index] for index in range(len(counts))]
    flows = plant.flows_l_s(counts, by_type, level_m)
    is_allowed = np.ones(np.broadcast_shapes(by_type[0].shape, level_m.shape), dtype=bool)
    for pump, count, speed, flow in zip(plant.pumps, counts, by_type, flows, strict=True):
        if count:
            is_allowed &= pump.in_range(flow, speed, RANGE_MARGIN)
    total = sum(count * flow for count, flow in zip(counts, flows, strict=True))
    power_kw = plant.power_kw(counts, by_type, flows)
    return np.where(is_allowed, total, 0.0), np.where(is_allowed, power_kw, np.inf)


def operating_points(plant: Plant, counts: Counts, levels_m: Array, choices: int) -> Points:
    key = (counts, levels_m.tobytes(), choices)
    if key not in plant.known_points:
        plant.known_points[key] = _operating_points(plant, counts, levels_m, choices)
    return plant.known_points[key]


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
    slowest = np.where(counts, [pump.min_speed for pump in plant.pumps], 0.0)
    fastest = np.where(counts, [pump.max_speed for pump in plant.pumps], 0.0)

    def speeds_at(shares: Array) -> Array:
        return np.asarray(slowest + shares[..., None] * (fastest - slowest))

    def is_allowed(shares: Array, levels: Array) -> Mask:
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
        count > 0 and pump.max_speed > pump.min_speed
        for pump, count in zip(plant.pumps, counts, strict=True)
    ]
    tried = _MIXED_SPEEDS[varied.count(True)]
    axes = [
        np.linspace(pump.min_speed, pump.max_speed, tried if varies else 1)
        if count
        else np.zeros(1)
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
    ranked = [specific + np.where(stretch == choice, 0, 1e6) for choice in range(choices)]
    best = np.argmin(ranked, axis=2).T
    return np.stack([grid[best], grid[best]])
