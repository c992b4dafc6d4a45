"""Lets the pages of pumps and stations show their watch, which they may not import."""

from typing import Any

from django import template

from pumpcheck.plan.models import CARRIED_OUT, State
from pumpcheck.plants.models import Pump
from pumpcheck.readings import watching
from pumpcheck.readings.models import (
    Alert,
    Answer,
    Plant,
    Watch,
    place_of,
    readings_url,
    station_of,
)
from pumpcheck.readings.wording import STATUSES, trend_text
from pumpcheck.screening import wording
from pumpcheck.screening.charts import trend_chart
from pumpcheck.screening.screening import screen
from pumpcheck.tools.coarse_check.status import in_force, measured_on, pumping_state

register = template.Library()
register.filter("why_no_estimate", wording.why_no_estimate)
register.filter("e_factor_band", wording.e_factor_band)
register.filter("amount_a_year", wording.amount_a_year)
register.filter("alert_text", wording.alert_text)
register.filter("stake_text", wording.stake_text)
register.filter("watch_url", wording.watch_url)
register.filter("trend_badge", lambda trend: STATUSES[trend.status])


@register.inclusion_tag("screening/of_plant.html", takes_context=True)
def watch_of(context: template.Context, plant: Plant) -> dict[str, Any]:
    shown: dict[str, Any] = {
        "plant": plant,
        "is_pump": isinstance(plant, Pump),
        "url": readings_url(plant),
        **{name: context[name] for name in ("user", "csrf_token")},
    }
    found = screen(Watch.objects.filter(**place_of(plant)), [station_of(plant).utility])
    if not found:
        return shown
    screened, cleaned = found[0], watching.summary_of(plant).cleaned
    audits = in_force(plant.audits.all()) if isinstance(plant, Pump) else ()
    checks = [
        (measured_on(audit), state.kwh_m3) for audit in audits if (state := pumping_state(audit))
    ]
    done = plant.measures.filter(state__in=CARRIED_OUT, stands_apart=False).order_by("done_on")
    measures = [(measure.done_on, measure.title) for measure in done if measure.done_on]
    return shown | {
        "screened": screened,
        "trend_text": trend_text(screened.trend),
        "chart": trend_chart(cleaned, screened.trend, checks=checks, measures=measures),
        # The page has loaded them for a chart of its own.
        "has_chart_scripts": bool(context.get("chart")),
        "doubts": len(cleaned.doubts),
        "alert": Alert.objects.filter(watch=screened.watch_id, ended_at=None).first(),
        "answers": Answer.choices,
        "to_verify": done.filter(state=State.DONE).last(),
    }
