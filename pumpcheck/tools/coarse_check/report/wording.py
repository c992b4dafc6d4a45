"""The words for each code of the core. `{name}` stands for a value of `placeholders`."""

from collections.abc import Iterable

from pumpcheck.core.units import PERCENT
from pumpcheck.intake.typed_units import AS_DECLARED, TypedUnit, TypedUnits
from pumpcheck.reports.numbers import (
    apart_from,
    exact,
    fixed,
    money,
    percent,
    significant,
    with_unit,
)
from pumpcheck.reports.quick_gettext import gettext_lazy as _
from pumpcheck.reports.report import Verdict
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.core.warnings import design_power_kw

VERDICTS = {
    "ok": Verdict("good", _("No fine check needed")),
    "fine_check": Verdict("warn", _("Fine check recommended")),
    "check_inputs": Verdict("bad", _("Check the inputs")),
    "not_judged": Verdict("grey", _("Efficiency not judged")),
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
    "large_metered_motor": _(
        "The motor draws {power}. Above {large_motor}, even a small gain pays."
    ),
    "throttled": _(
        "A throttle takes {throttled_share} of the head. The limit is {throttle_limit}."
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
        "The head of {head} is far from the design head of {design_head}. "
        "Check the unit: 1 bar is 10.2 m, and 1 m is 3.28 ft."
    ),
    "power_unit_suspect": _(
        "A power of {largest_power} is far more than the {plate_power} that the motor’s "
        "nameplate allows. Was it read in W?"
    ),
    "design_unit_suspect": _(
        "Design flow and head amount to {design_power}, which does not fit a motor of "
        "{rated_power}. Check for m³/h in place of l/s, and bar in place of m."
    ),
    "price_unit_suspect": _(
        "A price of {price} is hard to believe. Check the price or the yearly cost, and the hours."
    ),
    "power_meter_needed": _(
        "A power meter is needed. At {current_ratio} of its rated current, the current of this "
        "motor does not tell its power."
    ),
    "power_meter_needed_for_motor": _(
        "A power meter is needed: the currents of a magnet or single-phase motor do not tell its "
        "power."
    ),
    "tanner_unconfirmed": _(
        "Tanner’s {tanner} is used by the admin’s choice, but the motor model gives "
        "{cross_check}. The saving may be off by more than its stated uncertainty. Measure the "
        "power with a meter."
    ),
    "flow_test_uncertain": _(
        "The flow from this test is uncertain by {flow_uncertainty}. Let the test run longer, and "
        "stop any other flow."
    ),
    "power_test_uncertain": _(
        "The power from this test is uncertain by {power_uncertainty}. Let the test run longer."
    ),
    "power_estimate_uncertain": _(
        "At {current_ratio} of the rated current, the estimate of {power} may be off by "
        "{power_uncertainty} or more. Measure it with a power meter."
    ),
    "power_mismatch": _(
        "The meter shows {power}, but the currents point to about {cross_check}. "
        "Check the meter’s clamps and transformer ratio."
    ),
    "vfd_estimate": _(
        "Behind a VFD the power is only scaled to {frequency}, and the currents must be those at "
        "the motor. A power meter on the mains side is more reliable."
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
        "A rated speed of {rated_speed} is unusual for an induction motor of {rated_frequency}. "
        "Check the speed and the rated frequency on the nameplate."
    ),
    "frequency_suspect": _(
        "The VFD’s {frequency} is far above the rated frequency of {rated_frequency}. Check both, "
        "and that the display shows Hz and not per cent."
    ),
    "stages_suspect": _(
        "A head of {stage_head} for each stage is unusual. Check the number of stages: with too "
        "few, a worn pump passes."
    ),
    "design_point_unknown": _(
        "The design point is unknown, so the check cannot tell whether the pump suits its duty, "
        "nor notice a flow or head in the wrong unit."
    ),
    "no_reference": _(
        "A vortex or cutter pump gives up efficiency for free passage, and we have no reference "
        "for it. The E-factor compares it with a channel impeller. No saving is given."
    ),
    "below_tables": _(
        "Our tables have no reference for a pump with a flow of {flow} and a specific speed of "
        "{specific_speed}. The E-factor understates it, and no saving is given. Check the number "
        "of stages."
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
        "The mean current of {mean_current} may have been taken before the VFD, where it is lower."
    ),
    "transformer_left_out": _(
        "The kWh meter may work through transformers whose factor is missing."
    ),
    "flow_too_high_no_design": _(
        "The flow of {flow} may be too high, as with a second pump running or another unit. "
        "About {possible_flow} is the most this power can give."
    ),
    "head_too_high_no_design": _(
        "The head of {head} may be too high, as when the suction pressure is not subtracted. "
        "About {possible_head} is the most this power can give."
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

# What the engineer vouches for by confirming a doubt.
CONFIRMED = {
    "flow_unit_suspect": _("The flow is {flow}, though the design flow is {design_flow}."),
    "head_unit_suspect": _("The head is {head}, though the design head is {design_head}."),
    "power_unit_suspect": _(
        "The power is {largest_power}, though the nameplate allows {plate_power}."
    ),
    "design_unit_suspect": _(
        "The design point amounts to {design_power}, with a motor of {rated_power}."
    ),
    "price_unit_suspect": _("Electricity costs {price}."),
    "frequency_suspect": _("The motor of {rated_frequency} runs at {frequency}."),
    "stages_suspect": _("One stage gives a head of {stage_head}."),
    "power_mismatch": _("The metered {power} is right, though the currents give {cross_check}."),
    "e_factor_very_low": _("Flow, head and power are right, though they give E = {e_factor}."),
    "compensation": _("The currents were taken between the capacitors and the motor."),
    "current_imbalance": _(
        "The currents are {imbalance} out of balance. Have supply, contacts and windings checked."
    ),
}

COMPARISONS = {
    "last_check": _(
        "A cubic metre now takes {now} kWh, up from {other} kWh on {date}. That rise is larger "
        "than the measuring uncertainty."
    ),
    "like_pump": _(
        "{pump} has a similar duty and takes {other} kWh per cubic metre, while this pump takes "
        "{now} kWh."
    ),
}
NEXT_STEPS = {
    "at_renewal": _(
        "With less than {least_saving} a year at stake, a fine check will not pay. Choose a better "
        "pump at the next renewal."
    ),
    "has_risen": _(
        "Find out why the pump needs more energy than at its last check: look for wear, a partly "
        "closed valve or a changed water level."
    ),
    "like_pump": _("Let {pump} run first where you can, and find out why this pump needs more."),
    "clogging": _("Look for clogging first."),
}

NARROW_THE_BAND = {
    "power_estimated": _("A power meter would reduce the uncertainty most."),
    "power": _("A more exact power meter would reduce the uncertainty most."),
    "flow": _("A more exact flow measurement would reduce the uncertainty most."),
    "head": _("A more exact head measurement would reduce the uncertainty most."),
}


def fitted(codes: Iterable[str], given: AuditInput) -> list[str]:
    """Swap a code for its variant, where its usual text names what this pump does not have."""
    variants = {
        "power_meter_needed": ""
        if given.currents_tell_the_power
        else "power_meter_needed_for_motor",
        "no_reference": "" if given.pump_type == "vortex" else "below_tables",
        "large_motor": "" if given.rated_power_kw else "large_metered_motor",
        "flow_too_high": "" if given.design_flow_l_s else "flow_too_high_no_design",
        "head_too_high": "" if given.design_head_m else "head_too_high_no_design",
    }
    return [variants.get(code) or code for code in codes]


def confirmations(
    given: AuditInput, result: AuditResult, tables: AuditTables, units: TypedUnits = AS_DECLARED
) -> list[str]:
    values = placeholders(given, result, tables, units) if result.confirmed else {}
    return [str(CONFIRMED[code]).format(**values) for code in result.confirmed]


def placeholders(
    given: AuditInput, result: AuditResult, tables: AuditTables, units: TypedUnits = AS_DECLARED
) -> dict[str, str]:
    constants = tables.audit_constants
    excess = (result.e_factor or 1) / result.attainable_e_factor
    rated_kw, rated_input_kw = given.rated_power_kw or 0, result.rated_input_power_kw
    metered_kw = result.electrical_power_kw if result.power_source == "measured" else None
    flow_unit, head_unit = (
        units.get("flow_l_s", TypedUnit("l/s")),
        units.get("head_m", TypedUnit("m")),
    )

    def as_typed(name: str, value: float | None, unit: str) -> str:
        return units.get(name, TypedUnit(unit)).write(value, 4, given.currency)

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
        "throttled_share": over(
            (given.throttle_loss_m or 0) / result.head_m, constants.throttle_limit_pct
        ),
        "least_saving": money(constants.least_saving_for_study, given.currency),
        "throttle_limit": stated(constants.throttle_limit_pct, "%"),
        "flow": flow_unit.write(result.flow_l_s, 4),
        "head": head_unit.write(result.head_m, 4),
        "stage_head": about(result.head_m / given.stage_count, "m"),
        "design_flow": _at_speed(flow_unit, given.design_flow_l_s, result.speed_ratio),
        "design_head": _at_speed(head_unit, given.design_head_m, result.speed_ratio**2),
        "design_power": about(design_power_kw(given, tables), "kW"),
        "rated_power": as_typed("rated_power_kw", given.rated_power_kw, "kW"),
        "rated_speed": stated(given.rated_speed_rpm, "rpm"),
        "rated_input": about(result.rated_input_power_kw, "kW"),
        "implied_efficiency": percent(rated_input_kw and rated_kw / rated_input_kw),
        "plate_power": about(rated_input_kw or rated_kw, "kW"),
        "rated_frequency": stated(result.rated_frequency_hz, "Hz"),
        "converter": percent(result.converter_efficiency),
        "largest_power": stated(max(rated_kw, metered_kw or 0), "kW"),
        "price": as_typed("price_per_kwh", given.price_per_kwh or result.price_per_kwh, "¤/kWh"),
        "frequency": stated(given.vfd_frequency_hz, "Hz"),
        "mean_current": about(result.mean_current_a, "A"),
        "current_ratio": percent(result.current_ratio),
        "power": about(result.electrical_power_kw, "kW"),
        "power_uncertainty": percent(result.power_uncertainty),
        "flow_uncertainty": percent(result.flow_uncertainty),
        "tanner": about(result.tanner_power_kw, "kW"),
        "cross_check": about(result.cross_check_power_kw, "kW"),
        "specific_speed": significant(result.specific_speed),
        "e_factor": fixed(result.e_factor, 2),
        "possible_flow": about(result.flow_l_s / excess / flow_unit.size, flow_unit.name),
        "possible_head": about(result.head_m / excess / head_unit.size, head_unit.name),
        "needed_power": about(
            result.hydraulic_power_kw / result.best_efficiency / result.attainable_e_factor, "kW"
        ),
    }


def _at_speed(unit: TypedUnit, design: float | None, affinity: float) -> str:
    """The design point moves with the speed, and a text must say when it has."""
    if design is None or affinity == 1:
        return unit.write(design, 4)
    return str(_("{value} at this speed")).format(value=unit.write(design * affinity, 3))
