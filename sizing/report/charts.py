"""The report's pictures: its charts, and the sketch of the installation."""

from typing import Any

import numpy as np
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from pumpcheck.core.curves import PumpCurve
from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Bar, Chart, Colour, Level, Point, Series
from pumpcheck.reports.numbers import fixed, labelled, significant, titled, with_unit
from sizing.core.inputs import PUMP_FIELDS, BoosterInput
from sizing.core.pressures import BAR_PER_M, head_for, highest_cut_out_bar
from sizing.core.result import BoosterResult
from sizing.report.wording import bar, heights_text, pump_label, stage_text

CYCLES_DRAWN = 3
PANEL_TOP = 300
PANEL_HEIGHT = 150
PUMPS_WIDTH = 450
LEAST_ZONE_HEIGHT = 20
MOST_ZONES_DRAWN = 20


def pressure_budget(given: BoosterInput, result: BoosterResult) -> Chart:
    inlet_bar, static_bar = result.inlet_pressure_bar, result.static_inlet_pressure_bar
    changes: list[tuple[str, float, Colour]] = [(_("Inlet pressure"), inlet_bar, "sky")]
    if given.inlet_pressure_bar is None:
        source = (
            _("Reservoir above the pump") if given.suction_lift_m is None else _("Suction lift")
        )
        changes = [
            (source, static_bar, "sky"),
            (_("Losses to the pump"), inlet_bar - static_bar, "grey"),
        ]
    if result.cut_in_bar is not None:
        changes.append((_("Pump"), result.cut_in_bar - inlet_bar, "water"))
    changes += [
        (_("Height of the tap"), -given.height_m * BAR_PER_M, "grey"),
        (_("Pipes"), -given.loss_pipes_bar, "grey"),
        (_("Appliances and reducer"), -given.loss_appliances_bar - given.loss_reducer_bar, "grey"),
    ]

    bars, level_bar = [], 0.0
    for label, change, colour in changes:
        if change:
            text = with_unit(("+" if change > 0 else "") + fixed(change, 2), "bar")
            bars.append(Bar(label, level_bar, level_bar + change, text, colour))
            level_bar += change
    left = with_unit(fixed(level_bar, 2), "bar")
    bars.append(Bar(_("Left at the tap"), 0, level_bar, left, "good" if level_bar > 0 else "bad"))
    return Chart(
        title=_("The pressure budget"),
        caption=_("At peak flow and the lowest pressure. The tap needs {pressure} bar.").format(
            pressure=fixed(given.flow_pressure_bar, 1)
        ),
        x=Axis("bar"),
        bars=bars,
        height_px=70 + 26 * len(bars),
    )


def pump_diagram(given: BoosterInput, result: BoosterResult) -> Chart | None:
    if result.head_coefficients is None or result.pump_head_m is None:
        return None
    curve, count = PumpCurve(result.head_coefficients), given.duty_pumps
    flows = [point.flow_l_s for point in given.pump_curve]
    reached = (result.cut_in_flow_l_s or 0, result.high_inlet_cut_in_flow_l_s or 0)
    drawn = np.linspace(0, max(*flows, *reached), 40)
    heads_m = curve.head_m(drawn).tolist()
    series = [Series(_("Fitted curve"), drawn.tolist(), heads_m)]
    caption = _("B0 is shut-off, B1 cut-in, B2 cut-out, and B3 the calculated duty.")
    if count > 1:
        series = [
            Series(
                _("{count} running").format(count=running),
                (running * drawn).tolist(),
                heads_m,
                colour,
            )
            for running, colour in enumerate(SERIES_COLOURS[:count], start=1)
        ]
        caption += " " + _("B1 and B2 are those of the last pump to start, with all running.")
    series.append(
        Series(_("Data sheet"), flows, [point.head_m for point in given.pump_curve], "sky", "dots")
    )

    points = [
        Point("B0", 0, result.shut_off_head_m or 0),
        Point("B3", result.pump_flow_l_s, result.pump_head_m, "warn", label_below=True),
    ]
    if result.cut_in_flow_l_s:
        points.append(Point("B1", count * result.cut_in_flow_l_s, result.pump_head_m))
    levels = [Level(_("Cut-in") if result.cut_out_bar else _("Set point"), result.pump_head_m)]
    if result.cut_out_bar and result.cut_out_flow_l_s:
        cut_out_m = head_for(result.cut_out_bar, result)
        points.append(Point("B2", count * result.cut_out_flow_l_s, cut_out_m))
        levels.append(Level(_("Cut-out"), cut_out_m))
    if len(result.stages) > 1:
        series.append(_switching_ranges(curve, result))
    high_l_s = result.high_inlet_cut_in_flow_l_s
    if high_l_s and result.static_inlet_pressure_bar > result.inlet_pressure_bar:
        points.append(
            Point("B1′", count * high_l_s, curve.head_m(high_l_s), "violet", label_below=True)
        )
        caption += " " + _("B1′ is cut-in at the highest inlet pressure.")
    top_m = max(curve.highest_head_m, result.pump_head_m)
    widest_l_s = max(count * drawn[-1], result.pump_flow_l_s)
    if high_l_s or count > 1:
        widest_l_s *= 1.12  # room for the levels' names beside the last point
    return Chart(
        title=_("The pump diagram"),
        caption=caption,
        x=Axis(titled(_("Flow"), "l/s"), span=(0, 1.15 * widest_l_s)),
        y=Axis(titled(_("Head"), "m"), span=(0, 1.15 * top_m)),
        series=series,
        points=points,
        levels=levels,
        height_px=400 if count > 1 else 320,
    )


