"""The reservoir study's codes in words, and its rule and measures as things to do."""

from collections.abc import Iterable, Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.plants.tariff_form import DAYS
from pumpcheck.reports.numbers import clock_time, exact, labelled, month_ranges, with_unit
from pumpcheck.reports.report import Text
from pumpcheck.tools.pump_study import wording as of_a_pump
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import (
    Combination,
    ReservoirResult,
    RuleWindow,
    StationMeasure,
)
from pumpcheck.tools.reservoir.core.station import study_input

CAUSES: dict[str, Text] = {
    "better_pump": gettext_lazy("The better pump runs first"),
    "fewer_together": gettext_lazy("Fewer pumps run together"),
    "cheaper_hours": gettext_lazy("Pumping in cheaper hours"),
    "lower_peak": gettext_lazy("A lower monthly peak"),
    "own_solar": gettext_lazy("More of the roof’s own power"),
}
WARNINGS = {
    "pumps_left_out": gettext_lazy(
        "These pumps are not part of the study: {left_out}. A pump needs an issued coarse check "
        "to take part."
    ),
    "together_unread": gettext_lazy(
        "Read the total flow while two pumps run together. Until then, the study takes the "
        "lowest that it can be."
    ),
    "too_small_to_shift": gettext_lazy(
        "The reservoir is too small to move any pumping into cheaper hours, so no such saving is "
        "claimed."
    ),
    "no_rule": gettext_lazy(
        "No rule was found that keeps the reserve and the concessions with at most 12 starts a "
        "day, so the pumps are only put in order. Check the reserve and the peak day factor."
    ),
    "no_standby": gettext_lazy("With the largest pump out, the others cannot cover a peak day."),
    "other_zone": gettext_lazy(
        "One pump’s head is far above the others’. If it serves another zone, leave it out. If "
        "it stands in a well, give it its own static head."
    ),
    "duties_differ": gettext_lazy(
        "Only pumps with about the same head are taken to stand in for each other. If all fill "
        "one reservoir, enter the static head."
    ),
    "checks_warn": gettext_lazy("Read the warnings in the coarse checks before you act."),
    "curves_uncertain": gettext_lazy(
        "A pump runs outside the range in which its curve is known. Enter its data sheet or a "
        "pump test before you order anything."
    ),
    "sewage_pump": of_a_pump.WARNINGS["sewage_pump"],
}
_STATION_FAULTS = {
    "demand_not_met": gettext_lazy("The pumps could no longer meet the demand."),
    "standby_lost": gettext_lazy("A peak day would no longer be covered with one pump out."),
    "rule_falls_short": gettext_lazy("No rule by clock and level achieves this saving."),
}


def warnings_in_words(given: ReservoirInput, codes: Iterable[str]) -> list[str]:
    return [str(WARNINGS[code]).format(left_out=", ".join(given.left_out)) for code in codes]


def pumps_of(combination: Combination) -> str:
    hertz = combination.frequencies_hz
    return " + ".join(
        f"{name} ({with_unit(exact(hertz[name]), 'Hz')})" if name in hertz else name
        for name in combination.pumps
    )


def times_of(window: RuleWindow, *, is_only: bool) -> str:
    parts = [] if window.days == "all" else [str(DAYS[window.days])]
    if window.from_h is not None and window.to_h is not None:
        parts.append(f"{clock_time(window.from_h)}–{clock_time(window.to_h)}")
    if window.months:
        parts.append(_("months {months}").format(months=month_ranges(_from_a_gap(window.months))))
    return ", ".join(parts) or (_("Always") if is_only else _("At all other times"))


def _from_a_gap(months: Sequence[int]) -> list[int]:
    """So that a winter reads 10–3, and not 1–3, 10–12."""
    gap = next((month for month in range(1, 13) if month not in months), 0)
    return sorted(months, key=lambda month: (month - gap) % 12)


def title_of(measure: StationMeasure) -> str:
    return labelled(measure.pump, of_a_pump.full_title_of(measure))


def instruction(measure: StationMeasure, given: ReservoirInput, result: ReservoirResult) -> str:
    at = [pump.name for pump in given.pumps].index(measure.pump)
    alone = study_input(given, given.pumps[at], given.pumps[at].audit)
    return of_a_pump.instruction(measure, alone, result.pumps[at].check)


def remarks_on(measure: StationMeasure) -> Iterator[str]:
    if measure.reason:
        yield of_a_pump.reason_for(measure)
    if measure.station_fault:
        yield str(_STATION_FAULTS[measure.station_fault])
    if measure.stops_beside:
        text = _("It could no longer deliver beside {pumps}.")
        yield text.format(pumps=", ".join(measure.stops_beside))
    elif measure.feasible and (measure.hours_per_year or 0) < 1:
        yield _("The pump would still not need to run.")
