"""Readings and their trend in words."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.readings.core.cleaning import Cause, Cleaned, Doubt
from pumpcheck.readings.core.watch import LikelyCause, Status, Trend
from pumpcheck.reports.numbers import day, labelled, percent
from pumpcheck.reports.report import Text, Verdict

COUNTERS: dict[str, Text] = {
    "energy_kwh": gettext_lazy("Electricity meter"),
    "night_kwh": gettext_lazy("Night register"),
    "volume_m3": gettext_lazy("Water meter"),
    "hours_h": gettext_lazy("Hours meter"),
}
LABELS = COUNTERS | {
    "head_m": gettext_lazy("Head"),
    "factor": gettext_lazy("Transformer factor"),
    "restart": gettext_lazy("A counter is lower than before, because"),
    "old_meter_end": gettext_lazy("The old meter’s last value"),
}
RESTARTS: dict[str, Text] = {
    "exchanged": gettext_lazy("The meter was exchanged"),
    "ran_over": gettext_lazy("It ran past its last digit"),
}
STATUSES: dict[Status, Verdict] = {
    "worse": Verdict("warn", gettext_lazy("Getting worse")),
    "better": Verdict("good", gettext_lazy("Has improved")),
    "steady": Verdict("good", gettext_lazy("Steady")),
    "too_few": Verdict("grey", gettext_lazy("Too few readings for a trend")),
}
_DOUBTS: dict[Cause, Text] = {
    "slip": gettext_lazy(
        "This looks like a typing error. The readings before and after it are used instead."
    ),
    "falls": gettext_lazy(
        "It is lower than before: exchanged, run over or mistyped. This interval does not count."
    ),
    "far_off": gettext_lazy("Its kWh/m³ is far from the others. This interval does not count."),
    "incomplete": gettext_lazy("This value is missing, so the reading does not count."),
    "hours": gettext_lazy("These hours are impossible. The kWh and m³ are still used."),
}
_LIKELY_CAUSES: dict[LikelyCause, Text] = {
    "": gettext_lazy("With the operating hours too, the readings would point to a cause."),
    "wear": gettext_lazy(
        "The flow has fallen at about the same power: wear or clogging is likely."
    ),
    "system": gettext_lazy("The head has risen: look at the well, the valves and the main."),
    "motor": gettext_lazy(
        "The power has risen at about the same flow: look at bearings and motor."
    ),
}


def doubt_text(doubt: Doubt) -> str:
    cause = str(_DOUBTS[doubt.cause])
    return labelled(COUNTERS[doubt.counter], cause) if doubt.counter else cause


def gap_texts(cleaned: Cleaned) -> list[str]:
    text = _("There is no reading between {first} and {second}.")
    return [text.format(first=day(first), second=day(second)) for first, second in cleaned.gaps]


def trend_text(trend: Trend) -> str:
    if trend.status == "too_few":
        return _("A trend needs a year of monthly readings, and three more.")
    if trend.status == "steady":
        return _("A cubic metre takes about as much energy as in the first year.")
    values = {"since": day(trend.since), "change": percent(abs(trend.change or 0))}
    if trend.status == "better":
        return _("Since about {since}, a cubic metre takes {change} less energy.").format(**values)
    return _("Since about {since}, a cubic metre takes {change} more energy.").format(**values)


def cause_text(trend: Trend) -> str:
    meter = _("It came as one step, so a meter may be at fault too.")
    return " ".join([str(_LIKELY_CAUSES[trend.likely_cause]), *[meter] * trend.may_be_the_meter])
