"""Switching levels and what they bring. Field names are the keys of `network control --json`."""

from dataclasses import dataclass, field

from pumpcheck.tools.network.core.control.problem import Follower, LevelBand, Period


@dataclass(frozen=True, kw_only=True)
class PumpLevels:
    """Levels are metres above the tank's floor, one for each tariff period."""

    tank: str
    on_m: tuple[float, ...]
    off_m: tuple[float, ...]
    speed: float
    followers: tuple[Follower, ...]
    today: LevelBand | None
    most_starts_a_day: int
    baseline_most_starts_a_day: int


@dataclass(frozen=True, kw_only=True)
class TankWeek:
    lowest_m: float
    lowest_share: float
    mean_stay_h: float | None
    week_m: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class TankComparison:
    usable_m3: float
    reserve_share: float
    reserve_m: float
    highest_m: float
    today: TankWeek
    proposed: TankWeek


@dataclass(frozen=True, kw_only=True)
class DemandTest:
    demand_factor: float
    cost_per_day: float
    baseline_cost_per_day: float
    # The emptiest of the tanks that do not run empty today, as a share of its range.
    lowest_share: float | None
    baseline_lowest_share: float | None
    empty_tanks: tuple[str, ...]
    baseline_empty_tanks: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class LowestPressure:
    node: str
    pressure_m: float
    baseline_pressure_m: float


@dataclass(frozen=True, kw_only=True)
class Control:
    """Daily figures are means of days 3 to 14. If today is best, `levels` is empty."""

    improves: bool
    cost_per_day: float
    baseline_cost_per_day: float
    energy_kwh_per_day: float
    baseline_energy_kwh_per_day: float
    consumed_m3_per_day: float
    # None where today's controls are unknown.
    saving_share: float | None
    saving_cost_a: float | None
    saving_kwh_a: float | None
    saving_co2_kg_a: float | None
    payback_years: float | None
    # The saving's share with what the tanks lost in the fortnight bought back.
    lasting_share: float | None
    prices_from: str

    periods: tuple[Period, ...]
    energy_kwh_by_period: tuple[float, ...]
    baseline_energy_kwh_by_period: tuple[float, ...]
    levels: dict[str, PumpLevels]
    unchanged_pumps: tuple[str, ...]
    most_starts: int
    tanks: dict[str, TankComparison]
    tests: tuple[DemandTest, ...]
    lowest_pressure: LowestPressure | None
    largest_pressure_drop: LowestPressure | None
    lowest_pressures_m: dict[str, float]

    # By limit, the tanks, nodes or pumps that break it: today, and with the levels.
    broken_today: dict[str, tuple[str, ...]]
    still_broken: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # Whether they keep a typed limit, or the one on starts, that today breaks.
    mends_limits: bool = False
    # What the costs count for each kW and day, and the file's own figure.
    demand_charge: float = 0.0
    file_demand_charge: float = 0.0
    timed_links: tuple[str, ...]
    trials: int
    warnings: tuple[str, ...]