def _switching_ranges(curve: PumpCurve, result: BoosterResult) -> Series:
    """Where each pump starts and stops, on the curve of all that run with it."""
    switch_points = [
        (running, head_for(pressure_bar, result))
        for running, stage in enumerate(result.stages, start=1)
        for pressure_bar in (stage.cut_in_bar, stage.cut_out_bar)
    ]
    flows = [running * float(curve.flow_l_s(head_m)) for running, head_m in switch_points]
    heads_m = [head_m for _running, head_m in switch_points]
    return Series(_("Each pump’s switch points"), flows, heads_m, "ink", "dots")


def pumps_compared(given: BoosterInput, result: BoosterResult) -> Chart | None:
    if not result.compared_pumps or result.pump_head_m is None:
        return None
    series = []
    for pump, colour in zip(result.compared_pumps, SERIES_COLOURS, strict=False):
        flows = [point.flow_l_s for point in getattr(given, PUMP_FIELDS[pump.number - 1][1])]
        drawn = np.linspace(min(flows), max(flows), 40)
        heads_m = PumpCurve(pump.head_coefficients).head_m(drawn)
        series.append(Series(pump_label(pump), drawn.tolist(), heads_m.tolist(), colour))
    levels = [Level(_("Cut-in") if result.cut_out_bar else _("Set point"), result.pump_head_m)]
    if cut_out_bar := highest_cut_out_bar(result):
        levels.append(Level(_("Highest cut-out"), head_for(cut_out_bar, result)))
    share_l_s = result.pump_flow_l_s / given.duty_pumps
    widest_l_s = max(share_l_s, *(max(line.x) for line in series))
    top_m = max(levels[-1].y, *(max(line.y) for line in series))
    return Chart(
        title=_("The pumps’ curves compared"),
        caption=_("Each curve is that of one pump. It must pass above B3, its share of the duty."),
        x=Axis(titled(_("Flow"), "l/s"), span=(0, 1.15 * widest_l_s)),
        y=Axis(titled(_("Head"), "m"), span=(0, 1.15 * top_m)),
        series=series,
        points=[Point("B3", share_l_s, result.pump_head_m, label_below=True)],
        levels=levels,
        height_px=320,
    )


def tank_cycle(result: BoosterResult) -> Chart | None:
    cycle, cut_in, cut_out = result.cycle, result.cut_in_bar, result.cut_out_bar
    if cycle is None or cut_in is None or cut_out is None:
        return None
    caption = _(
        "Simulated at the worst steady draw, {flow} l/s: the pump starts {starts} times an hour."
    ).format(flow=significant(cycle.draw_l_s, 2), starts=fixed(cycle.starts_per_hour, 1))
    if result.cycle_pump and len(result.stages) > 1:
        stage = result.stages[result.cycle_pump - 1]
        cut_in, cut_out = stage.cut_in_bar, stage.cut_out_bar
        caption += " " + _("This is pump {number}, which starts most often.").format(
            number=result.cycle_pump
        )
    if result.cycle_inlet_pressure_bar is not None and result.head_coefficients:
        caption += " " + _("The worst inlet pressure is {pressure} bar.").format(
            pressure=bar(result.cycle_inlet_pressure_bar)
        )
    period_s = cycle.times_s[-1]
    minutes = [
        (turn * period_s + time) / 60 for turn in range(CYCLES_DRAWN) for time in cycle.times_s
    ]
    room_bar = 0.25 * (cut_out - cut_in)
    return Chart(
        title=_("The tank’s pressure cycle"),
        caption=caption,
        x=Axis(_("Minutes"), span=(0, 1.15 * minutes[-1])),
        y=Axis("bar", span=(cut_in - room_bar, cut_out + room_bar)),
        series=[Series("", minutes, cycle.pressures_bar * CYCLES_DRAWN)],
        levels=[Level(_("Cut-in"), cut_in), Level(_("Cut-out"), cut_out)],
        height_px=240,
    )


def drawing(given: BoosterInput, result: BoosterResult, supply: str) -> str:
    context: dict[str, Any] = {"supply": supply}
    pumps, zones = _pumps(given, result), _zones(result)
    if pumps or zones:
        height = max(PANEL_HEIGHT, sum(zone["height"] for zone in zones))
        context |= {"pumps": pumps, "zones": zones, "view": f"0 0 720 {PANEL_TOP + height + 10}"}
    return render_to_string("sizing/drawing.html", context)


def _pumps(given: BoosterInput, result: BoosterResult) -> list[dict[str, Any]]:
    count = given.duty_pumps + given.standby_pumps
    if count == 1 or result.cut_in_bar is None:
        return []
    settings = [stage_text(stage, "") for stage in result.stages]
    settings = settings or [bar(result.cut_in_bar)] * given.duty_pumps
    settings += [_("Standby")] * given.standby_pumps
    return [
        {
            "x": 20 + round(PUMPS_WIDTH * (index + 0.5) / count),
            "number": index + 1,
            "setting": setting,
            "is_standby": index >= given.duty_pumps,
        }
        for index, setting in enumerate(settings)
    ]


def _zones(result: BoosterResult) -> list[dict[str, Any]]:
    if not 1 < len(result.zones) <= MOST_ZONES_DRAWN:
        return []
    height = max(PANEL_HEIGHT // len(result.zones), LEAST_ZONE_HEIGHT)
    return [
        {
            "y": PANEL_TOP + index * height,
            "height": height,
            "middle": PANEL_TOP + index * height + height // 2,
            "text": labelled(heights_text(zone), f"≤ {bar(zone.rest_pressure_bar)} bar"),
            "has_reducer": zone.reducer_bar is not None,
        }
        for index, zone in enumerate(reversed(result.zones))
    ]
