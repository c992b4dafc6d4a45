"""What proposed levels must keep.

Where today breaks a limit, they must be no worse. If the user typed that limit, or it is the one on
starts, levels that keep it also come before any that save more.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.findings import codes_that_hold
from pumpcheck.tools.network.core.control.problem import NetworkSurvey, TrialOutcome
from pumpcheck.tools.network.core.inputs import MOST_PRESSURE_LOSS_M, USUAL_PRESSURE_M

# Enough for level control, and well within what motors of this size allow. An assumption.
DEFAULT_MOST_STARTS = 12
EMPTY_SHARE = 0.005
# No two fortnights switch alike, so "no worse than today" allows this much.
LEVEL_TOLERANCE = 0.005
PRESSURE_TOLERANCE_M = 0.2
UNBALANCED_TOLERANCE = 0.002
LEAST_SUPPLIED_SHARE = 0.995
# Beyond these shares of the time and of the demand, the model's today is no real operation.
MOST_UNBALANCED_SHARE = 0.01
MOST_SPILLED_SHARE = 0.005
# What one metre of pressure, or one start too many, weighs beside a tank's whole range.
_PRESSURE_WEIGHT, _START_WEIGHT = 0.02, 0.01
_EMPTY_WEIGHT = 0.04

Limit = Literal["reserve", "empty", "pressure", "starts", "unbalanced", "supply"]


@dataclass(frozen=True)
class LevelBreach:
    limit: Limit
    where: str
    # How badly, on the scale of a tank's range.
    amount: float
    zone: int | None = None

    @property
    def metres(self) -> float:
        """Of a pressure."""
        return self.amount / _PRESSURE_WEIGHT


@dataclass(frozen=True, kw_only=True)
class Requirements:
    # By tank, as a share of its range.
    reserves: Mapping[str, float]
    most_starts: int
    # The tanks whose reserve the user typed.
    typed: frozenset[str] = frozenset()


@dataclass
class Margins:
    """What the quick trials keep clear of the limits, since they are rougher than a judged one."""

    levels: dict[str, float] = field(default_factory=dict)
    starts: dict[str, int] = field(default_factory=dict)
    pressures_m: dict[int, float] = field(default_factory=dict)

    def widen(self, breaches: Iterable[LevelBreach]) -> None:
        for breach in breaches:
            if breach.limit in ("reserve", "empty"):
                self.levels[breach.where] = (
                    self.levels.get(breach.where, 0)
                    + min(breach.amount, _EMPTY_WEIGHT)
                    + LEVEL_TOLERANCE
                )
            elif breach.limit == "starts":
                self.starts[breach.where] = self.starts.get(breach.where, 0) + 1
            elif breach.zone is not None:
                self.pressures_m[breach.zone] = (
                    self.pressures_m.get(breach.zone, 0) + breach.metres + PRESSURE_TOLERANCE_M
                )


class LevelLimits:
    """`today` comes from the same kind of trial as the outcomes that it will be held against."""

    def __init__(
        self,
        survey: NetworkSurvey,
        requirements: Requirements,
        today: TrialOutcome,
        margins: Margins | None = None,
    ) -> None:
        self.survey, self.requirements, self.today, self.margins = (
            survey,
            requirements,
            today,
            margins or Margins(),
        )

    def floor(self, tank: str, *, while_settling: bool = False) -> float:
        """The lowest share that a tank may fall to. Today's own operation always passes."""
        found = self.today.tanks[tank]
        lowest_m = found.lowest_while_settling_m if while_settling else found.lowest_m
        today, reserve = self.survey.tanks[tank].share(lowest_m), self.requirements.reserves[tank]
        wanted = min(reserve, today) + self.margins.levels.get(tank, 0)
        return min(wanted, max(today - LEVEL_TOLERANCE, reserve if today >= reserve else -1))

    def breaches(self, outcome: TrialOutcome) -> list[LevelBreach]:
        found = [
            *self._of_tanks(outcome),
            *self._of_starts(outcome),
            *self._by_zone(self._lacking_m(outcome)),
        ]
        if (more := outcome.unbalanced_share - self.today.unbalanced_share) > UNBALANCED_TOLERANCE:
            found.append(LevelBreach("unbalanced", "", more))
        # Where the demand depends on the pressure, supplying less must not pass for a saving.
        if outcome.consumed_m3_per_day < LEAST_SUPPLIED_SHARE * self.today.consumed_m3_per_day:
            found.append(
                LevelBreach(
                    "supply", "", 1 - outcome.consumed_m3_per_day / self.today.consumed_m3_per_day
                )
            )
        return found

    def wanted_floor(self, tank: str) -> float:
        """What to aim at: a typed reserve, even where today falls below it."""
        if tank not in self.requirements.typed:
            return self.floor(tank)
        return max(
            self.floor(tank), self.requirements.reserves[tank] + self.margins.levels.get(tank, 0)
        )

    def unmet(self, outcome: TrialOutcome) -> list[LevelBreach]:
        """The typed limits, and those on starts, that today breaks and these levels still do."""
        survey, wanted, found = self.survey, self.requirements, []
        for name in wanted.typed & survey.tanks.keys():
            tank = survey.tanks[name]
            shortfall = self.wanted_floor(name) - tank.share(outcome.tanks[name].lowest_m)
            if (
                shortfall > 0
                and tank.share(self.today.tanks[name].lowest_m) < wanted.reserves[name]
            ):
                found.append(LevelBreach("reserve", name, shortfall, tank.zone))
        for name, pump in survey.pumps.items():
            most = max(wanted.most_starts - self.margins.starts.get(name, 0), 1)
            more = outcome.pumps[name].most_starts_a_day - most
            if more > 0 and self.today.pumps[name].most_starts_a_day > wanted.most_starts:
                found.append(LevelBreach("starts", name, _START_WEIGHT * more, pump.zones[1]))
        typed_m, margins_m = self._typed_pressures_m, self._pressure_margins_m
        lacking_m = typed_m + margins_m - np.array(outcome.lowest_pressures_m)
        # A pressure of zero is no wish, but the least that a model can mean.
        was_short = (np.array(self.today.lowest_pressures_m) < typed_m) & (typed_m > 0)
        return [
            *sorted(found, key=lambda breach: breach.where),
            *self._by_zone(np.where(was_short, lacking_m, 0)),
        ]

    @cached_property
    def _typed_pressures_m(self) -> Array:
        """NaN where the usual pressure counts."""
        return np.array(self.survey.least_pressures_m, dtype=float)

    @property
    def _pressure_margins_m(self) -> Array:
        by_zone = self.margins.pressures_m
        return np.array([by_zone.get(zone, 0) for zone in self.survey.consumer_zones], dtype=float)

    def _of_tanks(self, outcome: TrialOutcome) -> Iterator[LevelBreach]:
        for name, tank in self.survey.tanks.items():
            levels = outcome.tanks[name]
            shortfall = max(
                self.floor(name) - tank.share(levels.lowest_m),
                self.floor(name, while_settling=True) - tank.share(levels.lowest_while_settling_m),
            )
            if shortfall > 0:
                yield LevelBreach("reserve", name, shortfall, tank.zone)

    def _of_starts(self, outcome: TrialOutcome) -> Iterator[LevelBreach]:
        for name in self.survey.pumps:
            wanted = self.requirements.most_starts - self.margins.starts.get(name, 0)
            allowed = max(wanted, self.today.pumps[name].most_starts_a_day, 1)
            if (more := outcome.pumps[name].most_starts_a_day - allowed) > 0:
                yield LevelBreach(
                    "starts", name, _START_WEIGHT * more, self.survey.pumps[name].zones[1]
                )

    def of_wanted_pressures(self, outcome: TrialOutcome) -> Iterator[LevelBreach]:
        """Without the consumers whose limit the user has lifted by typing zero."""
        return self._by_zone(np.where(self._typed_pressures_m == 0, 0, self._lacking_m(outcome)))

    def _lacking_m(self, outcome: TrialOutcome) -> Array:
        today_m, typed_m = np.array(self.today.lowest_pressures_m), self._typed_pressures_m
        least_m = np.where(today_m >= typed_m, typed_m, today_m - PRESSURE_TOLERANCE_M)
        least_m = np.where(np.isnan(typed_m), usual_pressure_m(today_m), least_m)
        is_no_worse_enough = today_m < typed_m
        allowed_m = least_m + np.where(is_no_worse_enough, 0, self._pressure_margins_m)
        return np.asarray(np.minimum(allowed_m, today_m) - outcome.lowest_pressures_m)

    def _by_zone(self, shortfalls: Array) -> Iterator[LevelBreach]:
        zones = np.array(self.survey.consumer_zones)
        for zone in np.unique(zones[shortfalls > 0]).tolist():
            node = int(np.where(zones == zone, shortfalls, 0).argmax())
            yield LevelBreach(
                "pressure",
                self.survey.consumers[node],
                _PRESSURE_WEIGHT * float(shortfalls[node]),
                zone,
            )


