"""The words for each code of the core."""

from collections.abc import Iterable
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from pumpcheck.reports.numbers import exact, fixed, moment
from pumpcheck.studies.form_parts import PART_LOAD_OFF
from pumpcheck.tools.lift_station.core.capacity import Mismatch
from pumpcheck.tools.lift_station.core.result import Scenario, StationResult

SCENARIOS = {
    "logged": _("As logged"),
    "two_point": _("On and off"),
    "flexible": _("Optimum"),
    "fixed_level": _("Optimum at a fixed level"),
    "fixed_speed": _("Optimum without VFDs"),
    "rule": _("PLC rule"),
}
LIMITS = {
    "level_too_high": _("highest level"),
    "level_too_low": _("lowest level"),
    "level_change": _("change of level"),
    "end_level": _("level at the end"),
    "flow_range": _("a pump’s flow range"),
    "speed_range": _("a pump’s speed range"),
    "max_running": _("pumps running"),
    "starts_per_hour": _("starts an hour"),
    "max_run": _("longest run"),
    "max_idle": _("longest standstill"),
    "rule_limits": _("the rule’s limits, for which the range of levels is too narrow"),
    "starts_under_noise": _("too many starts"),
    "storm_reserve": _("storm reserve"),
}
TRIALS = {
    "tuned_days": _("Days it was tuned on"),
    "noise": _("With 1 cm of sensor noise"),
    "more_inflow": _("With 20 % more inflow"),
    "other_days": _("Days it was not tuned on"),
}
MISMATCHES = {
    "curves_do_not_meet": _(
        "At a level of {level} m, the curve of pump type {number} does not meet the system’s. "
        "Check the static head and the curve."
    ),
    "outside_flow_range": _(
        "At full speed and a level of {level} m, pump type {number} would deliver {flow} l/s, "
        "outside its range of {low} to {high} l/s. Nothing is planned there. Check the curves and "
        "the pipes."
    ),
}
WARNINGS = {
    "inflow_exceeds_capacity": _(
        "The inflow is above the station’s capacity of {capacity} l/s, first on {overload_start}, "
        "with up to {peak} l/s and {excess} m³ too much."
    ),
    "no_baseline": _("Today’s operation cannot be modelled, so no saving is given."),
    "poor_fit": _(
        "The model differs from the logged flow by {error} l/s on a mean of {mean} l/s. The "
        "saving is at least that uncertain. Check curves, pipes and sensors, or calibrate."
    ),
    "power_mismatch": _(
        "The model needs {model} kWh/m³ for the logged operation, and the meter shows {metered}. "
        "Check the power curve and the motor’s efficiency, or calibrate."
    ),
    "cannot_calibrate": _(
        "Not calibrated: that needs the level, the pumped flow and each pump’s state."
    ),
    "efficiency_over_100": _(
        "The log gives a pump an efficiency over 100 %. Check its units and the pipes."
    ),
    "baseline_assumed": _(
        "The log does not show the pumps. Today is taken to be on and off at full speed."
    ),
    "scaled_from_short_log": _(
        "The year is scaled up from {hours} hours of log, which may not be typical."
    ),
    "log_has_gaps": _("The log has gaps of {gap} hours in all, which were left out."),
    "part_load_losses_off": PART_LOAD_OFF,
    "inflow_derived": _("The inflow is worked out from level and pumped flow."),
    "volume_mismatch": _(
        "For the logged running times, the model misses the water that was lifted by {miss}. "
        "Check curves, pipes and the sump’s size."
    ),
    "more_inflow_capped": _(
        "No control could lift 20 % more inflow at the peaks. For that test they were cut to the "
        "station’s capacity."
    ),
    "motor_efficiency_assumed": _(
        "The motor efficiency is taken as 100 %. That is right only if the curves give electrical "
        "power. Otherwise the real energy is higher."
    ),
}
# These stand under what was assumed, not among the warnings.
ASSUMPTIONS = {
    "baseline_assumed",
    "scaled_from_short_log",
    "part_load_losses_off",
    "inflow_derived",
    "motor_efficiency_assumed",
}


def clock(text: str) -> str:
    return moment(datetime.fromisoformat(text))


def pump_names(result: StationResult) -> list[str]:
    """A bare number gets a letter, so that it cannot be taken for a count."""
    names = (pump.name or str(number) for number, pump in enumerate(result.log.pumps, start=1))
    return [f"P{name}" if name.isdecimal() else name for name in names]


def month_text(month: str) -> str:
    year, number = month.split("-")
    return f"{number}/{year}"


def mismatch_texts(mismatches: Iterable[Mismatch]) -> list[str]:
    return [
        MISMATCHES[mismatch.code].format(
            number=mismatch.pump_type,
            level=fixed(mismatch.level_m, 2),
            flow=exact(mismatch.flow_l_s, 3),
            low=exact(mismatch.min_flow_l_s, 3),
            high=exact(mismatch.max_flow_l_s, 3),
        )
        for mismatch in mismatches
    ]


def broken_text(scenario: Scenario) -> str:
    return "; ".join(
        f"{LIMITS[limit]} ({clock(time)})" for limit, time in scenario.broken_limits.items()
    )
