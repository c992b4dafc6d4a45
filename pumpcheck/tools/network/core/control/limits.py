"""What proposed levels must keep. Where today breaks a limit, they must only be no worse."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pumpcheck.tools.network.core.control.problem import NetworkSurvey, TrialOutcome

# Enough for level control, and well within what motors of this size allow. An assumption.
DEFAULT_MOST_STARTS = 12
EMPTY_SHARE = 0.005
# No two fortnights switch alike, so "no worse than today" allows this much.
LEVEL_TOLERANCE = 0.005
PRESSURE_TOLERANCE_M = 0.2
UNBALANCED_TOLERANCE = 0.002
LEAST_SUPPLIED_SHARE = 0.995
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


@dataclass(frozen=True, kw_only=True)
class Requirements:
    # By tank, as a share of its range.
    reserves: Mapping[str, float]
    most_starts: int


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
                    self.pressures_m.get(breach.zone, 0)
                    + breach.amount / _PRESSURE_WEIGHT
                    + PRESSURE_TOLERANCE_M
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
        found = [*self._of_tanks(outcome), *self._of_starts(outcome), *self._of_pressures(outcome)]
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

    def _of_pressures(self, outcome: TrialOutcome) -> Iterator[LevelBreach]:
        zones, today = np.array(self.survey.consumer_zones), np.array(self.today.lowest_pressures_m)
        asked = np.array(self.survey.least_pressures_m)
        margins = np.array([self.margins.pressures_m.get(zone, 0) for zone in zones.tolist()])
        allowed = np.where(
            today >= asked, np.minimum(asked + margins, today), today - PRESSURE_TOLERANCE_M
        )
        shortfalls = allowed - np.array(outcome.lowest_pressures_m)
        for zone in np.unique(zones[shortfalls > 0]).tolist():
            node = int(np.where(zones == zone, shortfalls, 0).argmax())
            yield LevelBreach(
                "pressure",
                self.survey.consumers[node],
                _PRESSURE_WEIGHT * float(shortfalls[node]),
                zone,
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
