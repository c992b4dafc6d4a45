"""Statistics that a few wrong values do not move."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

__all__ = ["median", "running_medians", "scatter_of"]

# The median size of the difference of two normal values, in their standard deviation.
_MEDIAN_STEP = 0.6745 * math.sqrt(2)
# A step beyond this many times the first estimate is a slip or a change, and no scatter.
_LARGEST_STEP = 4


def scatter_of(series: Sequence[float]) -> float:
    """Return the standard deviation about a level that moves slowly, from successive steps."""
    steps = [abs(after - before) for before, after in pairwise(series)]
    if not steps:
        return 0
    largest = _LARGEST_STEP * median(steps) / _MEDIAN_STEP
    squares = [step * step for step in steps if step <= largest]
    return math.sqrt(sum(squares) / (2 * len(squares)))


def running_medians(series: Sequence[float], reach: int) -> list[float]:
    """Of each value with `reach` neighbours on either side. At the ends the window stays whole."""
    width = 2 * reach + 1
    if len(series) <= width:
        return [median(series)] * len(series) if series else []
    inner = [
        sorted(series[first : first + width])[reach] for first in range(len(series) - width + 1)
    ]
    return [*[inner[0]] * reach, *inner, *[inner[-1]] * reach]
