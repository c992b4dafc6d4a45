"""A pump's curves as they are today, from three or more settings of its throttle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.curves import PumpCurve, fit_head, fit_parabola
from pumpcheck.core.fields import problems_under, refusal
from pumpcheck.core.water import Water
from pumpcheck.tools.coarse_check.core.inputs import AuditInput, PumpTestPoint
from pumpcheck.tools.coarse_check.core.readings import head_from_gauges
from pumpcheck.tools.coarse_check.core.result import AuditResult

# As shares of the highest head, and of the highest power.
LARGEST_MISS = 0.03
# Beyond this, the test and the check's own readings cannot be of the same pump.
LARGEST_GAP_TO_THE_CHECK = 0.2
HIGHEST_EFFICIENCY = 0.92
# One point in so many may be left out. Of fewer, no fit can tell which one is wrong.
POINTS_PER_STRAY = 5


@dataclass(frozen=True, kw_only=True)
class PumpTest:
    """All at rated speed. The power is electrical, so efficiencies are from wire to water."""

    flows_l_s: tuple[float, ...]
    heads_m: tuple[float, ...]
    powers_kw: tuple[float, ...]
    curve: PumpCurve
    best_flow_l_s: float
    best_efficiency: float
    # The efficiency still rises at the largest flow, so the true best point lies beyond it.
    best_is_at_the_end: bool
    # The check's flow over the best one.
    duty_share: float
    # Counted from 1.
    stray_points: tuple[int, ...]
    # True where the curves fit once those are left out. Otherwise no study builds on them.
    is_consistent: bool = True


def pump_test(
    points: Sequence[PumpTestPoint], inputs: AuditInput, check: AuditResult, water: Water
) -> PumpTest:
    """Fit parabolas by least squares, after scaling each point by the affinity laws."""
    speed = check.speed_ratio
    flows = np.array([point.flow_l_s for point in points]) / speed
    with_flow = replace(inputs, flow_l_s=check.flow_l_s)
    heads = np.array([_head_m(*pair, with_flow, water) for pair in enumerate(points)]) / speed**2
    powers = np.array([point.measured_power_kw for point in points]) / speed**3
    if len(set(flows.round(3))) < 3:
        raise refusal("test_points", "test_points_needed")
    measured = np.array([flows, heads, powers])
    kept = _without_strays(measured)
    curve = _fitted(kept)
    if curve is None:
        raise refusal("test_points", "test_not_falling")

    sampled = np.linspace(flows.min(), flows.max(), 201)
    efficiencies = curve.efficiency(sampled)
    if efficiencies.max() > HIGHEST_EFFICIENCY or curve.head_m(sampled).min() <= 0:
        raise refusal("test_points", "test_impossible")
    head_m, power_kw = curve.head_m(check.flow_l_s, speed), curve.power_kw(check.flow_l_s, speed)
    gaps = (head_m / check.head_m, power_kw / (check.electrical_power_kw or power_kw))
    if check.is_plausible and any(abs(gap - 1) > LARGEST_GAP_TO_THE_CHECK for gap in gaps):
        values = {"head_m": round(head_m, 1), "power_kw": round(power_kw, 1)}
        raise refusal("test_points", "test_far_from_check", **values)

    misses = _misses(curve, measured)
    best = int(efficiencies.argmax())
    return PumpTest(
        flows_l_s=tuple(flows.tolist()),
        heads_m=tuple(heads.tolist()),
        powers_kw=tuple(powers.tolist()),
        curve=curve,
        best_flow_l_s=float(sampled[best]),
        best_efficiency=float(efficiencies[best]),
        best_is_at_the_end=best == len(sampled) - 1,
        duty_share=check.flow_l_s / speed / float(sampled[best]),
        stray_points=tuple((np.flatnonzero(misses > LARGEST_MISS) + 1).tolist()),
        is_consistent=_largest_miss(kept) <= LARGEST_MISS,
    )


def _fitted(points: Array) -> PumpCurve | None:
    """`points` has a row each for flow, head and power."""
    flows, heads, powers = points.tolist()
    head = fit_head(flows, heads) if len(set(points[0].round(3))) >= 3 else None
    return PumpCurve(head, fit_parabola(flows, powers)) if head else None


def _misses(curve: PumpCurve, points: Array) -> Array:
    flows, heads, powers = points
    by_head = np.abs(curve.head_m(flows) - heads) / heads.max()
    by_power = np.abs(curve.power_kw(flows) - powers) / powers.max()
    return np.asarray(np.maximum(by_head, by_power))


def _largest_miss(points: Array) -> float:
    curve = _fitted(points)
    return float(_misses(curve, points).max()) if curve else np.inf


def _without_strays(points: Array) -> Array:
    """Leave out as few as make the others fit, or none where that cannot be done."""
    kept = points
    for _stray in range(points.shape[1] // POINTS_PER_STRAY):
        if _largest_miss(kept) > LARGEST_MISS:
            fewer = (np.delete(kept, index, axis=1) for index in range(kept.shape[1]))
            kept = min(fewer, key=_largest_miss)
    return kept if _largest_miss(kept) <= LARGEST_MISS else points


def _head_m(index: int, point: PumpTestPoint, inputs: AuditInput, water: Water) -> float:
    """A suction pressure that is left out is the check's."""
    if point.head_m is not None:
        return point.head_m
    if inputs.gauge_height_m is None:
        raise refusal(f"test_points.{index}.discharge_pressure_bar", "test_gauges_unplaced")
    suction_bar = point.suction_pressure_bar
    # The riser's loss was stated for the check's flow.
    share = point.flow_l_s / (inputs.flow_l_s or 1)
    at_the_point = replace(
        inputs,
        suction_pressure_bar=inputs.suction_pressure_bar if suction_bar is None else suction_bar,
        discharge_pressure_bar=point.discharge_pressure_bar,
        riser_loss_m=(inputs.riser_loss_m or 0) * share**2,
    )
    with problems_under(f"test_points.{index}"):
        return head_from_gauges(at_the_point, water, point.flow_l_s).head_m
