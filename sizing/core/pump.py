"""A real pump's curve against the duty, and the motor that the duty needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.curves import Coefficients, PumpCurve, fit_head
from pumpcheck.core.fields import refusal, values_of
from pumpcheck.core.findings import exceeds
from pumpcheck.core.pumps import DataSheetPoint, Pump, data_sheet_pump
from pumpcheck.core.units import LITRES_PER_M3, PERCENT, WATTS_PER_KW
from pumpcheck.core.water import Water
from sizing.core.inputs import BoosterInput, CurvePoint
from sizing.core.pressures import (
    BAR_PER_M,
    Pressures,
    Settings,
    head_for,
    highest_cut_out_bar,
)

MOTOR_RESERVE = 1.15
MOTOR_SIZES_KW = (
    *(0.25, 0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22),
    *(30, 37, 45, 55, 75, 90, 110, 132, 160, 200),
)


@dataclass(frozen=True, kw_only=True)
class PumpPoints:
    """All None without a curve. B0 is at shut-off, B1 at cut-in, B2 at cut-out.

    Flows are those of one pump, at the lowest inlet pressure unless their name says otherwise.
    """

    head_coefficients: Coefficients | None = None
    curve_error_m: float | None = None
    shut_off_head_m: float | None = None
    shut_off_pressure_bar: float | None = None
    cut_in_flow_l_s: float | None = None
    cut_out_flow_l_s: float | None = None
    mean_flow_l_s: float | None = None
    high_inlet_cut_in_flow_l_s: float | None = None
    high_inlet_cut_out_flow_l_s: float | None = None
    high_inlet_mean_flow_l_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Motor:
    shaft_power_kw: float | None = None
    motor_power_kw: float | None = None
    # Where the pump's own curve gives it.
    pump_efficiency: float | None = None


def highest_starting_inlet_bar(pressures: Pressures, cut_in_bar: float) -> float:
    """Where the mains rise above cut-in, the pump no longer starts."""
    return min(pressures.static_inlet_pressure_bar, cut_in_bar)


def delivered_l_s(coefficients: Coefficients, rises_bar: Array) -> Array:
    """Return the flow at each rise in pressure. A curve that flattens out ends at its low point."""
    a0, a1, a2 = coefficients
    lowest_m = a2 - a1**2 / (4 * a0) * (1 - 1e-9) if a0 > 0 else -np.inf
    heads_m = np.maximum(rises_bar / BAR_PER_M, lowest_m)
    return np.asarray(PumpCurve(coefficients).flow_l_s(heads_m))


def falling_curve(points: Sequence[CurvePoint], field: str) -> Coefficients:
    coefficients = fit_head(
        [point.flow_l_s for point in points], [point.head_m for point in points]
    )
    if coefficients is None:
        raise refusal(field, "curve_not_falling")
    return coefficients


def pump_points(inputs: BoosterInput, pressures: Pressures, settings: Settings) -> PumpPoints:
    points = inputs.pump_curve
    if not points or settings.pump_head_m is None:
        return PumpPoints()
    coefficients = falling_curve(points, "pump_curve")
    curve = PumpCurve(coefficients)

    shut_off_m, cut_in_l_s = curve.head_m(0), float(curve.flow_l_s(settings.pump_head_m))
    cut_out_l_s = mean_l_s = high_cut_in_l_s = high_cut_out_l_s = high_mean_l_s = None
    if settings.cut_in_bar is not None and settings.cut_out_bar is not None:
        cut_out_m = head_for(highest_cut_out_bar(settings) or 0, pressures)
        if not exceeds(shut_off_m, cut_out_m):
            heads = {"shut_off_m": round(shut_off_m, 1), "cut_out_m": round(cut_out_m, 1)}
            raise refusal("pump_curve", "curve_below_cut_out", **heads)
        cut_out_l_s = float(curve.flow_l_s(head_for(settings.cut_out_bar, pressures)))
        mean_l_s = (cut_in_l_s + cut_out_l_s) / 2
        high_inlet_bar = highest_starting_inlet_bar(pressures, settings.cut_in_bar)
        rises_bar = np.array([settings.cut_in_bar, settings.cut_out_bar]) - high_inlet_bar
        high_cut_in_l_s, high_cut_out_l_s = map(float, delivered_l_s(coefficients, rises_bar))
        high_mean_l_s = (high_cut_in_l_s + high_cut_out_l_s) / 2
    return PumpPoints(
        head_coefficients=coefficients,
        curve_error_m=max(abs(curve.head_m(point.flow_l_s) - point.head_m) for point in points),
        shut_off_head_m=shut_off_m,
        shut_off_pressure_bar=curve.highest_head_m * BAR_PER_M
        + pressures.static_inlet_pressure_bar,
        cut_in_flow_l_s=cut_in_l_s,
        cut_out_flow_l_s=cut_out_l_s,
        mean_flow_l_s=mean_l_s,
        high_inlet_cut_in_flow_l_s=high_cut_in_l_s,
        high_inlet_cut_out_flow_l_s=high_cut_out_l_s,
        high_inlet_mean_flow_l_s=high_mean_l_s,
    )


def motor_flow_l_s(inputs: BoosterInput, pump_flow_l_s: float, points: PumpPoints) -> float:
    """One pump's share. On a pressure switch it runs out to B1, however little was asked of it."""
    runs_out = inputs.control == "pressure_switch"
    return max(pump_flow_l_s / inputs.duty_pumps, (points.cut_in_flow_l_s or 0) if runs_out else 0)


def own_pump(inputs: BoosterInput) -> Pump | None:
    """None unless the curve's points give the power or the efficiency."""
    if not any(point.power_kw or point.efficiency_pct for point in inputs.pump_curve):
        return None
    points = tuple(DataSheetPoint(**values_of(point)) for point in inputs.pump_curve)
    return data_sheet_pump(points, "pump_curve")


def motor_for(
    inputs: BoosterInput, own: Pump | None, *, flow_l_s: float, head_m: float | None
) -> Motor:
    """Return P = ρ·g·Q·H / η, and the next standard motor with an assumed reserve of 15 %."""
    if head_m is None:
        return Motor()
    hydraulic_w = Water().hydraulic_power_w(flow_m3_s=flow_l_s / LITRES_PER_M3, head_m=head_m)
    efficiency = None
    if own:
        speed = min(own.curve.speed_for(flow_l_s, head_m), 1)
        efficiency = float(own.curve.efficiency(min(flow_l_s / speed, own.max_flow_l_s)))
    shaft_kw = hydraulic_w / WATTS_PER_KW / (efficiency or inputs.pump_efficiency_pct / PERCENT)
    sizes = (size for size in MOTOR_SIZES_KW if size >= MOTOR_RESERVE * shaft_kw)
    return Motor(
        shaft_power_kw=shaft_kw, motor_power_kw=next(sizes, None), pump_efficiency=efficiency
    )
