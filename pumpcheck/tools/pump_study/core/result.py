"""The outcome of a pump study. Its field names are the keys of `pumpcheck pump --json`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pumpcheck.core.curves import KW_PER_L_S_AND_M, PumpCurve
from pumpcheck.core.economics import Worth
from pumpcheck.core.pumps import Pump
from pumpcheck.tools.coarse_check.core.pump_test import PumpTest
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.pump_study.core.inputs import Change
from pumpcheck.tools.pump_study.core.operation import Duty, Fault, energy_kwh_a
from pumpcheck.tools.pump_study.core.plant import Shape
from pumpcheck.tools.pump_study.core.system import System

Verdict = Literal["recommended", "ask_for_offers", "nothing_pays"]


@dataclass(frozen=True, kw_only=True)
class EnergySplit:
    """Where a year's kWh go, from the mains to the lift."""

    converter: float
    motor: float
    pump: float
    throttle: float
    pipes: float
    lift: float


@dataclass(frozen=True, kw_only=True)
class Running:
    """A pump's year. Its curve and flow range are those at rated speed."""

    duties: tuple[Duty, ...]
    split_kwh_a: EnergySplit
    curve: PumpCurve
    flow_range_l_s: tuple[float, float]
    motor_efficiency: float


@dataclass(frozen=True, kw_only=True)
class MeasureResult(Worth):
    """With several duties, flow, head, power and speed are those of the largest."""

    name: str
    changes: tuple[Change, ...]
    is_offer: bool = False
    feasible: bool
    reason: Fault | None = None

    flow_l_s: float | None = None
    head_m: float | None = None
    hours_per_year: float | None = None
    shaft_power_kw: float | None = None
    speed: float | None = None
    diameter_ratio: float | None = None
    running: Running | None = None

    energy_kwh_a: float | None = None
    saving_kwh_a: float | None = None
    saving_kwh_a_low: float | None = None
    saving_kwh_a_high: float | None = None
    saving_cost_a: float | None = None
    saving_co2_kg_a: float | None = None
    investment: float | None = None
    subsidy: float = 0.0
    # What was typed, where the funding programme allows less.
    subsidy_asked: float | None = None
    life_years: int
    price_is_estimate: bool = False
    # For a new pump. The upkeep counts in its worth, but not in `saving_cost_a`.
    upkeep_saved_a: float = 0.0
    remaining_life_years: int | None = None
    # Its own cost, and the present value of its electricity.
    life_cycle_cost: float | None = None
    # Its own cost, spread over its life with interest.
    own_cost_a: float | None = None

    # Where the limit on the hours binds: the best that more of them would bring.
    hours_limit_binds: bool = False
    more_hours_per_year: float | None = None
    more_hours_saving_kwh_a: float | None = None
    velocity_m_s: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def own_cost(self) -> float:
        return 0 if self.investment is None else self.investment - self.subsidy

    @property
    def yearly_loss(self) -> float:
        """Against today. By the year, the life-cycle costs of unlike lives can be compared."""
        return (self.own_cost_a or 0) - (self.saving_cost_a or 0)


@dataclass(frozen=True, kw_only=True)
class RankedType:
    """A type of the catalogue on this system. One that is not feasible is a near miss."""

    key: int
    measure: MeasureResult


@dataclass(frozen=True, kw_only=True)
class PumpStudyResult:
    verdict: Verdict
    # The name of the measure with the highest net present value, if that is positive.
    recommended: str | None
    # The names of those that save something, the best first.
    ranking: tuple[str, ...]
    measures: tuple[MeasureResult, ...]
    warnings: tuple[str, ...]

    energy_kwh_a: float
    cost_a: float
    price_per_kwh: float
    volume_m3_a: float
    specific_energy_kwh_m3: float
    today: Running
    shape: Shape
    # Against a data sheet these two are the wear.
    head_factor: float
    power_factor: float
    open_system: System
    standing_system: System
    audit: AuditResult
    test: PumpTest | None = None
    follows_windows: bool = False
    # For a pump that is due: the years in which the best buy repays its price over the cheapest's.
    extra_payback_years: float | None = None
    catalogue: tuple[RankedType, ...] = ()

    def measure(self, name: str) -> MeasureResult:
        return next(measure for measure in self.measures if measure.name == name)

    @property
    def leading(self) -> MeasureResult | None:
        """The recommended measure, or else the one to ask an offer for first."""
        return self.measure(self.ranking[0]) if self.verdict != "nothing_pays" else None


def running(pump: Pump, duties: tuple[Duty, ...], open_system: System) -> Running:
    return Running(
        duties=duties,
        split_kwh_a=_split(pump, duties, open_system),
        curve=pump.curve,
        flow_range_l_s=(pump.min_flow_l_s, pump.max_flow_l_s),
        motor_efficiency=pump.motor_efficiency,
    )


def _split(pump: Pump, duties: Sequence[Duty], open_system: System) -> EnergySplit:
    """The throttle's part is all head beyond what the open system asks for."""

    def lifting_kwh(head_m: Callable[[Duty], float]) -> float:
        return KW_PER_L_S_AND_M * sum(
            duty.flow_l_s * head_m(duty) * duty.hours_per_year for duty in duties
        )

    behind_converter = replace(pump, has_converter=False)
    into_motor = sum(
        float(behind_converter.electrical_power_kw(duty.flow_l_s, duty.speed)) * duty.hours_per_year
        for duty in duties
    )
    into_pump = into_motor * pump.motor_efficiency
    into_water = lifting_kwh(lambda duty: duty.head_m)
    into_pipes = lifting_kwh(lambda duty: open_system.head_m(duty.flow_l_s))
    lift = lifting_kwh(lambda _duty: open_system.static_head_m)
    return EnergySplit(
        converter=energy_kwh_a(duties) - into_motor,
        motor=into_motor - into_pump,
        pump=into_pump - into_water,
        throttle=max(into_water - into_pipes, 0),
        pipes=into_pipes - lift,
        lift=lift,
    )
