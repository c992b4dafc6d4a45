"""The pump study's codes in words, and each measure as a thing to order or set."""

import math
from collections.abc import Iterator, Sequence

from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.reports.numbers import exact, fixed, percent, rough, significant
from pumpcheck.reports.report import Text
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput
from pumpcheck.tools.pump_study.core.result import MeasureResult

CHANGES: dict[str, Text] = {
    "open_throttle": gettext_lazy("Open throttle"),
    "trim": gettext_lazy("Trimmed impeller"),
    "converter": gettext_lazy("Variable-speed drive (VFD)"),
    "overhaul": gettext_lazy("Overhaul"),
    "new_motor": gettext_lazy("New motor"),
    "new_pump": gettext_lazy("New pump"),
}

# The parts of core.pump_study.result.EnergySplit, without the lift.
LOSSES: dict[str, Text] = {
    "converter": gettext_lazy("Variable-speed drive (VFD)"),
    "motor": gettext_lazy("Motor"),
    "pump": gettext_lazy("Pump"),
    "throttle": gettext_lazy("Throttle or surplus head"),
    "pipes": gettext_lazy("Pipe friction"),
}

VERDICTS = {
    "recommended": gettext_lazy("A measure pays"),
    "ask_for_offers": gettext_lazy("Ask for offers"),
    "nothing_pays": gettext_lazy("No measure pays"),
}

REASONS = {
    "head_not_reached": gettext_lazy(
        "The pump does not reach the head that the system needs. Ask for a pump with more head."
    ),
    "hours_exceeded": gettext_lazy(
        "It gives {flow} l/s, and would need {hours} hours for the year’s water. Allow more "
        "hours, or ask for a larger pump."
    ),
    "velocity_too_low": gettext_lazy(
        "At {flow} l/s, the main would run at {velocity} m/s. That is below the minimum velocity."
    ),
    "flow_too_low": gettext_lazy(
        "The pump would run at {flow} l/s, below its flow range. Another size of pump is needed."
    ),
    "flow_too_high": gettext_lazy(
        "The pump would run out to {flow} l/s, beyond its flow range. Combine it with a trim, or "
        "ask for less head."
    ),
    "motor_overloaded": gettext_lazy(
        "The pump would take {power} kW at the shaft and overload the motor. Combine it with a "
        "trim or a VFD."
    ),
    "efficiency_impossible": gettext_lazy(
        "These values imply a pump efficiency over 95 %. Check the curve and the stated efficiency."
    ),
    "motor_oversized": gettext_lazy(
        "The motor is oversized: below half load its efficiency is unknown. Ask a supplier for a "
        "smaller one."
    ),
    "no_throttle": gettext_lazy(
        "The coarse check has no throttle. If there is one, enter its loss there."
    ),
    "only_for_volume": gettext_lazy(
        "Where the demand sets the flow, an open throttle changes nothing."
    ),
    "metered_power_needed": gettext_lazy(
        "An estimated power is too uncertain to show wear. Meter the power in a new coarse check."
    ),
    "data_sheet_needed": gettext_lazy(
        "The wear is unknown. Enter the data sheet’s curve, or the efficiency after the overhaul."
    ),
    "no_reference": gettext_lazy("Our tables have no reference for such a pump. Enter an offer."),
}

WARNINGS = {
    "audit_doubtful": gettext_lazy(
        "The coarse check has warnings about its inputs. Resolve them first: every figure here is "
        "based on it."
    ),
    "outside_shape": gettext_lazy(
        "The pump runs outside 50 to 130 % of its design flow, where the typical curve does not "
        "hold. Enter its data sheet before you order."
    ),
    "outside_curve": gettext_lazy(
        "The pump runs outside the data sheet’s points, so its curve is extended. Add a point "
        "there."
    ),
    "curve_unusual": gettext_lazy(
        "The pump gives {head_factor} of the data sheet’s head for {power_factor} of its power. "
        "That is unusual for wear: check that the curve is for this impeller."
    ),
    "shape_not_radial": gettext_lazy(
        "At a specific speed of {specific_speed} the impeller is mixed-flow or axial, and the "
        "typical radial curve does not fit it. Enter its data sheet."
    ),
    "sewage_pump": gettext_lazy(
        "This study is for clean water. With sewage, check the free passage after a trim, and "
        "that the rising main stays clear."
    ),
    "duty_hours_differ": gettext_lazy(
        "The flows’ hours add up to {duty_hours}, and the coarse check has {hours}. Check which "
        "is right."
    ),
}
MEASURE_WARNINGS = {
    "outside_range": gettext_lazy(
        "{measure}: some of the flows lie outside the pump’s range. Ask the supplier whether it "
        "may run there."
    ),
}


