"""Statistics that a few wrong values do not move."""

import math
from collections.abc import Sequence
from operator import sub
from statistics import median

__all__ = ["median", "median_around", "scatter_of"]

# The median size of the difference of two normal values, in their standard deviation.
_MEDIAN_STEP = 0.6745 * math.sqrt(2)
# A step beyond this many times the first estimate is a slip or a change, and no scatter.
_LARGEST_STEP = 4


def scatter_of(series: Sequence[float]) -> float:
    """Return the standard deviation about a level that moves slowly, from successive steps."""
    steps = list(map(abs, map(sub, series[1:], series)))
    if not steps:
        return 0
    largest = _LARGEST_STEP * median(steps) / _MEDIAN_STEP
    squares = [step * step for step in steps if step <= largest]
    return math.sqrt(sum(squares) / (2 * len(squares)))


def median_around(series: Sequence[float], index: int, reach: int) -> float:
    """Of a value and `reach` neighbours on either side. At the ends the window stays whole."""
    width = 2 * reach + 1
    first = max(min(index - reach, len(series) - width), 0)
    return median(series[first : first + width])
