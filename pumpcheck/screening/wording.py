"""An alert and an estimate in words."""

from django.urls import reverse
from django.utils.translation import gettext as _

from pumpcheck.readings.core.watch import Trend
from pumpcheck.readings.wording import cause_text, trend_text
from pumpcheck.reports.numbers import band, fixed, money, rough, with_unit
from pumpcheck.screening.screened import Screened


def amount_a_year(plant: Screened, kwh: float | None) -> str:
    cost = plant.priced(kwh)
    return with_unit(rough(kwh), "kWh") if cost is None else money(cost, plant.currency)


def alert_text(plant: Screened, trend: Trend) -> str:
    sentences = [trend_text(trend), cause_text(trend)]
    if extra_kwh := plant.extra_kwh_a(trend):
        text = _("That costs about {amount} a year.")
        sentences.insert(1, text.format(amount=amount_a_year(plant, extra_kwh)))
    return " ".join(sentences)


def e_factor_band(plant: Screened) -> str:
    found = plant.estimate
    if found.e_factor is None:
        return ""
    low, high = (fixed(found.e_factor * (1 + sign * found.band), 2) for sign in (-1, 1))
    return band(low, high)


def stake_text(plant: Screened) -> str:
    return _("About {amount} a year is at stake, at an estimated E-factor of {e_factor}.").format(
        amount=amount_a_year(plant, plant.estimate.saving_kwh_a),
        e_factor=fixed(plant.estimate.e_factor, 2),
    )


def why_no_estimate(plant: Screened) -> str:
    if plant.year is None:
        return _("It takes two readings, a week or more apart.")
    if not plant.head_m:
        return _("The head is unknown.")
    if plant.estimate.is_doubted:
        return _(
            "No pump could give these figures. Check the head, the units and the transformer "
            "factor."
        )
    if not plant.year.hours_h:
        return _("The operating hours are unknown.")
    return _("The tables do not cover this pump.") if plant.estimate.e_factor is None else ""


def watch_url(plant: Screened) -> str:
    kind, key = ("pump", plant.pump_id) if plant.pump_id else ("station", plant.station_id)
    return f"{reverse(kind, args=[key])}#watch"
