"""A pump test in words and pictures, for the coarse check and for the pump study."""

import numpy as np

from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.pumps import Pump
from pumpcheck.reports.charts import Axis, Chart, Series
from pumpcheck.reports.numbers import MISSING, percent, significant, titled, with_unit
from pumpcheck.reports.quick_gettext import gettext as _
from pumpcheck.reports.report import Grid
from pumpcheck.tools.coarse_check.core.pump_test import PumpTest

_DRAWN_POINTS = 25


def stray_points(test: PumpTest | None) -> list[str]:
    if not (test and test.stray_points):
        return []
    text = (
        _("These points of the pump test are over 3 % off its curves, and are left out: {points}.")
        if test.is_consistent
        else _(
            "The points of the pump test fit no curve, so no saving is based on them. Check "
            "these, which are over 3 % off: {points}."
        )
    )
    return [text.format(points=", ".join(map(str, test.stray_points)))]


def grid(test: PumpTest, sheet: Pump | None) -> Grid:
    """`sheet` is the data sheet's pump, with today's motor."""
    header = [_("Flow"), _("Head"), _("Power"), _("Overall efficiency")]
    rows = []
    for flow, head, power in sorted(zip(test.flows_l_s, test.heads_m, test.powers_kw, strict=True)):
        amounts = ((flow, "l/s"), (head, "m"), (power, "kW"))
        row = [with_unit(significant(amount), unit) for amount, unit in amounts]
        row.append(percent(KW_PER_L_S_AND_M * flow * head / power, 1))
        if sheet and sheet.in_range(flow, 1, margin=-0.03):
            new_power = float(sheet.electrical_power_kw(flow, 1))
            row += [percent(head / sheet.curve.head_m(flow)), percent(power / new_power)]
        elif sheet:
            row += [MISSING, MISSING]
        rows.append(row)
    if sheet:
        header += [
            _("Head as a share of the data sheet’s"),
            _("Power as a share of the data sheet’s"),
        ]
    return Grid(_("Pump test"), rows, header, _best_point(test), numbers_from=0)


def _best_point(test: PumpTest) -> str:
    if not test.is_consistent:
        return _("At rated speed. The power is electrical.")
    text = _(
        "At rated speed. The best point is {flow} l/s at {efficiency}; the duty is {share} of "
        "that flow."
    )
    sentence = text.format(
        flow=significant(test.best_flow_l_s),
        efficiency=percent(test.best_efficiency, 1),
        share=percent(test.duty_share),
    )
    if test.best_is_at_the_end:
        sentence += " " + _("The efficiency still rises there, so a larger flow may be better.")
    return sentence


def chart(test: PumpTest, sheet: Pump | None) -> Chart:
    flows = np.linspace(min(test.flows_l_s), max(test.flows_l_s), _DRAWN_POINTS)
    series = [
        Series(_("Head"), flows.tolist(), test.curve.head_m(flows).tolist()),
        Series("", test.flows_l_s, test.heads_m, style="dots"),
        Series(
            _("Power"), flows.tolist(), test.curve.power_kw(flows).tolist(), "warn", on_right=True
        ),
        Series("", test.flows_l_s, test.powers_kw, "warn", "dots", on_right=True),
    ]
    if sheet:
        own = np.linspace(sheet.min_flow_l_s, sheet.max_flow_l_s, _DRAWN_POINTS)
        powers = sheet.electrical_power_kw(own, 1).tolist()
        series += [
            Series(_("Data sheet"), own.tolist(), sheet.curve.head_m(own).tolist(), style="dashed"),
            Series("", own.tolist(), powers, "warn", "dashed", on_right=True),
        ]
    return Chart(
        title=_("The measured curves"),
        caption=_("At rated speed. The power is electrical."),
        x=Axis(titled(_("Flow"), "l/s"), from_zero=True),
        y=Axis(titled(_("Head"), "m"), from_zero=True),
        right=Axis(titled(_("Power"), "kW"), from_zero=True),
        series=series,
        height_px=340,
    )
