"""A pump as users describe it, and as the fine checks calculate with it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from pumpcheck.core.curves import KW_PER_L_S_AND_M, Coefficients, PumpCurve, fit_head, fit_parabola
from pumpcheck.core.fields import Limits, Problem, exactly_one, refusal
from pumpcheck.core.units import PERCENT

# A converter loses 3 % at full load: this share of what passes, and this share of full load.
CONVERTER_LOAD_LOSS = 0.02
CONVERTER_FIXED_LOSS = 0.01

Speed = Annotated[float, Limits("rpm", 50, 6000)]
Flow = Annotated[float, Limits("l/s", 0, 20_000)]
Triple = Annotated[Coefficients, Limits("", -1e6, 1e6)]


@dataclass(frozen=True, kw_only=True)
class DataSheetPoint:
    flow_l_s: Flow
    head_m: Annotated[float, Limits("m", 0.01, 1000)]
    power_kw: Annotated[float, Limits("kW", 0.01, 10_000)] | None = None
    efficiency_pct: Annotated[float, Limits("%", 0, 100)] | None = None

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

    def in_range(self, flow_l_s: Any, speed: Any, margin: float = 0.0) -> Any:
        low, high = self.min_flow_l_s * (1 + margin), self.max_flow_l_s * (1 - margin)
        return (flow_l_s > 0) & (flow_l_s >= low * speed) & (flow_l_s <= high * speed)

    def electrical_power_kw(self, flow_l_s: Any, speed: Any) -> Any:
        """With part-load losses, η falls to 1 − (1 − η)·s^−0.1, and a converter adds its own."""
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
        return np.where(speed > 0, power_kw, 0.0)[()]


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
        curve, at = (
            PumpCurve(given.head_coefficients, given.power_coefficients),
            "power_coefficients",
        )
    else:
        curve, at = fitted_curve(given.curve, f"{field}.curve"), "curve"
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
        raise refusal(f"{field}.{at}", "curve_not_falling")
    efficiencies = curve.efficiency(sampled)
    if efficiencies.max() > 1 or curve.power_kw(sampled).min() <= 0:
        flow_l_s = round(float(sampled[efficiencies.argmax()]), 1)
        raise refusal(f"{field}.{at}", "efficiency_over_100", flow_l_s=flow_l_s)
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
    powers_kw = {}
    for point in points:
        if point.power_kw:
            powers_kw[point.flow_l_s] = point.power_kw
        elif point.efficiency_pct and point.flow_l_s:
            hydraulic_kw = KW_PER_L_S_AND_M * point.flow_l_s * point.head_m
            powers_kw[point.flow_l_s] = hydraulic_kw / (point.efficiency_pct / PERCENT)
    if len({round(flow, 3) for flow in powers_kw}) < 3:
        raise refusal(field, "curve_points_needed")
    head = fit_head([point.flow_l_s for point in points], [point.head_m for point in points])
    if head is None:
        raise refusal(field, "curve_not_falling")
    return PumpCurve(head, fit_parabola(list(powers_kw), list(powers_kw.values())))
