"""A tariff as the picture of a week."""

from itertools import cycle

import numpy as np
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from pumpcheck.core.tariff import Tariff
from pumpcheck.core.units import HOURS_PER_DAY, MINUTES_PER_DAY
from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Chart, Series
from pumpcheck.reports.numbers import exact, month_ranges, titled, with_unit

JUNE = 5


def week_axis() -> Axis:
    """It counts days from Monday 00:00."""
    return Axis(span=(0, 7), ticks=[(day, str(name)) for day, name in WEEKDAYS_ABBR.items()])


def price_week(tariff: Tariff, month: int) -> tuple[list[float], list[float]]:
    """Return the days at which the price changes, and the price from each of them on."""
    prices = tariff.by_minute[month, [0, 0, 0, 0, 0, 1, 1]].ravel()
    changes = np.flatnonzero(np.diff(prices, prepend=np.nan) != 0)
    return [*(changes / MINUTES_PER_DAY).tolist(), 7], [
        *prices[changes].tolist(),
        float(prices[-1]),
    ]


def tariff_chart(tariff: Tariff, currency: str) -> Chart:
    """A line for each season, which is the months that have the same week."""
    seasons: dict[bytes, list[int]] = {}
    for month, prices in enumerate(tariff.by_minute, start=1):
        seasons.setdefault(prices.tobytes(), []).append(month)
    series = [
        Series(
            _("Months {months}").format(months=month_ranges(months))
            if len(seasons) > 1
            else _("Price"),
            *price_week(tariff, months[0] - 1),
            colour,
            "steps",
        )
        for months, colour in zip(seasons.values(), cycle(SERIES_COLOURS))
    ]
    if tariff.solar_kwp:
        days = (np.arange(7 * HOURS_PER_DAY) + 0.5) / HOURS_PER_DAY
        power_kw = np.tile(tariff.solar_kw(JUNE), 7).round(2).tolist()
        series.append(
            Series(_("Solar power in June"), days.tolist(), power_kw, "grey", on_right=True)
        )
    mean = with_unit(exact(tariff.mean_price_per_kwh), "¤/kWh", currency)
    lowest, highest = float(tariff.by_minute.min()), float(tariff.by_minute.max())
    return Chart(
        title=_("A week’s prices"),
        caption=_("Studies that use a single price start from the mean of {price}.").format(
            price=mean
        ),
        x=week_axis(),
        y=Axis(titled(_("Price"), "¤/kWh", currency), span=(min(1.1 * lowest, 0), 1.15 * highest)),
        right=Axis("kW", from_zero=True) if tariff.solar_kwp else None,
        series=series,
        height_px=260,
    )
