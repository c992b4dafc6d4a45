from dataclasses import replace
from datetime import datetime

import numpy as np
from django.utils.translation import gettext as _

from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Bar, Chart, Colour, Level, Series
from pumpcheck.reports.numbers import day as day_text
from pumpcheck.reports.numbers import significant, titled, with_unit
from pumpcheck.tools.lift_station.core.calibration import Fit
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.plant import Plant
from pumpcheck.tools.lift_station.core.result import StationResult, View
from pumpcheck.tools.lift_station.report.wording import SCENARIOS, clock, month_text, pump_names


def curves(given: StationInput, plant: Plant) -> Chart:
    """One pump of each type, over its allowed range, against the system."""
    series = []
    for number, (pump, colour) in enumerate(zip(plant.pumps, SERIES_COLOURS, strict=False), 1):
        for speed in dict.fromkeys((pump.max_speed, pump.min_speed)):
            flows = np.linspace(pump.min_flow_l_s, pump.max_flow_l_s, 20) * speed
            name = _("Type {number}").format(number=number) if speed == pump.max_speed else ""
            series.append(
                Series(name, flows.tolist(), pump.curve.head_m(flows, speed).tolist(), colour)
            )
    flows = np.linspace(0, 1.1 * max(max(line.x) for line in series), 25)
    for name, level_m in ((_("System"), given.min_level_m), ("", given.max_level_m)):
        series.append(
            Series(
                name, flows.tolist(), plant.head_m(level_m, flows, flows).tolist(), "ink", "dashed"
            )
        )
    top_m = 1.2 * max(*(max(line.y) for line in series[:-2]), series[-2].y[0])
    return Chart(
        title=_("Pump and system curves"),
        caption=_(
            "One pump at its highest and lowest speed, and the system at the lowest and highest "
            "level. They must cross."
        ),
        x=Axis(titled(_("Flow"), "l/s")),
        y=Axis(titled(_("Head"), "m"), span=(0, top_m)),
        series=series,
    )


def energies(result: StationResult) -> Chart | None:
    colours: dict[str, Colour] = {"logged": "grey", "two_point": "grey", "rule": "water"}
    bars = []
    for key, scenario in result.scenarios.items():
        if (
            scenario
            and scenario.compared_energy_kwh is not None
            and (scenario.feasible or key == result.baseline)
        ):
            colour = colours.get(key, "sky")
            kwh = scenario.compared_energy_kwh
            bars.append(
                Bar(str(SCENARIOS[key]), 0, kwh, with_unit(significant(kwh), "kWh"), colour)
            )
    if not bars:
        return None
    return Chart(
        title=_("Energy over the logged period"),
        x=Axis("kWh"),
        bars=bars,
        height_px=60 + 24 * len(bars),
    )


def periods(given: StationInput, result: StationResult) -> list[Chart]:
    """Level and inflow for each stretch of the log, and the power for the most ordinary."""
    charts = []
    for key, view in result.views.items():
        date = day_text(datetime.fromisoformat(view.start).date())
        title = {
            "typical": _("A typical day, {date}").format(date=date),
            "wettest": _("The wettest day, {date}").format(date=date),
            "period": _("The whole period"),
        }[key]
        charts.append(_levels(given, key, view, title))
        if key == "typical" or len(result.views) == 1:
            charts.append(_powers(key, view, title))
    return charts


def _time_axis(key: str, view: View) -> tuple[Axis, int]:
    """Return the axis, and the hours in one of its units."""
    if key != "period":
        ticks = [(hour, f"{hour:02}:00") for hour in range(0, 25, 4)]
        return Axis(_("Time of day"), span=(0, 24), ticks=ticks), 1
    if max(line.hours[-1] for line in view.scenarios.values()) > 72:
        return Axis(_("Days from {start}").format(start=clock(view.start))), 24
    return Axis(_("Hours from {start}").format(start=clock(view.start))), 1


def _lines(view: View, quantity: str, unit_h: int) -> list[Series]:
    """The rule comes last, so that it is drawn on top."""
    colours: dict[str, Colour] = {
        "logged": "grey",
        "two_point": "grey",
        "flexible": "sky",
        "rule": "warn",
    }
    return [
        Series(
            str(SCENARIOS[key]),
            [hour / unit_h for hour in line.hours],
            getattr(line, quantity),
            colour,
        )
        for key, colour in colours.items()
        if (line := view.scenarios.get(key))
    ]


