"""What the search knows of a network, what it asks of EPANET, and what it hears back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from pumpcheck.core.arrays import Array

DAY_S = 86_400
MOST_PERIODS = 3
# With more different prices than periods, the split is sought among this many of them.
_MOST_CUTS_TRIED = 24
JUDGED_DAYS = 14
SETTLING_DAYS = 2
JUDGED_STEP_S = 300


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


class LevelBand(NamedTuple):
    """A pump starts below the first level and stops above the second. Both count from the floor."""

    on_m: float
    off_m: float


# By pump, a band for each tariff period. A pump that is not named keeps today's controls.
Levels = dict[str, tuple[LevelBand, ...]]


@dataclass(frozen=True, kw_only=True)
class SurveyedTank:
    lowest_m: float
    highest_m: float
    usable_m3: float
    # Nodes that pipes and valves join, with no pump between them, share a zone.
    zone: int

    @property
    def range_m(self) -> float:
        return self.highest_m - self.lowest_m

    def share(self, level_m: float) -> float:
        return (level_m - self.lowest_m) / self.range_m

    def level_m(self, share: float) -> float:
        return self.lowest_m + share * self.range_m


@dataclass(frozen=True, kw_only=True)
class Follower:
    """A valve or pipe that switches with a pump. Its settings are OPEN, CLOSED or a number."""

    link: str
    while_running: str
    while_standing: str


@dataclass(frozen=True, kw_only=True)
class SwitchedPump:
    """A pump that can be given levels."""

    tank: str
    speed: float
    # None where it has no level control today.
    today: LevelBand | None
    followers: tuple[Follower, ...] = ()
    zones: tuple[int, int]
    runs_at_start: bool


@dataclass(frozen=True, kw_only=True)
class NetworkSurvey:
    tanks: dict[str, SurveyedTank]
    pumps: dict[str, SwitchedPump]
    periods: tuple[Period, ...]
    # The least pressure asked for at each node with a demand, and its zone. None is the usual one.
    consumers: tuple[str, ...]
    least_pressures_m: tuple[float | None, ...]
    consumer_zones: tuple[int, ...]
    # Pumps whose timers end before the fortnight does.
    timed_links: tuple[str, ...]
    has_pump_controls: bool
    has_prices: bool
    file_demand_charge: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Trial:
    levels: Levels = field(default_factory=dict)
    days: int = JUDGED_DAYS
    settling_days: int = SETTLING_DAYS
    step_s: int = JUDGED_STEP_S
    demand_factor: float = 1.0

    @property
    def is_judged(self) -> bool:
        return (self.days, self.step_s) == (JUDGED_DAYS, JUDGED_STEP_S)


@dataclass(frozen=True, kw_only=True)
class TankOutcome:
    lowest_m: float
    lowest_while_settling_m: float
    mean_stay_h: float | None
    spilled_m3_per_day: float = 0.0
    # For a judged trial, each hour of the first week after settling.
    week_m: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PumpOutcome:
    cost_per_day: float
    volume_m3_per_day: float
    most_starts_a_day: int
    ever_runs: bool


@dataclass(frozen=True, kw_only=True)
class TrialOutcome:
    """Of the days after settling, unless a name says otherwise."""

    cost_per_day: float
    energy_kwh_per_day: float
    energy_kwh_by_period: tuple[float, ...]
    consumed_m3_per_day: float
    # What the tanks gained. Below zero, part of the demand was met from them.
    stored_m3_per_day: float
    unbalanced_share: float
    tanks: dict[str, TankOutcome]
    pumps: dict[str, PumpOutcome]
    # In the order of the survey's consumers.
    lowest_pressures_m: tuple[float, ...]
    seconds: float

    @property
    def lasting_cost_per_day(self) -> float:
        """With what was drawn from the tanks bought back, since that can be done only once."""
        supplied_m3 = self.consumed_m3_per_day + self.stored_m3_per_day
        if supplied_m3 < 0.2 * self.consumed_m3_per_day or supplied_m3 <= 0:
            return self.cost_per_day
        return self.cost_per_day - abs(self.cost_per_day) * self.stored_m3_per_day / supplied_m3


# Runs trials side by side, and returns their outcomes in order.
RunTrials = Callable[[Sequence[Trial]], list[TrialOutcome]]