def _joined(changes: Sequence[str]) -> str:
    return " + ".join(str(CHANGES[change]) for change in changes)


changes_in_words = lazy(_joined, str)


def title_of(measure: MeasureResult) -> str:
    """A measure that nobody has named carries a key."""
    key = measure.name.rstrip("′")
    if measure.is_offer and key.startswith("offer_"):
        return _("Offer {number}").format(number=key.removeprefix("offer_"))
    if key == "+".join(measure.changes):
        is_a_setting = key == "converter" and measure.investment == 0
        title = _("New VFD setting") if is_a_setting else _joined(measure.changes)
        return title + measure.name.removeprefix(key)
    return measure.name


def full_title_of(measure: MeasureResult) -> str:
    """Away from its study, an offer's name alone would not say what it is."""
    return f"{CHANGES['new_pump']} ({title_of(measure)})" if measure.is_offer else title_of(measure)


def reason_for(measure: MeasureResult) -> str:
    return str(REASONS[measure.reason or ""]).format(
        flow=significant(measure.flow_l_s),
        hours=rough(measure.hours_per_year),
        velocity=fixed(measure.velocity_m_s, 2),
        power=significant(measure.shaft_power_kw),
    )


def setting_of(measure: MeasureResult, given: PumpStudyInput, check: AuditResult) -> str:
    """The trim and the frequency, in short."""
    parts = [_diameter(measure, given)] if measure.diameter_ratio else []
    if measure.speed:
        parts.append(f"{_frequencies(measure, check)}\u00a0Hz")
    return ", ".join(parts)


def instruction(measure: MeasureResult, given: PumpStudyInput, check: AuditResult) -> str:
    return " ".join(_instructions(measure, given, check))


def _instructions(
    measure: MeasureResult, given: PumpStudyInput, check: AuditResult
) -> Iterator[str]:
    assert measure.running is not None
    changes, motor = measure.changes, percent(measure.running.motor_efficiency, 1)
    if "new_pump" in changes:
        flow_l_s = measure.flow_l_s or 0
        efficiency = measure.running.curve.efficiency(flow_l_s, measure.speed or 1)
        yield _(
            "Fit a pump for {flow} l/s at {head} m with an efficiency of at least {efficiency}, "
            "and a motor efficiency of {motor} at {power} kW on the shaft."
        ).format(
            flow=significant(flow_l_s),
            head=significant(measure.head_m),
            efficiency=percent(float(efficiency), 1),
            motor=motor,
            power=significant(measure.shaft_power_kw),
        )
    if "overhaul" in changes:
        yield _("Have the pump overhauled.")
    if "new_motor" in changes:
        yield _("Fit a motor with an efficiency of at least {efficiency}.").format(efficiency=motor)
    if "trim" in changes:
        yield _("Have the impeller trimmed to {diameter}.").format(
            diameter=_diameter(measure, given)
        )
    if "converter" in changes and given.audit.vfd_frequency_hz is None:
        yield _("Fit a variable-speed drive (VFD).")
    if measure.speed and given.service == "flow":
        yield _("Let the VFD follow the system’s head, at {hertz} Hz.").format(
            hertz=_frequencies(measure, check)
        )
    elif measure.speed and {"converter", "new_pump"} & set(changes):
        yield _("Set the VFD to {hertz} Hz.").format(hertz=_frequencies(measure, check))
    opens = {"open_throttle", "trim", "converter", "new_pump"} & set(changes)
    if opens and given.audit.throttle_loss_m and given.service == "volume":
        yield _("Open the throttle fully, and watch the motor’s current.")


def _diameter(measure: MeasureResult, given: PumpStudyInput) -> str:
    ratio = measure.diameter_ratio or 1
    if given.impeller_diameter_mm and "new_pump" not in measure.changes:
        # Rounded up: what is turned off cannot be put back.
        return f"{exact(math.ceil(round(ratio * given.impeller_diameter_mm, 3)))}\u00a0mm"
    return percent(math.ceil(round(ratio * 1000, 3)) / 1000, 1)


def _frequencies(measure: MeasureResult, check: AuditResult) -> str:
    assert measure.running is not None
    hertz = sorted(duty.speed * check.rated_frequency_hz for duty in measure.running.duties)
    return "–".join(dict.fromkeys((fixed(hertz[0], 1), fixed(hertz[-1], 1))))
