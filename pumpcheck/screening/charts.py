"""A plant's kWh/m³ over the years."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from pumpcheck.readings.core.cleaning import Cleaned
from pumpcheck.readings.core.watch import Trend, about_monthly
from pumpcheck.reports.charts import Axis, Chart, Level, Series, Shading
from pumpcheck.reports.numbers import day, significant, year_number

# The chart spans at least this share of the usual kWh/m³ either way, so that scatter looks small.
LEAST_SPAN = 0.12
_MARK_YEARS = 0.03


def trend_chart(
    cleaned: Cleaned,
    trend: Trend,
    *,
    title: str = "",
    checks: Sequence[tuple[date, float]] = (),
    measures: Sequence[tuple[date, str]] = (),
) -> Chart | None:
    months = about_monthly(cleaned.running)
    if len(months) < 2:
        return None
    days = [date.fromordinal(month.end) for month in months]
    x, y = list(map(year_number, days)), [month.energy_kwh / month.volume_m3 for month in months]
    span = x[0] - 0.25, x[-1] + 0.25
    hover = [f"{day(on)}: {significant(value)}" for on, value in zip(days, y, strict=True)]
    series = [Series(_("Meter readings"), x, y, "water", "line_and_dots", hover)]
    if shown := [(on, value) for on, value in checks if span[0] <= year_number(on) <= span[1]]:
        series.append(
            Series(
                _("Coarse check"),
                [year_number(on) for on, _value in shown],
                [value for _on, value in shown],
                "violet",
                "dots",
                [f"{day(on)}: {significant(value)}" for on, value in shown],
                symbol="diamond",
            )
        )
    zones = [
        Shading(name, year_number(on) - _MARK_YEARS, year_number(on) + _MARK_YEARS, "good")
        for on, name in measures
        if span[0] <= year_number(on) <= span[1]
    ]
    if trend.status == "worse" and trend.since:
        zones.append(Shading(_("Getting worse"), year_number(trend.since), x[-1], "warn"))
    values = [value for each in series for value in each.y]
    usual = trend.baseline_kwh_m3 or sum(y) / len(y)
    low = min(0.98 * min(values), (1 - LEAST_SPAN) * usual)
    high = max(1.02 * max(values), (1 + LEAST_SPAN) * usual)
    return Chart(
        title=title or _("Energy per cubic metre"),
        caption=_("A rising line costs money. Standby months and doubtful readings are left out."),
        x=Axis(span=span, years=True),
        y=Axis("kWh/m³", span=(low, high)),
        series=series,
        zones=zones,
        levels=[Level(_("Baseline"), usual)] if trend.baseline_kwh_m3 else [],
    )
