"""Signs that a figure should not be taken at face value."""

from pumpcheck.core.findings import codes_that_hold, exceeds
from pumpcheck.core.tariff import CENT_CURRENCIES, CREDIBLE_PRICES_PER_KWH
from pumpcheck.core.units import LITRES_PER_M3, PERCENT, SECONDS_PER_MINUTE, WATTS_PER_KW
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import Figures
from pumpcheck.tools.coarse_check.core.tables import AuditTables, covers

LARGEST_TANNER_GAP = 0.08
USUAL_ESTIMATE_UNCERTAINTY = 0.08
LIGHT_LOAD_CURRENT_RATIO = 0.6
LARGEST_METER_GAP = 0.25
LARGEST_TEST_UNCERTAINTY = 0.08
OVERCURRENT_RATIO = 1.1
LARGEST_NAMEPLATE_GAP = 0.05
LOWEST_IMPLIED_EFFICIENCY = 0.5
LARGEST_SLIP = 0.12
HIGHEST_SPEED_RATIO = 1.25
HIGHEST_STAGE_HEAD_M = 120.0
LOWEST_CREDIBLE_E_FACTOR = 0.35
# Against the design point and the motor's plate, these tell of another unit.
HIGHEST_FLOW_RATIO = 2.2
LOWEST_HEAD_RATIO = 0.2
HIGHEST_HEAD_RATIO = 2.5
HIGHEST_POWER_RATIO = 3.0
LOWEST_DESIGN_SHARE = 0.12


def warnings_for(inputs: AuditInput, tables: AuditTables, figures: Figures) -> tuple[str, ...]:
    holds = {
        **_other_unit(inputs, tables, figures),
        **_power_warnings(inputs, tables, figures),
        **_test_warnings(figures),
        **_nameplate_warnings(inputs, figures),
        **_reference_warnings(inputs, tables, figures),
    }
    return codes_that_hold(holds)


def design_power_kw(inputs: AuditInput, tables: AuditTables) -> float | None:
    """Return the hydraulic power at the design point, if that is known."""
    if inputs.design_flow_l_s is None or inputs.design_head_m is None:
        return None
    watts = tables.audit_constants.water.hydraulic_power_w(
        flow_m3_s=inputs.design_flow_l_s / LITRES_PER_M3, head_m=inputs.design_head_m
    )
    return watts / WATTS_PER_KW


def _power_warnings(inputs: AuditInput, tables: AuditTables, figures: Figures) -> dict[str, bool]:
    estimated = figures.power_is_estimated
    metered = figures.power_source == "measured"
    gap, current_ratio = figures.cross_check_gap or 0, figures.current_ratio or 0
    model_uncertainty = figures.cross_check_uncertainty or 0
    imbalance_limit = tables.audit_constants.imbalance_limit_pct / PERCENT
    currents_are_the_motors = not (inputs.compensated or inputs.vfd_frequency_hz)
    is_light = exceeds(LIGHT_LOAD_CURRENT_RATIO, current_ratio)
    return {
        "power_meter_needed": figures.electrical_power_kw is None,
        "power_estimate_uncertain": estimated
        and (is_light or exceeds(model_uncertainty, USUAL_ESTIMATE_UNCERTAINTY)),
        "tanner_unconfirmed": figures.power_source == "tanner" and exceeds(gap, LARGEST_TANNER_GAP),
        "power_mismatch": metered
        and currents_are_the_motors
        and exceeds(gap, max(LARGEST_METER_GAP, model_uncertainty)),
        "vfd_estimate": not metered and inputs.vfd_frequency_hz is not None,
        "compensation": not metered and inputs.compensated,
        "current_imbalance": exceeds(figures.current_imbalance or 0, imbalance_limit),
        "overcurrent": exceeds(current_ratio, OVERCURRENT_RATIO),
    }


