"""Faults, with which an installation must not be built, and cautions."""

from pumpcheck.core.findings import exceeds
from sizing.core.flow import W3_LARGEST_OUTLET_LU
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import NPSH_MARGIN_M, highest_cut_out_bar
from sizing.core.result import BoosterFigures

LEAST_FLOW_PRESSURE_BAR = 1.0
LEAST_MARGIN_BAR = 0.5
USUAL_DIFFERENTIAL_BAR = (1.0, 1.5)
USUAL_STARTS_PER_HOUR = (10, 30)
COMPACT_FLOW_L_S = (0, 3)
COMPACT_POWER_KW = (0.5, 4)
COMPACT_CUT_IN_BAR = (2, 5)
COMPACT_CUT_OUT_BAR = (3, 7)
SPEED_CONTROL_POWER_KW = (0.5, 22)
# Few small pumps get by with less.
TYPICAL_PUMP_NPSH_M = 2.5
LARGEST_CURVE_ERROR = 0.03
# A membrane that is stretched further wears quickly.
LOWEST_PRECHARGE_SHARE = 0.7


def highest_pressure_bar(figures: BoosterFigures) -> float:
    return max(
        figures.shut_off_pressure_bar or 0,
        highest_cut_out_bar(figures) or figures.cut_in_bar or 0,
        figures.static_inlet_pressure_bar,
    )


def largest_flow_l_s(inputs: BoosterInput, figures: BoosterFigures) -> float | None:
    """Of one pump. On a pressure switch it runs out furthest at the highest inlet pressure."""
    if inputs.control == "variable_speed":
        return figures.flow_per_pump_l_s
    return figures.high_inlet_cut_in_flow_l_s


def faults(inputs: BoosterInput, figures: BoosterFigures) -> dict[str, bool]:
    highest_bar = highest_pressure_bar(figures)
    found = {
        "installation_rating_exceeded": not exceeds(inputs.installation_rating_bar, highest_bar)
    }
    if figures.cut_in_bar is None:
        return found
    delivered_l_s, meter_bar = figures.cut_in_flow_l_s, figures.meter_pressure_bar
    return found | {
        "vessel_rating_exceeded": bool(figures.vessel_sets)
        and not exceeds(inputs.vessel_rating_bar, highest_bar),
        "cut_in_too_low": exceeds(figures.operating_pressure_bar, figures.cut_in_bar),
        "pump_too_weak": delivered_l_s is not None
        and exceeds(figures.pump_flow_l_s, inputs.duty_pumps * delivered_l_s),
        "curve_too_short": bool(inputs.pump_curve)
        and (largest_flow_l_s(inputs, figures) or 0)
        > (1 + LARGEST_CURVE_ERROR) * max(point.flow_l_s for point in inputs.pump_curve),
        "npsh_too_low": inputs.pump_npsh_m is not None
        and exceeds(inputs.pump_npsh_m + NPSH_MARGIN_M, figures.npsh_available_m),
        "mains_vacuum": meter_bar is not None and min(meter_bar, figures.inlet_pressure_bar) < 0,
    }


def cautions(inputs: BoosterInput, figures: BoosterFigures) -> dict[str, bool]:
    found = {"flow_pressure_low": exceeds(LEAST_FLOW_PRESSURE_BAR, inputs.flow_pressure_bar)}
    found |= _zone_cautions(inputs, figures)
    if figures.cut_in_bar is None:
        return found
    margin_bar = figures.cut_in_bar - figures.operating_pressure_bar
    found |= {
        "margin_low": (inputs.loss_reducer_bar > 0 or inputs.control == "pressure_switch")
        and not exceeds(0, margin_bar)
        and exceeds(LEAST_MARGIN_BAR, margin_bar),
        "flush_valves": (figures.largest_outlet_lu or 0) > W3_LARGEST_OUTLET_LU,
        "npsh_tight": inputs.pump_npsh_m is None
        and figures.npsh_available_m < TYPICAL_PUMP_NPSH_M + NPSH_MARGIN_M,
    }
    if inputs.control == "variable_speed":
        found["outside_speed_control_range"] = _outside(
            figures.motor_power_kw, SPEED_CONTROL_POWER_KW
        )
    else:
        found |= _tank_cautions(inputs, figures)
    return found | (_curve_cautions(inputs, figures) if inputs.pump_curve else {})


def _zone_cautions(inputs: BoosterInput, figures: BoosterFigures) -> dict[str, bool]:
    """Zones that were asked for are part of the design. Proposed ones leave the warning on."""
    limit_bar = figures.rest_pressure_limit_bar or 0
    is_too_high = figures.reducer_up_to_m is not None
    zones_hold = not any(exceeds(zone.rest_pressure_bar, limit_bar) for zone in figures.zones)
    return {
        "tap_pressure_high": is_too_high and not (inputs.pressure_zones and zones_hold),
        "zones_too_few": not zones_hold and figures.zones_needed is not None,
        "zones_cannot_help": is_too_high and figures.zones_needed is None,
    }


def _tank_cautions(inputs: BoosterInput, figures: BoosterFigures) -> dict[str, bool]:
    cut_in, cut_out = figures.cut_in_bar or 0, figures.cut_out_bar or 0
    chosen = figures.vessel_sets[0]
    too_often = exceeds(
        chosen.starts_per_hour, min(inputs.starts_per_hour, USUAL_STARTS_PER_HOUR[1])
    )
    return {
        "starts_too_often": too_often,
        "tank_enlarged": not inputs.useful_volume_l
        and exceeds(figures.curve_required_volume_l or 0, figures.required_volume_l or 0),
        "differential_unusual": _outside(cut_out - cut_in, USUAL_DIFFERENTIAL_BAR),
        "precharge_low": (figures.precharge_bar or 0) < LOWEST_PRECHARGE_SHARE * cut_in,
        "outside_usual_range": _outside(figures.pump_flow_l_s, COMPACT_FLOW_L_S)
        or _outside(figures.motor_power_kw, COMPACT_POWER_KW)
        or _outside(cut_in, COMPACT_CUT_IN_BAR)
        or _outside(highest_cut_out_bar(figures), COMPACT_CUT_OUT_BAR),
    }


def _curve_cautions(inputs: BoosterInput, figures: BoosterFigures) -> dict[str, bool]:
    flows = [point.flow_l_s for point in inputs.pump_curve]
    least_l_s = figures.cut_out_flow_l_s or figures.flow_per_pump_l_s or 0
    top_m = max(point.head_m for point in inputs.pump_curve)
    return {
        "curve_fit_poor": (figures.curve_error_m or 0) > LARGEST_CURVE_ERROR * top_m,
        "curve_extrapolated": exceeds(min(flows), least_l_s),
        "static_pressure_unknown": (inputs.inlet_pressure_bar or 0) > 0
        and inputs.static_inlet_pressure_bar is None,
    }


def _outside(value: float | None, span: tuple[float, float]) -> bool:
    return value is None or exceeds(span[0], value) or exceeds(value, span[1])
