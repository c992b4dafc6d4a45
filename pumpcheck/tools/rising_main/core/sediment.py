"""Operating points, and the height of sediment that a survey of them shows."""

import datetime
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.pumps import Pump
from pumpcheck.core.units import M3_H_PER_L_S, MAINS_FREQUENCY_HZ, SECONDS_PER_HOUR
from pumpcheck.tools.rising_main.core.inputs import Measurement

# Below this, 1 % of error in the power is more than 10 % in the flow.
LEAST_POWER_ELASTICITY = 0.1
CONFIDENCE = 0.95
LEAST_POINTS = 3
LEAST_FLOW_RATIO = 1.1
# Points that happen to lie on one curve do not make a gauge better than this.
LEAST_SCATTER_M = 0.005
# The roughness is never known better, so this much less friction still counts as clean.
CLEAN_SLACK = 0.03
HIGHEST_BED_SHARE = 0.8
WIDEST_BAND_SHARE = 0.25


@dataclass(frozen=True, kw_only=True)
class OperatingPoint:
    """`refusal` says why a point has no flow or head."""

    date: datetime.date | None
    frequency_hz: float | None
    flow_m3_h: float | None
    head_m: float | None
    is_flow_from_power: bool = False
    refusal: str | None = None
    power_kw: float | None = None


def flow_from_power_l_s(pump: Pump, power_kw: float, speed: float) -> float | str:
    """Solve P(q, s) for q, or return the code that says why it cannot be trusted.

    After Tränckner et al. (Rostock, 2016), who found 7 to 8 % too little without calibration. It
    holds where P(q) has one solution, and 1 % of power means at most 10 % of flow.
    """
    flows = np.linspace(0.02, 1.1, 2000) * pump.max_flow_l_s * speed
    powers = pump.electrical_power_kw(flows, speed)
    if np.ptp(powers) < LEAST_POWER_ELASTICITY * powers.mean():
        return "power_too_flat"
    crossings = np.flatnonzero(np.diff(powers > power_kw))
    if len(crossings) != 1:
        return "power_ambiguous" if len(crossings) else "power_off_curve"
    before = crossings[0]
    slope = (powers[before + 1] - powers[before]) / (flows[before + 1] - flows[before])
    flow_l_s = float(flows[before] + (power_kw - powers[before]) / slope)
    return (
        "power_too_flat" if abs(slope) * flow_l_s < LEAST_POWER_ELASTICITY * power_kw else flow_l_s
    )


def calibrated_factor(measurements: Sequence[Measurement], pump: Pump | None) -> float | None:
    """Return metered flow over flow from power, from the points that have both."""
    ratios = []
    for point in measurements:
        if pump and point.flow_m3_h and point.power_kw and point.frequency_hz:
            found = flow_from_power_l_s(
                pump, point.power_kw, point.frequency_hz / MAINS_FREQUENCY_HZ
            )
            if isinstance(found, float):
                ratios.append(point.flow_m3_h / (found * M3_H_PER_L_S))
    return statistics.median(ratios) if ratios else None


def operating_point(
    given: Measurement, pump: Pump | None, flow_factor: float, usual_date: datetime.date | None
) -> OperatingPoint:
    flow_m3_h, head_m, refusal = given.flow_m3_h, given.head_m, None
    speed = (given.frequency_hz or 0) / MAINS_FREQUENCY_HZ
    if pump and flow_m3_h is None:
        found = flow_from_power_l_s(pump, given.power_kw or 0, speed)
        if isinstance(found, str):
            refusal = found
        else:
            flow_m3_h = found * M3_H_PER_L_S * flow_factor
    if pump and flow_m3_h and head_m is None:
        head_m = float(pump.curve.head_m(flow_m3_h / M3_H_PER_L_S, speed))
        if head_m <= 0 or flow_m3_h / M3_H_PER_L_S > 1.2 * pump.max_flow_l_s * speed:
            head_m, refusal = None, "flow_off_curve"
    return OperatingPoint(
        date=given.date or usual_date,
        frequency_hz=given.frequency_hz,
        flow_m3_h=flow_m3_h,
        head_m=head_m,
        is_flow_from_power=given.flow_m3_h is None,
        refusal=refusal,
        power_kw=given.power_kw,
    )


