"""What is known of a schedule beyond its own day."""

from dataclasses import dataclass, field
from typing import Literal

# The shares of more demand at which a schedule is tested, and for how many days.
EXTRA_DEMANDS = (0, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
REPEATED_DAYS = 14


@dataclass(frozen=True, kw_only=True)
class RelaxedLimit:
    """A limit that is eased, since today's controls or any pump cannot keep it."""

    cause: Literal["unfillable", "starts_full", "low_pressure"]
    where: str
    # How much lower a tank may end, or the least pressure. None for no limit.
    allowed_m: float | None
    # How much lower it ends today, or today's lowest pressure.
    today_m: float
    runs_empty_today: bool = False


@dataclass(frozen=True, kw_only=True)
class CoupledValve:
    """A valve or pipe that switches with pumps. Its settings are OPEN, CLOSED or a number."""

    link: str
    pumps: tuple[str, ...]
    while_any_runs: str
    while_all_stand: str


@dataclass(frozen=True, kw_only=True)
class MeanDay:
    """Today's controls over a fortnight, leaving out its first two days."""

    cost: float
    energy_kwh: float
    consumed_m3: float
    pumped_m3: float
    stored_m3: float
    lowest_levels_m: dict[str, float]
    lowest_pressures_m: dict[str, float]
    empty_tanks: tuple[str, ...]
    # Links whose timers end before the fortnight does.
    timed_links: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Failure:
    extra_demand: float
    # Counted from 1.
    day: int
    # The tank that runs empty. With none, a pressure or a flow leaves its limits.
    tank: str | None


@dataclass(frozen=True, kw_only=True)
class DemandLimits:
    """The least demand at which a schedule fails. None where it passes every test."""

    in_one_day: Failure | None
    when_repeated: Failure | None


@dataclass(frozen=True, kw_only=True)
class Guard:
    """Whatever the time, the pump starts below one level and stops above the other."""

    tank: str
    on_m: float
    # None where the schedule itself fills the tank.
    off_m: float | None


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """A part is None where EPANET took too long for it."""

    today: MeanDay | None = None
    demand_limits: DemandLimits | None = None
    guards: dict[str, Guard] = field(default_factory=dict)
    # Each tank's lowest and highest level.
    tank_ranges_m: dict[str, tuple[float, float]] = field(default_factory=dict)
    coupled_valves: tuple[CoupledValve, ...] = ()
    # These switch with a pump only in part, and keep their own controls.
    loose_valves: tuple[str, ...] = ()
