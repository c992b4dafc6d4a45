"""A pump as users describe it, and as the fine checks calculate with it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, cast, overload

import numpy as np

from pumpcheck.core.arrays import Array, Mask, Values
from pumpcheck.core.curves import KW_PER_L_S_AND_M, Coefficients, PumpCurve, fit_head, fit_parabola
from pumpcheck.core.fields import InvalidInputError, Limits, Problem, exactly_one, refusal
from pumpcheck.core.units import PERCENT

# A converter loses 3 % at full load: this share of what passes, and this share of full load.
CONVERTER_LOAD_LOSS = 0.02
CONVERTER_FIXED_LOSS = 0.01

TYPICAL_SHUT_OFF_RATIO = 1.25
TYPICAL_FLOW_RANGE = (0.5, 1.3)
# Speeds are shares of the rated one throughout, so its own value plays no part.
_ANY_SPEED_RPM = 1000.0

Speed = Annotated[float, Limits("rpm", 50, 6000)]
Flow = Annotated[float, Limits("l/s", 0, 20_000)]
Triple = Annotated[Coefficients, Limits("", -1e6, 1e6)]


@dataclass(frozen=True, kw_only=True)
class DataSheetPoint:
    flow_l_s: Flow
    head_m: Annotated[float, Limits("m", 0.01, 1000)]
    power_kw: Annotated[float, Limits("kW", 0.01, 10_000)] | None = None
    efficiency_pct: Annotated[float, Limits("%", 0, 100)] | None = None

    @property
    def shaft_kw(self) -> float | None:
        if self.power_kw or not (self.efficiency_pct and self.flow_l_s):
            return self.power_kw
        return KW_PER_L_S_AND_M * self.flow_l_s * self.head_m / (self.efficiency_pct / PERCENT)

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        if "power_kw" in values and "efficiency_pct" in values:
            yield Problem("efficiency_pct", "power_twice")
        # Data sheets begin at Q = 0, η = 0. With any flow, less than 1 % is a fraction.
        elif values.get("flow_l_s") and values.get("efficiency_pct", 1) < 1:
            yield Problem("efficiency_pct", "out_of_range", {"unit": "%", "low": 1, "high": 100})


@dataclass(frozen=True, kw_only=True)
class PumpInput:
    """Equal pumps. Without a speed range they have no converter."""

    count: Annotated[int, Limits("", 1, 8)] = 1
    rated_speed_rpm: Speed
    min_speed_rpm: Speed | None = None
    max_speed_rpm: Speed | None = None
    min_flow_l_s: Flow | None = None
    max_flow_l_s: Flow | None = None
    motor_efficiency_pct: Annotated[float, Limits("%", 30, 100)] = 100.0
    curve: tuple[DataSheetPoint, ...] = ()
    head_coefficients: Triple | None = None
    power_coefficients: Triple | None = None

    @staticmethod
    def conflicts(values: Mapping[str, Any]) -> Iterator[Problem]:
        given = {name: value for name, value in values.items() if value != ()}
        yield from exactly_one(
            given, [["curve"], ["head_coefficients", "power_coefficients"]], "curve"
        )
        if "head_coefficients" in given:
            ends = ("min_flow_l_s", "max_flow_l_s")
            yield from (Problem(name, "required") for name in ends if name not in given)


@dataclass(frozen=True, kw_only=True)
class Pump:
    """Speeds are shares of the rated speed, and the flow range is that at rated speed."""

    curve: PumpCurve
    count: int
    rated_speed_rpm: float
    min_speed: float
    max_speed: float
    min_flow_l_s: float
    max_flow_l_s: float
    motor_efficiency: float
    has_converter: bool
    part_load_losses: bool

    def without_converter(self) -> "Pump":
        speed = 1.0 if self.has_converter else self.max_speed
        return replace(self, min_speed=speed, max_speed=speed, has_converter=False)

    @overload
    def in_range(self, flow_l_s: float, speed: float, margin: float = 0.0) -> bool: ...

    @overload
    def in_range(self, flow_l_s: Array, speed: Array, margin: float = 0.0) -> Mask: ...

    def in_range(
        self, flow_l_s: float | Array, speed: float | Array, margin: float = 0.0
    ) -> bool | Mask:
        """Return whether s·q_min ≤ q ≤ s·q_max: the range moves with the speed."""
        low, high = self.min_flow_l_s * (1 + margin), self.max_flow_l_s * (1 - margin)
        return (flow_l_s > 0) & (flow_l_s >= low * speed) & (flow_l_s <= high * speed)

    def electrical_power_kw(self, flow_l_s: Values, speed: Values | float) -> Values:
        """Return P_el = P_shaft / η_motor, with the part-load losses if they count.

            η(s) = 1 − (1 − η) · s^−0.1                   after Sarbu and Borza, as in EPANET
            converter: 2 % of P_el + 1 % of full load      assumed

        The first is applied for s and η from 0.2 to 1. The motor's efficiency is taken as constant,
        which flatters a motor below half load.
        """
        power_kw = self.curve.power_kw(flow_l_s, speed) / self.motor_efficiency
        if not self.part_load_losses:
            return power_kw
        # Near shut-off the formula would turn negative; its effect is held from 20 % down.
        efficiency = np.clip(self.curve.efficiency(flow_l_s, speed), 0.2, 1)
        reduced = 1 - (1 - efficiency) * np.clip(speed, 0.2, 1) ** -0.1
        power_kw = power_kw * efficiency / reduced
        if self.has_converter:
            full_load_kw = self.curve.power_kw(self.max_flow_l_s) / self.motor_efficiency
            power_kw = power_kw * (1 + CONVERTER_LOAD_LOSS) + CONVERTER_FIXED_LOSS * full_load_kw
        return cast(Values, np.where(speed > 0, power_kw, 0.0)[()])


def pump_from(
    given: PumpInput,
    *,
    part_load_losses: bool,
    field: str,
    read_as: Callable[[PumpCurve], PumpCurve] | None = None,
) -> Pump:
    """Fit and check a pump. `field` is where its problems stand.

    `read_as` is for a curve that was not taken at rated speed.
    """
    flows = [point.flow_l_s for point in given.curve]
    if given.head_coefficients and given.power_coefficients:
        curve = PumpCurve(given.head_coefficients, given.power_coefficients)
        curve_field = f"{field}.power_coefficients"
    else:
        curve_field = f"{field}.curve"
        curve = fitted_curve(given.curve, curve_field)
    curve = read_as(curve) if read_as else curve
    low = min(flow for flow in flows if flow) if given.min_flow_l_s is None else given.min_flow_l_s
    high = max(flows) if given.max_flow_l_s is None else given.max_flow_l_s
    if high <= low:
        raise refusal(f"{field}.max_flow_l_s", "range_reversed")
    fastest = given.max_speed_rpm or given.rated_speed_rpm
    slowest = given.min_speed_rpm or fastest
    if slowest > fastest:
        raise refusal(f"{field}.min_speed_rpm", "range_reversed")

    sampled = np.linspace(low, high, 101)
    if curve.head_m(sampled).min() <= 0 or curve.head_m(high) >= curve.head_m(low):
        raise refusal(curve_field, "curve_not_falling")
    efficiencies = curve.efficiency(sampled)
    if efficiencies.max() > 1 or curve.power_kw(sampled).min() <= 0:
        flow_l_s = round(float(sampled[efficiencies.argmax()]), 1)
        raise refusal(curve_field, "efficiency_over_100", flow_l_s=flow_l_s)
    return Pump(
        curve=curve,
        count=given.count,
        rated_speed_rpm=given.rated_speed_rpm,
        min_speed=slowest / given.rated_speed_rpm,
        max_speed=fastest / given.rated_speed_rpm,
        min_flow_l_s=low,
        max_flow_l_s=high,
        motor_efficiency=given.motor_efficiency_pct / PERCENT,
        has_converter=slowest < fastest,
        part_load_losses=part_load_losses,
    )


def fitted_curve(points: tuple[DataSheetPoint, ...], field: str) -> PumpCurve:
    powers_kw = {point.flow_l_s: power for point in points if (power := point.shaft_kw)}
    if len({round(flow, 3) for flow in powers_kw}) < 3:
        raise refusal(field, "curve_points_needed")
    head = fit_head([point.flow_l_s for point in points], [point.head_m for point in points])
    if head is None:
        raise refusal(field, "curve_not_falling")
    return PumpCurve(head, fit_parabola(list(powers_kw), list(powers_kw.values())))


def typical_pump(
    *,
    flow_l_s: float,
    head_m: float,
    efficiency: float,
    shut_off_ratio: float = TYPICAL_SHUT_OFF_RATIO,
) -> Pump:
    """Return a radial pump whose efficiency peaks at this design point. With x = Q / Q_design:

        H / H_design = h − (h − 1) x²        P / P_design = 1 + (3 − 2h)(x − 1)

    An assumed shape, for x from 0.5 to 1.3. It does not hold for axial impellers.
    """
    power_kw = KW_PER_L_S_AND_M * flow_l_s * head_m / efficiency
    slope = 3 - 2 * shut_off_ratio
    curve = PumpCurve(
        (-(shut_off_ratio - 1) * head_m / flow_l_s**2, 0, shut_off_ratio * head_m),
        (0, slope * power_kw / flow_l_s, (1 - slope) * power_kw),
    )
    return bare_pump(curve, TYPICAL_FLOW_RANGE[0] * flow_l_s, TYPICAL_FLOW_RANGE[1] * flow_l_s)


def bare_pump(curve: PumpCurve, min_flow_l_s: float, max_flow_l_s: float) -> Pump:
    """One pump at its rated speed, with no motor's losses."""
    return Pump(
        curve=curve,
        count=1,
        rated_speed_rpm=_ANY_SPEED_RPM,
        min_speed=1,
        max_speed=1,
        min_flow_l_s=min_flow_l_s,
        max_flow_l_s=max_flow_l_s,
        motor_efficiency=1,
        has_converter=False,
        part_load_losses=False,
    )


def data_sheet_pump(points: tuple[DataSheetPoint, ...], field: str) -> Pump:
    """Raises InvalidInputError, with its problems standing at `field`."""
    given = PumpInput(rated_speed_rpm=_ANY_SPEED_RPM, curve=points)
    try:
        return pump_from(given, part_load_losses=False, field="")
    except InvalidInputError as error:
        raise InvalidInputError(
            replace(problem, field=field) for problem in error.problems
        ) from None


def with_converter(pump: Pump, *, min_speed: float, max_speed: float) -> Pump:
    return replace(
        pump, has_converter=True, part_load_losses=True, min_speed=min_speed, max_speed=max_speed
    )
