"""A reservoir study's outcome. Its field names are the keys of `pumpcheck reservoir --json`."""

from dataclasses import dataclass
from typing import Literal

import msgspec

from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.pump_study.core.plant import Shape
from pumpcheck.tools.pump_study.core.result import MeasureResult

# What to set: a new rule, another order, or nothing, since that would save too little to tell.
Verdict = Literal["enter_rule", "change_order", "keep_control"]
Cause = Literal["better_pump", "fewer_together", "cheaper_hours", "lower_peak", "own_solar"]


class Combination(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    pumps: tuple[str, ...]
    flow_l_s: float
    power_kw: float
    # Of those with a converter, by name.
    frequencies_hz: dict[str, float] = {}


class Stage(Combination, frozen=True, kw_only=True, omit_defaults=True):
    on_m3: float
    off_m3: float
    # Above the floor, where the reservoir's area is given.
    on_level_m: float | None = None
    off_level_m: float | None = None


class RuleWindow(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Written as the tariff's windows are. The first that applies counts."""

    from_h: float | None = None
    to_h: float | None = None
    days: Literal["all", "weekdays", "weekend"] = "all"
    months: tuple[int, ...] = ()
    stages: tuple[Stage, ...]


@dataclass(frozen=True, kw_only=True)
class Week:
    """In the month of the highest demand. Hours count from Monday's midnight."""

    month: int
    hours: tuple[float, ...]
    volumes_m3: tuple[float, ...]
    powers_kw: tuple[float, ...]
    slot_hours: tuple[float, ...]
    prices: tuple[float, ...]
    solar_kw: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Operation:
    """A year under a rule. Its tuples follow the pumps."""

    rule: tuple[RuleWindow, ...]
    cost_a: float
    energy_kwh_a: float
    demand_charge_a: float
    peak_kw: float
    hours_per_year: tuple[float, ...]
    volumes_m3_a: tuple[float, ...]
    most_starts_a_day: int
    # The levels allow this long for a pump to start or stop.
    reaction_min: int
    # On the peak days, with the level's noise against it.
    least_m3: float
    mean_stay_days: float
    week: Week


@dataclass(frozen=True, kw_only=True)
class PumpSummary:
    name: str
    check: AuditResult
    shape: Shape | None
    power_kw: float
    kwh_m3: float
    # Of kWh/m³, as a share.
    uncertainty: float
    hours_today: float
    hours_proposed: float


@dataclass(frozen=True, kw_only=True)
class StationMeasure(MeasureResult):
    """Its saving is what it takes off the lowest bill."""

    pump: str
    # Why the station cannot do with it, though the pump alone could.
    station_fault: Literal["demand_not_met", "standby_lost", "rule_falls_short"] | None = None
    # The pumps beside which it could deliver before, and can no longer.
    stops_beside: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Curve:
    """The head that some pumps have left where they join the main."""

    pumps: tuple[str, ...]
    flows_l_s: tuple[float, ...]
    heads_m: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Main:
    static_head_m: float
    resistance: float
    curves: tuple[Curve, ...]


@dataclass(frozen=True, kw_only=True)
class Standby:
    """The peak day with the pump out that is missed most."""

    pump: str
    peak_day_m3: float
    left_m3: float

    @property
    def is_covered(self) -> bool:
        return self.left_m3 >= self.peak_day_m3


@dataclass(frozen=True, kw_only=True)
class ReservoirResult:
    verdict: Verdict
    warnings: tuple[str, ...]
    volume_m3_a: float
    pumps: tuple[PumpSummary, ...]
    # The pumps' names, the first to run first.
    order: tuple[str, ...]
    combinations: tuple[Combination, ...] = ()
    main: Main | None = None

    # Whether the prices are the mean week of a price file.
    is_on_market: bool = False
    today_energy_kwh_a: float
    today_cost_a: float | None
    lowest_cost_a: float | None = None
    # With no rule, cost and energy are those of the order.
    rule: tuple[RuleWindow, ...] = ()
    cost_a: float | None
    energy_kwh_a: float
    saving_cost_a: float
    saving_kwh_a: float
    uncertainty_cost_a: float
    uncertainty_kwh_a: float
    savings_by_cause: dict[Cause, float]
    operation: Operation | None = None
    standby: Standby | None = None

    # Each on top of the rule alone.
    measures: tuple[StationMeasure, ...] = ()
    # What to buy, each on top of those before it, and the rule for the pumps as they then are.
    sequence: tuple[StationMeasure, ...] = ()
    after_sequence: Operation | None = None
    # On top of the sequence, the best of those that have no price yet.
    ask_offer_for: StationMeasure | None = None