def _levels(given: StationInput, key: str, view: View, title: str) -> Chart:
    axis, unit_h = _time_axis(key, view)
    inflow = _lines(view, "inflow_l_s", unit_h)[0]
    # The optimum's level swings so often that it would hide the two that can be run.
    levels = [line for line in _lines(view, "level_m", unit_h) if line.colour != "sky"]
    return Chart(
        title=_("{period}: level and inflow").format(period=title),
        caption=_("Each point is the highest level of its stretch of time.") if unit_h > 1 else "",
        x=axis,
        y=Axis(
            titled(_("Level"), "m"),
            span=(0, 1.15 * max(given.max_level_m, *(max(line.y) for line in levels), 0)),
        ),
        # Kept low, since an inflow that crossed the highest level's line would look like a spill.
        right=Axis(titled(_("Inflow"), "l/s"), span=(0, 2.5 * max(inflow.y) or 1)),
        series=[*levels, replace(inflow, name=_("Inflow"), colour="water", on_right=True)],
        levels=[Level(_("Highest level"), given.max_level_m, "bad")],
        height_px=270,
    )


def _powers(key: str, view: View, title: str) -> Chart:
    return Chart(
        title=_("{period}: power").format(period=title),
        caption=_("Means over half an hour."),
        x=_time_axis(key, view)[0],
        y=Axis(titled(_("Power"), "kW"), from_zero=True),
        series=[_half_hourly(line) for line in _lines(view, "power_kw", _time_axis(key, view)[1])],
        height_px=250,
    )


def monthly_kwh_m3(result: StationResult) -> dict[str, dict[str, float]]:
    """By the pump's name and the month. A single month shows no trend, and gives nothing."""
    by_pump = {
        name: pump.monthly_kwh_m3
        for name, pump in zip(pump_names(result), result.log.pumps, strict=True)
        if pump.monthly_kwh_m3
    }
    return by_pump if len(set().union(*by_pump.values())) > 1 else {}


def months(result: StationResult) -> Chart | None:
    by_pump = monthly_kwh_m3(result)
    if not by_pump:
        return None
    all_months = sorted(set().union(*by_pump.values()))
    colours = (*SERIES_COLOURS, "ink")
    series = [
        Series(
            name,
            [all_months.index(month) for month in sorted(figures)],
            [figures[month] for month in sorted(figures)],
            colours[number % len(colours)],
            "line_and_dots" if number < len(colours) else "dashed",
        )
        for number, (name, figures) in enumerate(by_pump.items())
    ]
    ticks = [(index, month_text(month)) for index, month in enumerate(all_months)]
    values = [value for line in series for value in line.y]
    return Chart(
        title=_("Specific energy of each pump by month"),
        x=Axis(_("Month"), ticks=ticks[:: len(ticks) // 7 + 1]),
        # With room above and below, so that a meter's scatter does not look like a trend.
        y=Axis(titled(_("Specific energy"), "kWh/m³"), span=(0.9 * min(values), 1.1 * max(values))),
        series=series,
    )


def _half_hourly(series: Series) -> Series:
    """Three controls that each switch a hundred times a day cannot be told apart otherwise."""
    slots = (2 * np.asarray(series.x)).astype(int)
    means = (np.bincount(slots, series.y) / np.maximum(np.bincount(slots), 1)).round(3).tolist()
    edges = [slot / 2 for slot in range(len(means))]
    return replace(series, x=[*edges, series.x[-1]], y=[*means, means[-1]], style="steps")


def trade_off(result: StationResult) -> Chart | None:
    trades = sorted(result.trade_off, key=lambda trade: trade.starts)
    if len(trades) < 2:
        return None
    starts, kwh = [trade.starts for trade in trades], [trade.energy_kwh for trade in trades]
    return Chart(
        title=_("Energy against starts"),
        caption=_("The optimum for the first day, for different costs of a start."),
        x=Axis(_("Starts"), from_zero=True),
        y=Axis("kWh"),
        series=[Series("", starts, kwh, style="line_and_dots")],
        height_px=240,
    )


def fit(found: Fit | None) -> Chart | None:
    if found is None:
        return None
    ends = [0, max(found.logged_flows_l_s)]
    caption = _("A perfect model would lie on the line. This one is off by {error} l/s.")
    return Chart(
        title=_("The model against the log"),
        caption=caption.format(error=significant(found.flow_error_l_s, 2)),
        x=Axis(titled(_("As logged"), "l/s")),
        y=Axis(titled(_("Calculated"), "l/s")),
        series=[
            Series("", ends, ends, "grey", "dashed"),
            Series("", found.logged_flows_l_s, found.model_flows_l_s, style="dots"),
        ],
    )
