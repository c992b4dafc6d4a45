"""Today's pump and system, fitted to the coarse check's measured point."""

from dataclasses import dataclass, replace
from typing import Literal

from pumpcheck.core.fields import refusal
from pumpcheck.core.findings import exceeds
from pumpcheck.core.pumps import (
    TYPICAL_FLOW_RANGE,
    TYPICAL_SHUT_OFF_RATIO,
    Pump,
    data_sheet_pump,
    typical_pump,
    with_converter,
)
from pumpcheck.core.units import PERCENT
from pumpcheck.tools.coarse_check.core.pump_test import PumpTest, pump_test
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.pump_study.core import shape
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput, PumpStudyTables
from pumpcheck.tools.pump_study.core.system import System, system_through

Shape = Literal["pump_test", "data_sheet", "about_design_point", "about_measured_point"]

# No centrifugal pump gets beyond this. A model that does is wrong.
HIGHEST_PUMP_EFFICIENCY = 0.95
# Wear explains no factor on head or power outside these. Another impeller, speed or unit does.
CREDIBLE_HEAD_FACTORS = (0.65, 1.15)
CREDIBLE_POWER_FACTORS = (0.7, 1.5)
_FITTING_ROUNDS = 8
_FURTHEST_BEYOND_RANGE = 1.25


