import numpy as np
from django.utils.translation import gettext as _

from pumpcheck.core.curves import PumpCurve
from pumpcheck.reports.charts import Axis, Bar, Chart, Colour, Level, Point, Series
from pumpcheck.reports.numbers import fixed, significant, titled, with_unit
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import BAR_PER_M, head_for
from sizing.core.result import BoosterResult

CYCLES_DRAWN = 3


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
    curve = PumpCurve(result.head_coefficients)
    flows = [point.flow_l_s for point in given.pump_curve]
    drawn = np.linspace(0, max(*flows, result.cut_in_flow_l_s or 0), 40)
    points = [
        Point("B0", 0, result.shut_off_head_m or 0),
        Point("B3", result.pump_flow_l_s, result.pump_head_m, "warn", label_below=True),
    ]
    if result.cut_in_flow_l_s:
        points.append(Point("B1", result.cut_in_flow_l_s, result.pump_head_m))
    levels = [Level(_("Cut-in") if result.cut_out_bar else _("Set point"), result.pump_head_m)]
    if result.cut_out_bar and result.cut_out_flow_l_s:
        cut_out_m = head_for(result.cut_out_bar, result)
        points.append(Point("B2", result.cut_out_flow_l_s, cut_out_m))
        levels.append(Level(_("Cut-out"), cut_out_m))
    top_m = max(curve.highest_head_m, result.pump_head_m)
    return Chart(
        title=_("The pump diagram"),
        caption=_("B0 is shut-off, B1 cut-in, B2 cut-out, and B3 the calculated duty."),
        x=Axis(titled(_("Flow"), "l/s"), span=(0, 1.15 * max(drawn[-1], result.pump_flow_l_s))),
        y=Axis(titled(_("Head"), "m"), span=(0, 1.15 * top_m)),
        series=[
            Series(_("Fitted curve"), drawn.tolist(), curve.head_m(drawn).tolist()),
            Series(
                _("Data sheet"), flows, [each.head_m for each in given.pump_curve], "sky", "dots"
            ),
        ],
        points=points,
        levels=levels,
        height_px=320,
    )


def tank_cycle(result: BoosterResult) -> Chart | None:
    cycle, cut_in, cut_out = result.cycle, result.cut_in_bar, result.cut_out_bar
    if cycle is None or cut_in is None or cut_out is None:
        return None
    period_s = cycle.times_s[-1]
    minutes = [
        (turn * period_s + time) / 60 for turn in range(CYCLES_DRAWN) for time in cycle.times_s
    ]
    room_bar = 0.25 * (cut_out - cut_in)
    return Chart(
        title=_("The tank’s pressure cycle"),
        caption=_(
            "Simulated at the worst steady draw, {flow} l/s: the pump starts {starts} times an "
            "hour."
        ).format(flow=significant(cycle.draw_l_s, 2), starts=fixed(cycle.starts_per_hour, 1)),
        x=Axis(_("Minutes"), span=(0, 1.15 * minutes[-1])),
        y=Axis("bar", span=(cut_in - room_bar, cut_out + room_bar)),
        series=[Series("", minutes, cycle.pressures_bar * CYCLES_DRAWN)],
        levels=[Level(_("Cut-in"), cut_in), Level(_("Cut-out"), cut_out)],
        height_px=240,
    )