def _test_warnings(figures: Figures) -> dict[str, bool]:
    return {
        "flow_test_uncertain": figures.flow_source != "given"
        and exceeds(figures.flow_uncertainty, LARGEST_TEST_UNCERTAINTY),
        "power_test_uncertain": figures.power_meter in ("pulses", "energy_meter")
        and exceeds(figures.power_uncertainty or 0, LARGEST_TEST_UNCERTAINTY),
    }


def _nameplate_warnings(inputs: AuditInput, figures: Figures) -> dict[str, bool]:
    two_pole_rpm = SECONDS_PER_MINUTE * figures.rated_frequency_hz
    slip = 1 - inputs.rated_speed_rpm * figures.pole_pairs / two_pole_rpm
    return {
        "nameplate_inconsistent": _is_inconsistent(inputs, figures),
        "speed_unusual": inputs.motor_type == "induction" and not 0 <= slip <= LARGEST_SLIP,
        "frequency_suspect": exceeds(figures.speed_ratio, HIGHEST_SPEED_RATIO),
        "stages_suspect": exceeds(figures.head_m / inputs.stage_count, HIGHEST_STAGE_HEAD_M),
        "design_point_unknown": inputs.design_flow_l_s is None or inputs.design_head_m is None,
    }


def _is_inconsistent(inputs: AuditInput, figures: Figures) -> bool:
    if inputs.rated_power_kw is None or figures.rated_input_power_kw is None:
        return False
    implied_efficiency = inputs.rated_power_kw / figures.rated_input_power_kw
    if inputs.rated_efficiency_pct is None:
        return not LOWEST_IMPLIED_EFFICIENCY <= implied_efficiency < 1
    gap = abs(implied_efficiency - inputs.rated_efficiency_pct / PERCENT)
    return exceeds(gap, LARGEST_NAMEPLATE_GAP)


def _reference_warnings(
    inputs: AuditInput, tables: AuditTables, figures: Figures
) -> dict[str, bool]:
    flow_l_s = figures.flow_l_s
    is_flow_covered = covers(tables.size_factor, flow_l_s)
    if inputs.is_sewage_pump:
        is_flow_covered &= covers(tables.sewage_factor, flow_l_s)
    elif figures.multistage_factor:
        is_flow_covered |= covers(tables.multistage_factor, flow_l_s)
    return {
        "no_reference": not figures.has_reference,
        "e_factor_very_low": (figures.e_factor or 1) < LOWEST_CREDIBLE_E_FACTOR,
        "outside_table": not (
            is_flow_covered and covers(tables.hydraulic_efficiency, figures.specific_speed)
        ),
    }


def _other_unit(inputs: AuditInput, tables: AuditTables, figures: Figures) -> dict[str, bool]:
    """Catch m³/h for l/s (×3.6), bar or ft for m, W for kW (×1000) and cents for francs."""
    flow_ratio, head_ratio = 1 - (figures.flow_deviation or 0), 1 - (figures.head_deviation or 0)
    metered_kw = figures.electrical_power_kw if figures.power_source == "measured" else None
    largest_power_kw = max(inputs.rated_power_kw or 0, metered_kw or 0)
    plate_kw = figures.rated_input_power_kw or inputs.rated_power_kw
    power_suspect = plate_kw is not None and largest_power_kw > HIGHEST_POWER_RATIO * plate_kw
    design_kw = design_power_kw(inputs, tables)
    design_fits = (
        design_kw is None
        or inputs.rated_power_kw is None
        or LOWEST_DESIGN_SHARE <= design_kw / inputs.rated_power_kw <= 1
    )
    cheapest, dearest = CREDIBLE_PRICES_PER_KWH
    price = inputs.price_per_kwh or figures.price_per_kwh
    return {
        "flow_unit_suspect": flow_ratio > HIGHEST_FLOW_RATIO,
        "head_unit_suspect": not LOWEST_HEAD_RATIO <= head_ratio <= HIGHEST_HEAD_RATIO,
        "power_unit_suspect": power_suspect,
        "design_unit_suspect": not power_suspect and not design_fits,
        "price_unit_suspect": price is not None
        and inputs.currency in CENT_CURRENCIES
        and not cheapest <= price <= dearest,
    }
