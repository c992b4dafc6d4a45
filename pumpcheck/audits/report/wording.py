"""The words for each code of the core. `{name}` stands for a value of `placeholders`."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.core.audit.warnings import design_power_kw
from pumpcheck.core.units import PERCENT
from pumpcheck.reports.numbers import apart_from, exact, fixed, percent, significant, with_unit
from pumpcheck.reports.report import Verdict

VERDICTS = {
    "ok": Verdict("good", _("No fine check needed")),
    "fine_check": Verdict("warn", _("Fine check recommended")),
    "check_inputs": Verdict("bad", _("Check the inputs")),
}

REASONS = {
    "potential": _(
        "The optimisation potential of {potential} is above the limit of {potential_limit}."
    ),
    "head_deviation": _(
        "The head of {head} is {head_deviation} off the design head of {design_head}. "
        "The limit is {deviation_limit}."
    ),
    "flow_deviation": _(
        "The flow of {flow} is {flow_deviation} off the design flow of {design_flow}. "
        "The limit is {deviation_limit}."
    ),
    "large_motor": _(
        "The motor is rated at {rated_power}. Above {large_motor}, even a small gain pays."
    ),
    "renewal": _("Motor, pump or system is due for renewal."),
    "maintenance": _("The upkeep of motor, pump or system costs a lot."),
    "network_changed": _("The network has changed since the pump was chosen."),
}

WARNINGS = {
    "flow_unit_suspect": _(
        "The flow of {flow} is far above the design flow of {design_flow}. "
        "Was it read in m³/h or l/min?"
    ),
    "head_unit_suspect": _(
        "The head of {head} is far below the design head of {design_head}. "
        "Was it read in bar? 1 bar is 10.2 m."
    ),
    "power_unit_suspect": _(
        "A power of {largest_power} is far more than the {rated_input} that the motor’s "
        "voltage and current allow. Was it read in W?"
    ),
    "design_unit_suspect": _(
        "Design flow and head amount to {design_power}, which does not fit a motor of "
        "{rated_power}. Check for m³/h in place of l/s, and bar in place of m."
    ),
    "price_unit_suspect": _(
        "A price of {price} is hard to believe. Check the price or the yearly cost, and the hours."
    ),
    "power_meter_needed": _(
        "The power cannot be estimated for a motor of {rated_power} at {current_ratio} of its "
        "rated current. Measure it with a power meter."
    ),
    "power_estimate_uncertain": _(
        "The power estimate is uncertain at {current_ratio} of the rated current: Tanner’s "
        "approximation gives {power}, the cross-check {cross_check}. Measure it with a power meter."
    ),
    "power_mismatch": _(
        "The meter shows {power}, but the currents point to about {cross_check}. "
        "Check the meter’s clamps and transformer ratio."
    ),
    "vfd_estimate": _(
        "Behind a frequency converter the power is only scaled to {frequency}, and the currents "
        "must be those at the motor. A power meter on the mains side is more reliable."
    ),
    "compensation": _(
        "Reactive power is compensated. The estimate holds only if the currents were taken "
        "between the capacitors and the motor."
    ),
    "current_imbalance": _(
        "The phase currents are {imbalance} out of balance; the limit is {imbalance_limit}. "
        "Have supply, contacts and windings checked."
    ),
    "overcurrent": _(
        "The motor draws {current_ratio} of its rated current. Either it is overloaded, or the "
        "rated current belongs to the other connection (star or delta)."
    ),
    "nameplate_inconsistent": _(
        "The motor’s nameplate does not add up: {rated_power} out of {rated_input} would be an "
        "efficiency of {implied_efficiency}. Check power, voltage, current, cos φ and efficiency."
    ),
    "speed_unusual": _(
        "A rated speed of {rated_speed} is unusual for a 50 Hz motor, which the method assumes. "
        "Check the nameplate."
    ),
    "e_factor_very_low": _(
        "An E-factor of {e_factor} is very low. Check flow, head and power before acting on it."
    ),
    "outside_table": _(
        "The specific speed of {specific_speed} or the flow of {flow} lies outside the tables. "
        "Their end value was used, so the best efficiency is uncertain. Check the number of stages."
    ),
}

LIKELY_CAUSES = {
    "excellent_pump": _(
        "It may simply be an excellent pump: up to about 1.05, tables and measurements allow that."
    ),
    "current_before_capacitors": _(
        "The mean current of {mean_current} may have been taken before the capacitors, where it "
        "is lower."
    ),
    "current_before_converter": _(
        "The mean current of {mean_current} may have been taken before the converter, where it "
        "is lower."
    ),
    "flow_too_high": _(
        "The flow of {flow} may be too high, as with a second pump running or another unit. "
        "The design flow is {design_flow}; about {possible_flow} is the most this power can give."
    ),
    "head_too_high": _(
        "The head of {head} may be too high, as when the suction pressure is not subtracted. "
        "The design head is {design_head}; about {possible_head} is the most this power can give."
    ),
    "power_too_low": _(
        "The power of {power} may be too low, as with a wrong rated current or clamp range. "
        "This duty needs at least {needed_power}."
    ),
}

NARROW_THE_BAND = {
    "power_estimated": _("A power meter would narrow it most."),
    "power": _("A more exact power meter would narrow it most."),
    "flow": _("A more exact flow measurement would narrow it most."),
    "head": _("A more exact head measurement would narrow it most."),
}


def placeholders(given: AuditInput, result: AuditResult, tables: AuditTables) -> dict[str, str]:
    constants = tables.audit_constants
    e_factor = result.e_factor or 1

    def over(share: float | None, limit_pct: float) -> str:
        return with_unit(apart_from(abs(share or 0) * PERCENT, limit_pct, 0), "%")

    def about(value: float | None, unit: str) -> str:
        return with_unit(significant(value), unit)

    def stated(value: float | None, unit: str) -> str:
        return with_unit(exact(value, 4), unit, given.currency)

    return {
        "potential": over(result.potential, constants.potential_limit_pct),
        "potential_limit": stated(constants.potential_limit_pct, "%"),
        "head_deviation": over(result.head_deviation, constants.deviation_limit_pct),
        "flow_deviation": over(result.flow_deviation, constants.deviation_limit_pct),
        "deviation_limit": stated(constants.deviation_limit_pct, "%"),
        "imbalance": over(result.current_imbalance, constants.imbalance_limit_pct),
        "imbalance_limit": stated(constants.imbalance_limit_pct, "%"),
        "large_motor": stated(constants.large_motor_kw, "kW"),
        "flow": stated(given.flow_l_s, "l/s"),
        "head": stated(result.head_m, "m"),
        "design_flow": stated(given.design_flow_l_s, "l/s"),
        "design_head": stated(given.design_head_m, "m"),
        "design_power": about(design_power_kw(given, tables), "kW"),
        "rated_power": stated(given.rated_power_kw, "kW"),
        "rated_speed": stated(given.rated_speed_rpm, "rpm"),
        "rated_input": about(result.rated_input_power_kw, "kW"),
        "implied_efficiency": percent(given.rated_power_kw / result.rated_input_power_kw),
        "largest_power": stated(max(given.rated_power_kw, given.measured_power_kw or 0), "kW"),
        "price": stated(given.price_per_kwh or result.price_per_kwh, "¤/kWh"),
        "frequency": stated(given.vfd_frequency_hz, "Hz"),
        "mean_current": about(result.mean_current_a, "A"),
        "current_ratio": percent(result.current_ratio),
        "power": about(result.electrical_power_kw, "kW"),
        "cross_check": about(result.cross_check_power_kw, "kW"),
        "specific_speed": significant(result.specific_speed),
        "e_factor": fixed(result.e_factor, 2),
        "possible_flow": about(given.flow_l_s / e_factor, "l/s"),
        "possible_head": about(result.head_m / e_factor, "m"),
        "needed_power": about(result.hydraulic_power_kw / result.best_efficiency, "kW"),
    }