@dataclass(frozen=True, kw_only=True)
class Survey:
    """`doubt` says why there is no height. The band holds the true height 19 times in 20."""

    date: datetime.date | None
    points: tuple[OperatingPoint, ...]
    is_earlier: bool = False
    sediment_height_m: float | None = None
    low_m: float | None = None
    high_m: float | None = None
    static_head_m: float | None = None
    scatter_m: float | None = None
    doubt: str | None = None


def fit_survey(pipe: Pipe, points: Sequence[OperatingPoint]) -> Survey:
    """Fit H = H_0 + κ·ΔH(Q, h). The bed is the h at which κ is 1.

    After Tränckner et al. (Rostock, 2016), for three or more points and a bed of up to 0.8 d. Air,
    a wrong roughness and a worn impeller all read as sediment.

    The band is our own. A bed scales the loss and hardly bends it, so κ has Student's distribution
    where h, which acts as h^1.5 and stops at zero, has none.
    """
    from scipy.optimize import brentq

    survey = Survey(date=points[0].date, points=tuple(points))
    usable = [(point.flow_m3_h, point.head_m) for point in points if not point.refusal]
    if len(usable) < LEAST_POINTS:
        return replace(survey, doubt="too_few_points")
    flows_m3_h, heads_m = np.array(usable, dtype=float).T
    if flows_m3_h.max() < LEAST_FLOW_RATIO * flows_m3_h.min():
        return replace(survey, doubt="one_flow")
    reach = _student(len(usable) - 2)

    def losses_m(height_m: float) -> Array:
        return np.asarray(
            replace(pipe, bed_height_m=height_m).head_loss_m(flows_m3_h / SECONDS_PER_HOUR)
        )

    def surplus(height_m: float, errors: float) -> float:
        slope, error = _slope(losses_m(height_m), heads_m, LEAST_SCATTER_M)
        return slope + errors * error - 1

    top_m = HIGHEST_BED_SHARE * pipe.diameter_m
    if surplus(0, reach) < -CLEAN_SLACK:
        return replace(survey, doubt="below_clean_pipe")
    if surplus(top_m, 0) > 0:
        return replace(survey, doubt="beyond_any_bed")

    def height_m(errors: float) -> float:
        if surplus(0, errors) <= 0:
            return 0.0
        return top_m if surplus(top_m, errors) > 0 else float(brentq(surplus, 0, top_m, (errors,)))

    best_m, low_m, high_m = height_m(0), height_m(-reach), height_m(reach)
    if best_m == 0:  # readings below a clean pipe's must not shrink the bound to nothing
        slope, error = _slope(losses_m(0), heads_m, LEAST_SCATTER_M)
        high_m = height_m(reach + (1 - slope) / error)
    if high_m - low_m > WIDEST_BAND_SHARE * pipe.diameter_m:
        return replace(survey, doubt="too_scattered")
    static_m = heads_m - losses_m(best_m)
    return replace(
        survey,
        sediment_height_m=best_m,
        low_m=low_m,
        high_m=high_m,
        static_head_m=float(static_m.mean()),
        scatter_m=float(static_m.std(ddof=2)),
    )


def is_rising(surveys: Sequence[Survey]) -> bool:
    """True if the last height leaves the scatter of those before it, or all of them drift up.

    Our own test, by Student's t at 95 %. A drift needs four surveys.
    """
    known = [
        (survey.date.toordinal(), survey.sediment_height_m, survey.low_m, survey.high_m)
        for survey in surveys
        if survey.date and not survey.doubt
    ]
    if len(known) < 2:
        return False
    days, heights, lows, highs = np.array(known, dtype=float).T
    before, count = heights[:-1], len(known) - 1
    spread_m = float(np.mean(highs[:-1] - before)) / math.sqrt(count)
    if count >= 3:
        spread_m = max(
            spread_m, _student(count - 1) * before.std(ddof=1) * math.sqrt(1 + 1 / count)
        )
    if heights[-1] - before.mean() > math.hypot(spread_m, heights[-1] - lows[-1]):
        return True
    if count < 3 or not np.ptp(days):
        return False
    slope, error = _slope(days, heights, float(np.median(highs - lows)) / 4)
    return slope > _student(count - 1) * error


def _slope(x: Array, y: Array, least_scatter: float) -> tuple[float, float]:
    """Return the least-squares slope with its standard error."""
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    scatter = max(float((dy - slope * dx).std(ddof=2)), least_scatter)
    return slope, scatter / math.sqrt(dx @ dx)


def _student(freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2))
