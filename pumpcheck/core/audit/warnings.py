"""Signs that a figure should not be taken at face value."""

from pumpcheck.core.audit.best import TWO_POLE_SPEED_RPM
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.power import speed_ratio
from pumpcheck.core.audit.result import Figures
from pumpcheck.core.audit.tables import AuditTables, covers
from pumpcheck.core.thresholds import exceeds
from pumpcheck.core.units import LITRES_PER_M3, PERCENT, WATTS_PER_KW

LARGEST_TANNER_GAP = 0.08
LIGHT_LOAD_CURRENT_RATIO = 0.6
LARGEST_METER_GAP = 0.25
OVERCURRENT_RATIO = 1.1
LARGEST_NAMEPLATE_GAP = 0.05
LARGEST_SLIP = 0.12
LOWEST_CREDIBLE_E_FACTOR = 0.35
# In these currencies a kWh costs well under 2, so a larger number was meant in cents.
_CENT_CURRENCIES = {"CHF", "EUR", "GBP", "USD"}
_CREDIBLE_PRICES_PER_KWH = (0.02, 2.0)


def warnings_for(inputs: AuditInput, tables: AuditTables, figures: Figures) -> tuple[str, ...]:
    holds = {
        **_other_unit(inputs, tables, figures),
        **_power_warnings(inputs, tables, figures),
        **_nameplate_warnings(inputs, figures),
        "e_factor_very_low": (figures.e_factor or 1) < LOWEST_CREDIBLE_E_FACTOR,
        "outside_table": not (
            covers(tables.hydraulic_efficiency, figures.specific_speed)
            and covers(tables.size_factor, inputs.flow_l_s)
        ),
    }
    return tuple(code for code in holds if holds[code])


def design_power_kw(inputs: AuditInput, tables: AuditTables) -> float:
    """Return the hydraulic power at the design point."""
    watts = tables.audit_constants.water.hydraulic_power_w(
        flow_m3_s=inputs.design_flow_l_s / LITRES_PER_M3, head_m=inputs.design_head_m
    )
    return watts / WATTS_PER_KW


def _power_warnings(inputs: AuditInput, tables: AuditTables, figures: Figures) -> dict[str, bool]:
    metered = figures.power_source == "measured"
    estimated = figures.load_ratio is not None
    gap, current_ratio = figures.cross_check_gap or 0, figures.current_ratio or 0
    imbalance_limit = tables.audit_constants.imbalance_limit_pct / PERCENT
    currents_are_the_motors = not (inputs.compensated or inputs.vfd_frequency_hz)
    return {
        "power_meter_needed": figures.electrical_power_kw is None,
        "power_estimate_uncertain": estimated
        and (exceeds(gap, LARGEST_TANNER_GAP) or exceeds(LIGHT_LOAD_CURRENT_RATIO, current_ratio)),
        "power_mismatch": metered and currents_are_the_motors and exceeds(gap, LARGEST_METER_GAP),
        "vfd_estimate": not metered and inputs.vfd_frequency_hz is not None,
        "compensation": not metered and inputs.compensated,
        "current_imbalance": exceeds(figures.current_imbalance or 0, imbalance_limit),
        "overcurrent": exceeds(current_ratio, OVERCURRENT_RATIO),
    }


def _nameplate_warnings(inputs: AuditInput, figures: Figures) -> dict[str, bool]:
    implied_efficiency = inputs.rated_power_kw / figures.rated_input_power_kw
    if inputs.rated_efficiency_pct is None:
        inconsistent = not 0.5 <= implied_efficiency < 1
    else:
        gap = abs(implied_efficiency - inputs.rated_efficiency_pct / PERCENT)
        inconsistent = exceeds(gap, LARGEST_NAMEPLATE_GAP)
    slip = 1 - inputs.rated_speed_rpm * figures.pole_pairs / TWO_POLE_SPEED_RPM
    return {
        "nameplate_inconsistent": inconsistent,
        "speed_unusual": not 0 <= slip <= LARGEST_SLIP,
    }


def _other_unit(inputs: AuditInput, tables: AuditTables, figures: Figures) -> dict[str, bool]:
    """Catch m³/h for l/s (×3.6), bar for m (÷10), W for kW (×1000) and cents for francs."""
    speed = speed_ratio(inputs)
    flow_ratio = inputs.flow_l_s / (inputs.design_flow_l_s * speed)
    head_ratio = figures.head_m / (inputs.design_head_m * speed**2)
    largest_power_kw = max(inputs.rated_power_kw, inputs.measured_power_kw or 0)
    power_suspect = largest_power_kw > 3 * figures.rated_input_power_kw
    design_share = design_power_kw(inputs, tables) / inputs.rated_power_kw
    cheapest, dearest = _CREDIBLE_PRICES_PER_KWH
    price = inputs.price_per_kwh or figures.price_per_kwh
    return {
        "flow_unit_suspect": flow_ratio > 2.2,
        "head_unit_suspect": head_ratio < 0.2,
        "power_unit_suspect": power_suspect,
        "design_unit_suspect": not power_suspect and not 0.12 <= design_share <= 1,
        "price_unit_suspect": price is not None
        and inputs.currency in _CENT_CURRENCIES
        and not cheapest <= price <= dearest,
    }
