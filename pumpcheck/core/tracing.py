"""A pump's curve from places that were tapped on a picture of its data sheet."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from pumpcheck.core.arrays import Array
from pumpcheck.core.fields import refusal

# In widths of the picture. Closer marks would make each slip of the finger a large error.
NEAREST_MARKS = 0.03
# The sine of the angle between the axes. A photo may be askew, but not by 45°.
LEAST_SQUARENESS = 0.7
# A tap on the end of a curve may miss it by this share of the largest flow.
LEEWAY = 0.03

Place = tuple[Annotated[float, Meta(ge=-1, le=50)], Annotated[float, Meta(ge=-1, le=50)]]


@dataclass(frozen=True)
class Axis:
    """Two marks on a straight scale, and the values that stand at them."""

    places: tuple[Place, Place]
    values: tuple[float, float]


def traced_points(
    flow: Axis,
    head: Axis,
    head_curve: list[Place],
    second: Axis | None,
    second_curve: list[Place],
    second_is: Literal["power_kw", "efficiency_pct"],
) -> list[dict[str, float]]:
    """A point for each tap on the head's curve. The second curve is read off at the same flows.

    Its diagram must share the flow's axis, as those on a data sheet do.
    """
    flows, heads = _read_off(flow, head, head_curve)
    points = [
        {"flow_l_s": float(each), "head_m": float(head_m)}
        for each, head_m in zip(flows, heads, strict=True)
    ]
    if second:
        from scipy.interpolate import CubicSpline

        own_flows, values = _read_off(flow, second, second_curve)
        spline, leeway = CubicSpline(own_flows, values), LEEWAY * own_flows[-1]
        for point in points:
            is_on_it = own_flows[0] - leeway <= point["flow_l_s"] <= own_flows[-1] + leeway
            if is_on_it and (point["flow_l_s"] or second_is == "power_kw"):
                point[second_is] = float(spline(point["flow_l_s"]))
    return points


def _read_off(across: Axis, up: Axis, places: list[Place]) -> tuple[Array, Array]:
    """Each place is measured along both axes, so that a picture may be turned or askew."""
    axes = (across, up)
    steps = np.array([np.subtract(axis.places[1], axis.places[0]) for axis in axes])
    lengths = np.hypot(*steps.T)
    if lengths.min() < NEAREST_MARKS or any(axis.values[0] == axis.values[1] for axis in axes):
        raise refusal("", "marks_coincide")
    if abs(np.linalg.det(steps)) < LEAST_SQUARENESS * lengths.prod():
        raise refusal("", "axes_parallel")
    if len(places) < 3:
        raise refusal("", "too_few_taps")
    flows, values = (
        axis.values[0]
        + (axis.values[1] - axis.values[0])
        * np.linalg.solve(steps.T, np.subtract(places, axis.places[0]).T)[index]
        for index, axis in enumerate(axes)
    )
    order, near_zero = flows.argsort(), LEEWAY / 3 * np.abs(flows).max()
    if flows.min() < -3 * near_zero or values.min() < -LEEWAY * values.max():
        raise refusal("", "tap_outside")
    flows = np.where(flows < near_zero, 0, flows)[order]
    if np.diff(flows).min() <= near_zero:
        raise refusal("", "taps_coincide")
    return flows, np.maximum(values[order], 0)
