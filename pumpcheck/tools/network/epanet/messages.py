"""What is asked of a child process, and what it answers."""

from dataclasses import dataclass, field
from typing import Any

from pumpcheck.tools.network.core.control.problem import NetworkSurvey, Trial, TrialOutcome
from pumpcheck.tools.network.core.inputs import TodayLevels
from pumpcheck.tools.network.core.result import Appraisal, Day, RelaxedLimit, Solution
from pumpcheck.tools.network.core.schedule.problem import Candidate
from pumpcheck.tools.network.epanet.inp import Sections


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What a schedule must keep, and what it pays. Keys are ids, and speeds are relative."""

    interval_s: int
    check_step_s: int
    max_starts: int | None = None
    # None is the usual pressure, which gives way to what today keeps.
    min_pressure_m: float | None = 0.0
    node_pressures_m: dict[str, float] = field(default_factory=dict)
    max_heads_m: dict[str, float] = field(default_factory=dict)
    # A pump that is not named runs at its file's speed. Equal ends mean a fixed one.
    speed_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    flow_ranges_m3_h: dict[str, tuple[float, float]] = field(default_factory=dict)
    daily_volumes_m3: dict[str, float] = field(default_factory=dict)
    # Prices from a second of the clock on. With none, the file's count.
    tariff: tuple[tuple[int, float], ...] = ()
    # For each kW and day. With none, the file's counts if it is known for how many days it is.
    demand_charge: float | None = None
    days_of_file_charge: float | None = None
    today_levels: tuple[TodayLevels, ...] = ()
    # As shares of a tank's range: those that were typed, and the usual one for all others.
    reserves: dict[str, float] = field(default_factory=dict)
    usual_reserve: float = 0.0
    # What those reserves and the usual pressure come to, once today's day is known.
    least_levels_m: dict[str, float] = field(default_factory=dict)
    usual_pressures_m: dict[str, float] = field(default_factory=dict)
    excused: tuple[RelaxedLimit, ...] = ()

    def daily_demand_charge(self, of_file: float) -> float:
        if self.demand_charge is not None:
            return self.demand_charge
        return of_file / self.days_of_file_charge if self.days_of_file_charge else 0.0


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """With no terms, it asks for the network's state at the start."""

    sections: Sections
    terms: Terms | None = None
    # By the wall clock, which parent and child share.
    until: float = 0.0
    rounds: int = 0
    seed: int = 0
    # It then runs the trials that it is sent, and searches nothing by itself.
    serves_trials: bool = False
    # It then tests this schedule, and searches nothing.
    appraises: "FoundSchedule | None" = None


@dataclass(frozen=True, kw_only=True)
class TrialRequest:
    number: int
    trial: Trial
    wants_file: bool = False


@dataclass(frozen=True, kw_only=True)
class FoundSchedule:
    """A schedule as replayed from the very file that the user gets."""

    fault: float
    plan: tuple[tuple[int, ...], ...]
    speeds: dict[str, list[float]]
    day: Day
    checked: Day | None
    inp_text: str
    excused: tuple[RelaxedLimit, ...] = ()
    # Whether more time would hardly have found a better one.
    is_settled: bool = True

    @property
    def rank(self) -> tuple[float, float]:
        return self.fault, self.day.whole_cost

    @property
    def candidate(self) -> Candidate:
        return Candidate(self.fault, self.day.whole_cost, self.day.peak_kw, self.plan)


@dataclass(frozen=True, kw_only=True)
class Answer:
    solution: Solution | None = None
    baseline: Day | None = None
    found: FoundSchedule | None = None
    # Days simulated since the last answer, for each pump.
    effort: float = 0.0
    has_tried_all: bool = False
    appraisal: Appraisal | None = None
    survey: NetworkSurvey | None = None
    request: int | None = None
    outcome: TrialOutcome | None = None
    inp_text: str = ""
    error: tuple[str, dict[str, str | float]] | None = None


class EngineError(Exception):
    """Why EPANET has no answer, as a code with the values for its message."""

    def __init__(self, code: str, values: dict[str, Any] | None = None) -> None:
        super().__init__(code, values)
        self.code, self.values = code, values or {}
