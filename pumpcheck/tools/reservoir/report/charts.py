"""The reservoir study's pictures."""

import numpy as np
from django.utils.dates import MONTHS, WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Bar, Chart, Level, Series
from pumpcheck.reports.numbers import percent, rough, significant, titled, unit_name, with_unit
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.result import Main, ReservoirResult, Week
from pumpcheck.tools.reservoir.report.wording import title_of

_WEEK_H = 168


def curves(main: Main) -> Chart:
    top_m = max(max(curve.heads_m) for curve in main.curves)
    most_l_s = max(max(curve.flows_l_s) for curve in main.curves)
    flows = np.linspace(0, most_l_s, 30)
    heads = main.static_head_m + main.resistance * flows**2
    series = [
        Series(
            " + ".join(curve.pumps),
            curve.flows_l_s,
            curve.heads_m,
            SERIES_COLOURS[number % len(SERIES_COLOURS)],
            "line" if len(curve.pumps) == 1 else "dashed",
        )
        for number, curve in enumerate(main.curves)
    ]
    shown = heads <= 1.1 * top_m
    series.append(Series(_("The main"), flows[shown].tolist(), heads[shown].tolist(), "ink"))
    return Chart(
        title=_("The pumps on the main"),
        caption=_(
            "The head that is left where the pumps join the main. Each combination runs where "
            "its curve crosses the main’s."
        ),
        x=Axis(titled(_("Flow"), "l/s"), from_zero=True),
        y=Axis(titled(_("Head"), "m")),
        series=series,
        height_px=320,
    )


def _days() -> Axis:
    return Axis(
        span=(0, _WEEK_H), ticks=[(24.0 * day, str(WEEKDAYS_ABBR[day])) for day in range(7)]
    )


def level_and_price(given: ReservoirInput, week: Week) -> Chart:
    return Chart(
        title=_("A week in {month} under the rule").format(month=MONTHS[week.month]),
        caption=_("The month of the highest demand. Each day’s name marks its start at midnight."),
        x=_days(),
        y=Axis(titled(_("In the reservoir"), "m³"), span=(0, 1.05 * (given.reservoir_m3 or 0))),
        right=Axis(titled(_("Price"), "¤/kWh", given.currency), from_zero=True),
        series=[
            Series(_("In the reservoir"), week.hours, week.volumes_m3),
            Series(_("Price"), week.slot_hours, week.prices, "grey", "steps", on_right=True),
        ],
        levels=[Level(_("Reserve"), given.reserve_m3 or 0, "bad")],
        height_px=260,
    )


def power_and_sun(week: Week) -> Chart:
    series = [Series(_("Pumps"), week.hours, week.powers_kw, style="steps")]
    if any(week.solar_kw):
        series.append(Series(_("Solar roof"), week.slot_hours, week.solar_kw, "warn", "steps"))
    return Chart(
        title=_("The power in that week"),
        x=_days(),
        y=Axis(titled(_("Power"), "kW"), from_zero=True),
        series=series,
        height_px=190,
    )


def bills(given: ReservoirInput, result: ReservoirResult) -> Chart | None:
    """The steps are those of the lowest bill. The last bar is that of its own rule."""
    cost_a = result.cost_a or 0
    bars = [(_("Today"), result.today_cost_a), (_("With the rule"), cost_a)]
    for step in result.sequence:
        cost_a -= step.saving_cost_a or 0
        is_last = step is result.sequence[-1] and result.after_sequence
        bars.append((f"+ {title_of(step)}", is_last.cost_a if is_last else cost_a))
    known = [(label, amount) for label, amount in bars if amount is not None]
    if len(known) < 2:
        return None
    return Chart(
        title=_("The bill today and after each step"),
        x=Axis(unit_name("¤/a", given.currency)),
        bars=[
            Bar(label, 0, amount, rough(amount), "grey" if label == _("Today") else "water")
            for label, amount in known
        ],
        height_px=70 + 30 * len(known),
    )


def energy_per_m3(result: ReservoirResult) -> Chart:
    heads_differ = "duties_differ" in result.warnings
    bars = [
        Bar(
            f"{pump.name} ({with_unit(significant(pump.check.head_m), 'm')})"
            if heads_differ
            else pump.name,
            0,
            pump.kwh_m3,
            f"{significant(pump.kwh_m3)} ± {percent(pump.uncertainty)}",
            "good"
            if pump.name == result.order[0] and result.verdict != "keep_control"
            else "water",
        )
        for pump in sorted(result.pumps, key=lambda pump: result.order.index(pump.name))
    ]
    caption = (
        _("A higher head takes more energy, so compare only pumps of about the same head.")
        if heads_differ
        else _("The shorter the bar, the less the same water costs.")
    )
    return Chart(
        title=_("Energy per cubic metre"),
        caption=caption,
        x=Axis("kWh/m³"),
        bars=bars,
        height_px=80 + 30 * len(bars),
    )
