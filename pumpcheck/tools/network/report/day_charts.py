"""A schedule's day, drawn against today's."""

import math
from collections.abc import Sequence
from itertools import cycle, groupby

from django.utils.translation import gettext as _

from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Chart, Colour, Series
from pumpcheck.tools.network.core.result import Day
from pumpcheck.tools.network.wording import clock

BAR_HEIGHT = 0.7
MOST_TANKS = 7


def bars_over_tariff(day: Day, title: str, colour: Colour) -> Chart:
    hours, corners = _hours(day), list[tuple[float, float]]()
    for row, speeds in enumerate(reversed(day.speeds.values())):
        for speed, run in groupby(range(len(hours) - 1), key=speeds.__getitem__):
            steps = list(run)
            start, end, low = hours[steps[0]], hours[steps[-1] + 1], row - BAR_HEIGHT / 2
            if speed:
                high = low + BAR_HEIGHT * min(speed, 1.2)
                corners += [
                    (start, low),
                    (end, low),
                    (end, high),
                    (start, high),
                    (math.nan, math.nan),
                ]
    series = [Series(_("Price"), hours, day.prices, "warn", "steps", on_right=True)]
    if corners:
        series.insert(
            0,
            Series(
                _("Pump runs"), [x for x, _y in corners], [y for _x, y in corners], colour, "filled"
            ),
        )
    is_steered = len({speed for speeds in day.speeds.values() for speed in speeds} - {0}) > 1
    top = max(map(abs, day.prices)) or 1
    return Chart(
        title=title,
        caption=_("A lower bar is a lower speed.") if is_steered else "",
        x=_clock_axis(day),
        y=Axis(span=(-0.6, len(day.speeds) - 0.4), ticks=list(enumerate(reversed(day.speeds)))),
        right=Axis(_("Price per kWh"), span=(min(1.1 * min(day.prices), 0), 1.1 * top)),
        series=series,
        height_px=min(150 + 28 * len(day.speeds), 700),
    )


def courses(day: Day, today: Day | None) -> list[Chart]:
    def both(values: str, title: str, unit: str, is_held: bool) -> Chart:
        days: list[tuple[Day | None, str, Colour]] = [
            (today, _("Today"), "grey"),
            (day, _("Optimised"), "water"),
        ]
        series = [
            Series(name, _hours(day), getattr(day, values), colour, "steps" if is_held else "line")
            for day, name, colour in days
            if day
        ]
        return Chart(
            title=title,
            x=_clock_axis(day),
            y=Axis(unit, from_zero=is_held),
            series=series,
            height_px=240,
        )

    levels = []
    for (tank, values), colour in zip(
        list(day.levels_m.items())[:MOST_TANKS], cycle(SERIES_COLOURS)
    ):
        levels.append(Series(tank, _hours(day), values, colour))
        if today and len(day.levels_m) <= 3:
            levels.append(Series("", _hours(today), today.levels_m[tank], colour, "dashed"))
    caption = (
        _("Dashed lines are today’s.") if any(level.style == "dashed" for level in levels) else ""
    )
    return [
        Chart(
            title=_("Tank levels"), caption=caption, x=_clock_axis(day), y=Axis("m"), series=levels
        ),
        both("lowest_pressure_m", _("Lowest pressure at any demand"), "m", is_held=False),
        both("power_kw", _("Power"), "kW", is_held=True),
    ]


def _hours(day: Day) -> Sequence[float]:
    return [round(time_s / SECONDS_PER_HOUR, 4) for time_s in day.times_s]


def _clock_axis(day: Day) -> Axis:
    return Axis(
        span=(0, 24),
        ticks=[(hour, clock(day.start_clock_s + 3600 * hour)) for hour in range(0, 25, 4)],
    )
