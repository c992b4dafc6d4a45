"""The height of the bed that explains a survey's heads, and its trend over surveys."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.rising_main.core.points import OperatingPoint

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
    if count < 3:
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
