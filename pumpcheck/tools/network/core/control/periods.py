"""A day's prices as a few tariff periods, since nobody enters 24 pairs of levels for a pump."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, groupby

import numpy as np

from pumpcheck.core.arrays import Array

DAY_S = 86_400
MOST_PERIODS = 3
# With more different prices than periods, the split is sought among this many of them.
_MOST_CUTS_TRIED = 24


@dataclass(frozen=True)
class Period:
    """The stretches of the clock, in seconds from and until, that share a price."""

    windows: tuple[tuple[int, int], ...]
    mean_price: float

    @property
    def on_the_clock(self) -> tuple[tuple[int, int], ...]:
        """With a night that midnight cuts in two as one stretch."""
        if len(self.windows) > 1 and (self.windows[0][0], self.windows[-1][1]) == (0, DAY_S):
            return (*self.windows[1:-1], (self.windows[-1][0], self.windows[0][1]))
        return self.windows


def tariff_periods(prices: Sequence[float]) -> tuple[Period, ...]:
    """`prices` fill the day in equal steps from midnight. The cheapest period comes first."""
    step_s, values = DAY_S // len(prices), np.round(prices, 9)
    classes = np.searchsorted(_cuts(values), values, side="right")
    windows: dict[int, list[tuple[int, int]]] = {}
    start_s = 0
    for price_class, steps in groupby(classes.tolist()):
        end_s = start_s + step_s * len(list(steps))
        windows.setdefault(price_class, []).append((start_s, end_s))
        start_s = end_s
    return tuple(
        Period(tuple(windows[key]), float(values[classes == key].mean())) for key in sorted(windows)
    )


def _cuts(prices: Array) -> Sequence[float]:
    """The lowest price of each dearer period, such that prices scatter least within a period."""
    dearer = np.unique(prices)[1:]
    if len(dearer) < MOST_PERIODS:
        return list(dearer)

    def scatter(cuts: Sequence[float]) -> float:
        classes = np.searchsorted(cuts, prices, side="right")
        return sum(
            float(prices[classes == key].var() * (classes == key).sum())
            for key in np.unique(classes)
        )

    tried = dearer[:: math.ceil(len(dearer) / _MOST_CUTS_TRIED)]
    return min(combinations(tried.tolist(), MOST_PERIODS - 1), key=scatter)