@dataclass(frozen=True, kw_only=True)
class Measured:
    """All that is uncertain about today. The band varies these one by one."""

    flow_l_s: float
    head_m: float
    power_kw: float
    static_head_m: float
    shut_off_ratio: float = TYPICAL_SHUT_OFF_RATIO
    # On the efficiency that is assumed for the pump when it was new.
    unworn_factor: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What stays the same however the measurements are varied."""

    given: PumpStudyInput
    tables: PumpStudyTables
    audit: AuditResult
    motor_efficiency: float
    # The data sheet's pump, if there is one.
    sheet: Pump | None
    # The point that the typical shape is laid about, at rated speed. None for the measured one.
    design: tuple[float, float] | None
    given_test: PumpTest | None = None

    @property
    def test(self) -> PumpTest | None:
        """The pump test, if its curves can be built on."""
        return self.given_test if self.given_test and self.given_test.is_consistent else None

    @property
    def has_converter(self) -> bool:
        return self.given.audit.vfd_frequency_hz is not None

    @property
    def shape(self) -> Shape:
        if self.test:
            return "pump_test"
        if self.sheet:
            return "data_sheet"
        return "about_design_point" if self.design else "about_measured_point"

    @property
    def speed(self) -> float:
        return self.audit.speed_ratio

    @property
    def throttle_loss_m(self) -> float:
        return self.given.audit.throttle_loss_m or 0

    @property
    def measured(self) -> Measured:
        return Measured(
            flow_l_s=self.audit.flow_l_s,
            head_m=self.audit.head_m,
            power_kw=self.audit.electrical_power_kw or 0,
            static_head_m=self.given.static_head_m,
        )

    def driven(self, pump: Pump, *, motor_efficiency: float, adds_converter: bool = False) -> Pump:
        """Give a bare pump its motor, and the converter that is there or that is added."""
        pump = replace(pump, motor_efficiency=motor_efficiency)
        if not (self.has_converter or adds_converter):
            return pump
        least = self.tables.pump_study_constants.least_speed_pct / PERCENT
        return with_converter(pump, min_speed=min(least, self.speed), max_speed=max(1, self.speed))


@dataclass(frozen=True, kw_only=True)
class PumpingSystem:
    setup: Setup
    measured: Measured
    # The data sheet's or the typical pump, and the factors that lay it through the measured point.
    unworn: Pump
    head_factor: float
    power_factor: float
    # Today's pump without its motor: the tested one, or else the unworn one with these factors.
    bare_pump: Pump
    open_system: System
    # With the throttle as it stands.
    standing_system: System

    @property
    def pump(self) -> Pump:
        return self.setup.driven(self.bare_pump, motor_efficiency=self.setup.motor_efficiency)

    @property
    def shaft_power_kw(self) -> float:
        return float(self.bare_pump.curve.power_kw(self.measured.flow_l_s, self.setup.speed))


def setup_for(given: PumpStudyInput, tables: PumpStudyTables, audit: AuditResult) -> Setup:
    """Raises InvalidInputError where the other inputs contradict the measured point."""
    if not audit.is_plausible:
        raise refusal("audit", "audit_implausible")
    available_m = audit.head_m - (given.audit.throttle_loss_m or 0) - given.drawdown_m
    if available_m <= 0 or exceeds(given.static_head_m, available_m):
        raise refusal("static_head_m", "static_head_too_high", head_m=round(max(available_m, 0), 2))
    motor_efficiency = (
        given.motor_efficiency_pct / PERCENT
        if given.motor_efficiency_pct
        else audit.motor_efficiency
    )
    if motor_efficiency is None or motor_efficiency >= 1:
        raise refusal("motor_efficiency_pct", "motor_efficiency_needed")

    plate = given.audit
    setup = Setup(
        given=given,
        tables=tables,
        audit=audit,
        motor_efficiency=motor_efficiency,
        sheet=data_sheet_pump(given.curve, "curve") if given.curve else None,
        design=None,
    )
    if points := given.test_points or plate.test_points:
        test = pump_test(points, plate, audit, tables.audit_constants.water)
        setup = replace(setup, given_test=test)
    if setup.sheet:
        _refuse_far_curve(setup, setup.sheet)
    elif plate.design_flow_l_s and plate.design_head_m:
        about_design = replace(setup, design=(plate.design_flow_l_s, plate.design_head_m))
        if _shape_holds(about_design):
            setup = about_design
    if shape.peak_efficiency(fit_plant(setup, setup.measured).bare_pump) > HIGHEST_PUMP_EFFICIENCY:
        raise refusal("curve" if setup.sheet else "motor_efficiency_pct", "pump_too_good")
    return setup


def fit_plant(setup: Setup, measured: Measured) -> PumpingSystem:
    unworn = _unworn_pump(setup, measured)
    flow_l_s = measured.flow_l_s
    head_factor, power_factor = _factors(setup, measured, unworn)
    bare = replace(unworn, curve=unworn.curve.scaled(head=head_factor, power=power_factor))
    if setup.test:
        tested = _tested_pump(setup, setup.test, unworn)
        by_head, by_power = _factors(setup, measured, tested)
        bare = replace(tested, curve=tested.curve.scaled(head=by_head, power=by_power))

    def system(head_m: float) -> System:
        drawdown_m = min(setup.given.drawdown_m, head_m)
        static_head_m = min(measured.static_head_m, head_m - drawdown_m)
        return system_through(
            flow_l_s=flow_l_s, head_m=head_m, static_head_m=static_head_m, drawdown_m=drawdown_m
        )

    return PumpingSystem(
        setup=setup,
        measured=measured,
        unworn=unworn,
        head_factor=head_factor,
        power_factor=power_factor,
        bare_pump=bare,
        open_system=system(max(measured.head_m - setup.throttle_loss_m, 0)),
        standing_system=system(measured.head_m),
    )


def _unworn_pump(setup: Setup, measured: Measured) -> Pump:
    if setup.sheet:
        return setup.sheet
    at_rated_speed = (measured.flow_l_s / setup.speed, measured.head_m / setup.speed**2)
    flow_l_s, head_m = setup.design or at_rated_speed
    # Any efficiency serves: the factor on the power sets the true one.
    return typical_pump(
        flow_l_s=flow_l_s, head_m=head_m, efficiency=1, shut_off_ratio=measured.shut_off_ratio
    )


def _tested_pump(setup: Setup, test: PumpTest, unworn: Pump) -> Pump:
    """It keeps the flow range that it had when new, as far as its curves may be extended."""
    most_l_s = min(unworn.max_flow_l_s, _FURTHEST_BEYOND_RANGE * max(test.flows_l_s))
    return replace(
        unworn,
        curve=test.curve.scaled(power=setup.motor_efficiency),
        min_flow_l_s=min(unworn.min_flow_l_s, TYPICAL_FLOW_RANGE[0] * most_l_s),
        max_flow_l_s=most_l_s,
    )


def _factors(setup: Setup, measured: Measured, unworn: Pump) -> tuple[float, float]:
    """On head and on power, so that the pump passes through the measured point.

    Behind a converter the losses depend on the second itself, so it takes a few rounds.
    """
    flow_l_s, speed = measured.flow_l_s, setup.speed
    head_factor = measured.head_m / float(unworn.curve.head_m(flow_l_s, speed))
    factor = (
        measured.power_kw * setup.motor_efficiency / float(unworn.curve.power_kw(flow_l_s, speed))
    )
    for _round in range(_FITTING_ROUNDS if setup.has_converter else 0):
        worn = replace(unworn, curve=unworn.curve.scaled(head=head_factor, power=factor))
        pump = setup.driven(worn, motor_efficiency=setup.motor_efficiency)
        factor *= measured.power_kw / float(pump.electrical_power_kw(flow_l_s, speed))
    return head_factor, factor


def _shape_holds(setup: Setup) -> bool:
    """Far from the design point the typical shape has no head left, or a peak that no pump has."""
    measured = setup.measured
    unworn = _unworn_pump(setup, measured)
    if measured.flow_l_s > _FURTHEST_BEYOND_RANGE * setup.speed * unworn.max_flow_l_s:
        return False
    return shape.peak_efficiency(fit_plant(setup, measured).bare_pump) <= HIGHEST_PUMP_EFFICIENCY


def _refuse_far_curve(setup: Setup, sheet: Pump) -> None:
    measured = setup.measured
    sheet_head_m = float(sheet.curve.head_m(measured.flow_l_s, setup.speed))
    sheet_power_kw = float(sheet.curve.power_kw(measured.flow_l_s, setup.speed))
    if min(sheet_head_m, sheet_power_kw) > 0:
        plant = fit_plant(setup, measured)
        factors = (
            (plant.head_factor, CREDIBLE_HEAD_FACTORS),
            (plant.power_factor, CREDIBLE_POWER_FACTORS),
        )
        if all(low <= factor <= high for factor, (low, high) in factors):
            return
    raise refusal(
        "curve",
        "curve_far_from_measured",
        flow_l_s=round(measured.flow_l_s, 1),
        sheet_head_m=round(max(sheet_head_m, 0), 1),
        sheet_power_kw=round(max(sheet_power_kw, 0), 1),
        head_m=round(measured.head_m, 1),
        power_kw=round(measured.power_kw * setup.motor_efficiency, 1),
    )
