"""The outcome of a study. Its field names are the keys of `pumpcheck station --json`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.series import LogNote, clock_text
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.calibration import Fit
from pumpcheck.tools.lift_station.core.capacity import Mismatch, Overload
from pumpcheck.tools.lift_station.core.causes import Cause
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.logged_steps import LogFacts
from pumpcheck.tools.lift_station.core.rule import Emptying, Stage
from pumpcheck.tools.lift_station.core.trace import Task, Trace
from pumpcheck.tools.lift_station.core.trials import Days, Reserve, RuleTest

SCENARIOS = ("logged", "two_point", "flexible", "fixed_level", "fixed_speed", "rule")
DAY_POINTS = 720
PERIOD_POINTS = 400


@dataclass(frozen=True, kw_only=True)
class ChartDay:
    """A stretch of one scenario, thinned out for charts."""

    hours: tuple[float, ...]
    inflow_l_s: tuple[float, ...]
    level_m: tuple[float, ...]
    running: tuple[float, ...]
    power_kw: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class View:
    """The same stretch of several scenarios. Their hours count from `start`."""

    start: str
    scenarios: dict[str, ChartDay]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """`compared_…` also charge the water left in the sump by a scenario that ends anywhere."""

    feasible: bool
    # Each broken limit, with the time at which it first broke.
    broken_limits: dict[str, str] = field(default_factory=dict)
    energy_kwh: float | None = None
    compared_energy_kwh: float | None = None
    compared_cost: float | None = None
    starts: int | None = None
    min_level_m: float | None = None
    max_level_m: float | None = None
    end_level_m: float | None = None
    excess_m3: float | None = None
    saving_kwh_a: float | None = None
    saving_cost_a: float | None = None
    saving_co2_kg_a: float | None = None
    payback_years: float | None = None
    # The mean level from which the water is lifted.
    pumping_level_m: float | None = None
    reserve: Reserve | None = None
    saving_band_kwh_a: tuple[float, float] | None = None


@dataclass(frozen=True)
class Trade:
    start_cost_kwh: float
    energy_kwh: float
    starts: int


@dataclass(frozen=True, kw_only=True)
class StationResult:
    start: str
    end: str
    duration_h: float
    left_out_h: float
    volume_m3: float
    # The model as used, after any calibration.
    static_head_m: float
    single_resistance_s2_m5: float
    common_resistance_s2_m5: float
    power_factor: float
    capacity_l_s: float
    mismatches: tuple[Mismatch, ...]
    overloads: tuple[Overload, ...]
    log: LogFacts
    fit: Fit | None
    baseline: str | None
    scenarios: dict[str, Scenario | None]
    rule: tuple[Stage, ...]
    rule_step_s: float
    trade_off: tuple[Trade, ...]
    warnings: tuple[str, ...]
    log_notes: tuple[LogNote, ...] = ()
    rule_emptying: Emptying | None = None
    rule_trials: tuple[RuleTest, ...] = ()
    # How much wider the band of levels must be for the rule's limits.
    rule_band_missing_m: float | None = None
    saving_causes: tuple[Cause, ...] = ()
    # The largest share by which the model misses the log's flow, volume or kWh/m³.
    model_error: float | None = None
    has_converters_today: bool = False
    # What the rule costs, as given or assumed, and the most that its saving pays for in its life.
    rule_investment: float | None = None
    rule_max_investment: float | None = None
    rule_life_years: int | None = None
    # "log" for prices of its own dates, "market_mean", "tariff" or "flat".
    price_source: str | None = None
    mean_price_per_kwh: float | None = None
    views: dict[str, View] = field(default_factory=dict)


def views_of(task: Task, traces: Mapping[str, Trace]) -> dict[str, View]:
    """A log of less than two whole days is shown only as a whole."""
    days = Days.of(task)

    def view(steps: Mask, origin_s: float, points: int) -> View:
        lines = {
            key: _in_slots(trace, steps.repeat(trace.task.steps // task.steps), origin_s, points)
            for key, trace in traces.items()
        }
        return View(start=clock_text(origin_s), scenarios=lines)

    def day_view(day: int) -> View:
        steps = days.steps_of(day)
        return view(steps, task.clock_s[steps][0] // SECONDS_PER_DAY * SECONDS_PER_DAY, DAY_POINTS)

    everything, start_s = np.ones(task.steps, dtype=bool), float(task.clock_s.min())
    if len(days.whole) < 2:
        return {"period": view(everything, start_s, DAY_POINTS)}
    return {
        "typical": day_view(days.typical),
        "wettest": day_view(days.wettest),
        "period": view(everything, start_s, PERIOD_POINTS),
    }


def _in_slots(trace: Trace, steps: Mask, origin_s: float, points: int) -> ChartDay:
    """Give the highest level of each slot of time, and the mean of all else."""
    seconds = trace.task.clock_s[steps] - origin_s
    slot_s = 60 * math.ceil((seconds.max() + 1) / points / 60)
    slots, slot_of, sizes = np.unique(seconds // slot_s, return_inverse=True, return_counts=True)
    highest_m = np.full(len(slots), -np.inf)
    np.maximum.at(highest_m, slot_of, trace.level_m[:-1][steps])

    def means(values: Array) -> tuple[float, ...]:
        return tuple((np.bincount(slot_of, values[steps]) / sizes).round(2).tolist())

    return ChartDay(
        hours=tuple((slots * slot_s / SECONDS_PER_HOUR).round(3).tolist()),
        inflow_l_s=means(trace.task.inflow_l_s),
        level_m=tuple(highest_m.round(3).tolist()),
        running=means(trace.counts.sum(axis=1)),
        power_kw=means(trace.power_kw),
    )


def missing_converters(given: StationInput, result: StationResult) -> int:
    """A log that shows no speeds is taken to come from pumps with no converter."""
    if result.has_converters_today:
        return 0
    return sum(
        given.pumps[index].count
        for index in types_with_converter(given)
        if any(stage.counts[index] for stage in result.rule)
    )


def types_with_converter(given: StationInput) -> list[int]:
    return [
        index
        for index, pump in enumerate(given.pumps)
        if pump.min_speed_rpm and pump.min_speed_rpm < (pump.max_speed_rpm or pump.rated_speed_rpm)
    ]