def usual_pressure_m(today_m: Array) -> Array:
    """What a consumer keeps where the user has typed no limit."""
    return np.where(today_m >= USUAL_PRESSURE_M, USUAL_PRESSURE_M, today_m - MOST_PRESSURE_LOSS_M)


def why_today_is_unknown(survey: NetworkSurvey, today: TrialOutcome) -> tuple[str, ...]:
    """Nobody pays for such an operation, so a saving against it would be invented."""
    spilled_m3 = sum(tank.spilled_m3_per_day for tank in today.tanks.values())
    return codes_that_hold(
        {
            "no_pump_controls": not survey.has_pump_controls,
            "timers_end": survey.timed_links,
            "baseline_spills": spilled_m3 > MOST_SPILLED_SHARE * today.consumed_m3_per_day,
            "model_unbalanced": today.unbalanced_share > MOST_UNBALANCED_SHARE,
        }
    )


def empty_tanks(survey: NetworkSurvey, outcome: TrialOutcome) -> list[str]:
    return [
        name
        for name, tank in survey.tanks.items()
        if tank.share(outcome.tanks[name].lowest_m) <= EMPTY_SHARE
    ]


def newly_empty(
    survey: NetworkSurvey, outcome: TrialOutcome, today: TrialOutcome
) -> list[LevelBreach]:
    also_today = empty_tanks(survey, today)
    return [
        LevelBreach("empty", name, _EMPTY_WEIGHT, survey.tanks[name].zone)
        for name in empty_tanks(survey, outcome)
        if name not in also_today
    ]
