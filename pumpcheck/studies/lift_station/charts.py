from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from pumpcheck.core.station.calibration import Fit
from pumpcheck.core.station.inputs import StationInput
from pumpcheck.core.station.plant import Plant
from pumpcheck.core.station.result import StationResult
from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Bar, Chart, Colour, Series
from pumpcheck.reports.numbers import significant, titled, with_unit
from pumpcheck.studies.lift_station.wording import SCENARIOS, clock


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
    flows = np.linspace(0, 1.1 * max(max(each.x) for each in series), 25)
    for name, level_m in ((_("System"), given.min_level_m), ("", given.max_level_m)):
        series.append(
            Series(
                name, flows.tolist(), plant.head_m(level_m, flows, flows).tolist(), "ink", "dashed"
            )
        )
    top_m = 1.2 * max(*(max(each.y) for each in series[:-2]), series[-2].y[0])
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
    bars = []
    for key, scenario in result.scenarios.items():
        if (
            scenario
            and scenario.compared_energy_kwh is not None
            and (scenario.feasible or key == result.baseline)
        ):
            colour: Colour = (
                "grey" if key in ("logged", "two_point") else "water" if key == "rule" else "sky"
            )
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


def first_day(result: StationResult) -> list[Chart]:
    shown: list[tuple[str | None, Colour]] = [
        (result.baseline, "grey"),
        ("rule", "warn"),
        ("flexible", "water"),
    ]
    days = [
        (str(SCENARIOS[key]), scenario.day, colour)
        for key, colour in shown
        if key and (scenario := result.scenarios[key]) and scenario.day
    ]
    if not days:
        return []
    hours = Axis(_("Hours from {start}").format(start=clock(result.start)))
    inflow = Series("", days[0][1].hours, days[0][1].inflow_l_s, style="steps")
    charts = [
        Chart(
            title=_("Inflow"),
            x=hours,
            y=Axis("l/s", from_zero=True),
            series=[inflow],
            height_px=220,
        )
    ]
    for title, unit, name in (
        (_("Level"), "m", "level_m"),
        (_("Pumps running"), "", "running"),
        (_("Power"), "kW", "power_kw"),
    ):
        is_level = name == "level_m"
        series = [
            Series(label, day.hours, getattr(day, name), colour) for label, day, colour in days
        ]
        charts.append(
            Chart(
                title=title,
                caption="" if is_level else _("Means over half an hour."),
                x=hours,
                y=Axis(unit, from_zero=not is_level),
                series=series if is_level else list(map(_half_hourly, series)),
                height_px=250,
            )
        )
    return charts


def _half_hourly(series: Series) -> Series:
    """Three controls that each switch a hundred times a day cannot be told apart otherwise."""
    slots = (2 * np.asarray(series.x)).astype(int)
    means = (np.bincount(slots, series.y) / np.bincount(slots)).round(3).tolist()
    edges = [slot / 2 for slot in range(len(means))]
    return replace(series, x=[*edges, series.x[-1]], y=[*means, means[-1]], style="steps")


def trade_off(result: StationResult) -> Chart | None:
    trades = sorted(result.trade_off, key=lambda trade: trade.starts)
    if len(trades) < 2:
        return None
    starts, kwh = [each.starts for each in trades], [each.energy_kwh for each in trades]
    return Chart(
        title=_("Energy against starts"),
        caption=_("The optimum for the first day, as a start is made dearer or cheaper."),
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
