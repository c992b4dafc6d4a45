"""The words for each code of the core."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.units import MM_PER_M
from pumpcheck.reports.numbers import fixed, rough
from pumpcheck.studies.form_parts import PART_LOAD_OFF
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.core.transport import LONGEST_SERIES_DAYS

VARIANTS = {
    "as_given": _("As given"),
    "weak_erosion": _("A quarter of the erosion"),
    "fast_settling": _("Five times the settling"),
    "sticky_bed": _("Three times the critical shear"),
    "all_together": _("All three together"),
}
FLOW_SOURCES = {
    "log": _("Under the flow from the file."),
    "cycle": _("Under the given cycle of flows."),
    "recommendation": _("Under the recommended operation, spread evenly over the day."),
}
# Why a survey has no height, or a point no flow, in a table's cell.
SHORT_CAUSES = {
    "too_few_points": _("too few points"),
    "one_flow": _("all at one flow"),
    "below_clean_pipe": _("below a clean pipe"),
    "beyond_any_bed": _("beyond any bed"),
    "too_scattered": _("too scattered"),
    "power_too_flat": _("power too flat"),
    "power_ambiguous": _("two flows fit"),
    "power_off_curve": _("off the curve"),
    "flow_off_curve": _("off the curve"),
}
WARNINGS = {
    "too_few_points": _(
        "The sediment’s height cannot be known from fewer than three usable points. Measure five "
        "or more, from the lowest frequency to the highest."
    ),
    "one_flow": _(
        "All points lie at about one flow, so friction cannot be told from the static head. "
        "Measure at other frequencies too."
    ),
    "below_clean_pipe": _(
        "The heads rise less with the flow than those of a clean pipe, so no height can be given. "
        "Check length, diameter, roughness, the flow’s unit and the gauge."
    ),
    "beyond_any_bed": _(
        "No bed explains losses this high. Look for a throttled valve or trapped air, and check "
        "the diameter and the flow’s unit."
    ),
    "too_scattered": _(
        "The points scatter too much to give a height. Measure more of them, over a wider range "
        "of flow, and at one level in the sump."
    ),
    "power_too_flat": _(
        "Points were left out, since the power hardly changes with the flow there. Use a flow "
        "meter."
    ),
    "power_ambiguous": _(
        "Points were left out, since two flows fit their power. Use a flow meter."
    ),
    "power_off_curve": _(
        "Points were left out, since no flow fits their power. Check the power curve and the "
        "motor’s efficiency."
    ),
    "flow_off_curve": _(
        "Points were left out, since their flow lies beyond the pump’s curve. Use a gauge."
    ),
    "sediment_rising": _("The bed has risen by more than the surveys scatter."),
    "flow_not_calibrated": _(
        "Flow from power is not calibrated. It tends to read 7 to 8 % low, which looks like a bed "
        "of about a tenth of the diameter. Meter the flow at one point."
    ),
    "static_head_differs": _(
        "The survey gives a static head of {static} m, which is not the one entered. Check both."
    ),
    "static_head_unknown": _(
        "The best frequency needs the static head. Enter it, or add a survey."
    ),
    "no_operating_point": _(
        "At no allowed speed does the pump meet the main within its flow range. Check the curves "
        "and the static head."
    ),
    "volume_beyond_pump": _(
        "One pump cannot move the yearly volume, even at full speed. Check the volume."
    ),
    "never_safe": _("Even at its highest usable speed the pump does not sweep the main."),
    "rated_outside_range": _(
        "At rated speed the pump runs outside its flow range, where its curves do not hold. No "
        "saving is given."
    ),
    "today_outside_range": _(
        "At today’s frequency the pump would not deliver, or run outside its flow range. No "
        "saving is given. Check the frequency, the curves and the static head."
    ),
    "volume_beyond_today": _(
        "At today’s frequency the pump could not move the yearly volume. No saving is given. "
        "Check both."
    ),
    "motor_efficiency_assumed": _(
        "The motor’s efficiency is taken as 100 %. That is right only if the curves give "
        "electrical power. If they give shaft power, enter it from the nameplate."
    ),
    "flow_log_too_coarse": _(
        "The log has one flow every 15 minutes or less often. Such means hide how hard short runs "
        "sweep the main, so they cannot tell whether the deposit grows. Export a value a minute."
    ),
    "long_running": _(
        "The pump would run {hours} hours a year. Peaks of inflow will need a higher frequency, "
        "so the saving is an upper bound."
    ),
    "run_up_not_counted": _("The run-up is not counted: that needs the yearly volume."),
    "bed_not_counted": _(
        "The frequencies hold for the clean main. With today’s bed, the pump delivers less."
    ),
    "speed_range_assumed": _(
        "The pump is taken to run down to half its rated speed. Ask its maker."
    ),
    "part_load_losses_off": PART_LOAD_OFF,
    "no_flow": _("The flow series has no flow at all, so no deposit was simulated."),
    "flow_too_fast": _(
        "The flow series means over 10 m/s in this main, so no deposit was simulated. Check its "
        "unit."
    ),
    "flow_series_cut": _("Only the first {days} days of the flow series were simulated."),
}


def millimetres(metres: float | None) -> str:
    return fixed(None if metres is None else metres * MM_PER_M)


def frequency_to_set(result: RisingMainResult) -> str:
    """In a converter's tenths of a hertz, and never rounded down to where the main silts up."""
    way = result.recommendation
    if way is None or way.flush:
        return fixed(result.recommended_frequency_hz, 1)
    return fixed(max(way.duty.frequency_hz, result.safe_frequency_hz or 0), 1)


def warnings(result: RisingMainResult) -> list[str]:
    values = {
        "static": fixed(result.static_head_m, 1),
        "hours": rough(result.recommendation.hours_per_year if result.recommendation else None),
        "days": LONGEST_SERIES_DAYS,
    }
    return [WARNINGS[code].format(**values) for code in result.warnings if code in WARNINGS]
