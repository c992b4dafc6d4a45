"""The pump study's pictures."""

import numpy as np
from django.utils.translation import gettext as _

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.economics import annuity_factor
from pumpcheck.core.fields import values_of
from pumpcheck.core.units import PERCENT
from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Bar, Chart, Colour, Series
from pumpcheck.reports.numbers import percent, rough, titled, with_unit
from pumpcheck.tools.pump_study.core.inputs import PumpStudyInput
from pumpcheck.tools.pump_study.core.result import MeasureResult, PumpStudyResult, Running
from pumpcheck.tools.pump_study.core.system import System
from pumpcheck.tools.pump_study.report.details import in_order
from pumpcheck.tools.pump_study.wording import LOSSES, title_of

MOST_MEASURES_DRAWN = 6
_CURVE_POINTS = 15


def _coloured(result: PumpStudyResult) -> list[tuple[MeasureResult, Colour]]:
    """A measure has one colour in every chart."""
    feasible = [measure for measure in in_order(result) if measure.feasible]
    return list(zip(feasible[:MOST_MEASURES_DRAWN], SERIES_COLOURS, strict=False))


def savings(result: PumpStudyResult) -> Chart | None:
    bars = [
        Bar(
            title_of(measure)[:40],
            0,
            measure.saving_kwh_a or 0,
            rough(measure.saving_kwh_a),
            "water" if measure is result.leading else "grey",
        )
        for measure, _colour in _coloured(result)
    ]
    if not bars:
        return None
    return Chart(
        title=_("What each measure saves"),
        x=Axis(titled(_("Saving"), "kWh/a")),
        bars=bars,
        height_px=70 + 22 * len(bars),
    )


def curves(given: PumpStudyInput, result: PumpStudyResult) -> Chart:
    runs = [
        (_("Today"), result.today, "ink"),
        *((title_of(measure), measure.running, colour) for measure, colour in _coloured(result)),
    ]
    most_l_s = 1.15 * max(
        duty.flow_l_s for _name, run, _colour in runs if run for duty in run.duties
    )
    series = [_system_curve(_("System"), result.open_system, most_l_s)]
    if given.audit.throttle_loss_m and given.service == "volume":
        series.append(_system_curve("", result.standing_system, 1.05 * result.audit.flow_l_s))
    for name, run, colour in reversed(runs):
        assert run is not None
        flows, heads = zip(*((duty.flow_l_s, duty.head_m) for duty in run.duties), strict=True)
        series += [
            _pump_curve(run, colour, most_l_s),
            Series(name, flows, heads, colour, "dots", [name] * len(flows)),
        ]
    caption = _("Each dot is a duty on its pump’s curve. The dashed line is what the system needs.")
    if given.audit.throttle_loss_m and given.service == "volume":
        caption += " " + _("The steeper one includes the throttle.")
    return Chart(
        title=_("Pump and system curves"),
        caption=caption,
        x=Axis(titled(_("Flow"), "l/s"), from_zero=True),
        y=Axis(titled(_("Head"), "m")),
        series=series,
        height_px=380,
    )


def _system_curve(name: str, system: System, most_l_s: float) -> Series:
    flows = np.linspace(0, most_l_s, _CURVE_POINTS).tolist()
    return Series(name, flows, [system.head_m(flow) for flow in flows], "grey", "dashed")


def _pump_curve(run: Running, colour: Colour, most_l_s: float) -> Series:
    """At the speed of its largest duty, over its flow range and as far as its duties lie."""
    duty = max(run.duties, key=lambda duty: duty.flow_l_s)
    low, high = (duty.speed * end for end in run.flow_range_l_s)
    flows = np.linspace(
        min(low, duty.flow_l_s), min(max(high, duty.flow_l_s), most_l_s), _CURVE_POINTS
    )
    return Series("", flows.tolist(), run.curve.head_m(flows, duty.speed).tolist(), colour)


def energy_split(result: PumpStudyResult) -> Chart:
    def bar(label: str, start: float, end: float, colour: Colour) -> Bar:
        energy, share = with_unit(rough(end - start), "kWh"), (end - start) / result.energy_kwh_a
        return Bar(label, start, end, f"{energy} · {percent(share)}", colour)

    left_kwh, parts = result.energy_kwh_a, values_of(result.today.split_kwh_a)
    bars = [bar(_("From the mains"), 0, left_kwh, "grey")]
    for part, label in LOSSES.items():
        if parts[part] >= 1:
            bars.append(bar(str(label), left_kwh - parts[part], left_kwh, "warn"))
            left_kwh -= parts[part]
    bars.append(bar(_("Lifting the water"), 0, parts["lift"], "water"))
    return Chart(
        title=_("Where the power goes"),
        caption=_("Today’s energy over a year. No measure can reduce the last bar."),
        x=Axis(titled(_("Energy"), "kWh/a")),
        bars=bars,
        height_px=70 + 30 * len(bars),
    )


def cost_over_the_years(
    given: PumpStudyInput, result: PumpStudyResult, constants: AuditConstants
) -> Chart | None:
    drawn = _coloured(result)
    if not drawn:
        return None
    rate = constants.discount_rate_pct / PERCENT
    series = []
    for measure, colour in drawn:
        years = range(measure.life_years + 1)
        own_cost = (measure.investment or measure.subsidy) - measure.subsidy
        extra = [
            own_cost
            - annuity_factor(years=year, discount_rate=rate)
            * ((measure.saving_cost_a or 0) + measure.upkeep_saved_a)
            for year in years
        ]
        series.append(
            Series(
                title_of(measure),
                list(years),
                extra,
                colour,
                "dashed" if measure.investment is None else "line",
            )
        )
    last_year = max(measure.life_years for measure, _colour in drawn)
    caption = _(
        "Net cost and electricity, discounted. A measure has paid back once it falls below "
        "today’s line."
    )
    if any(measure.investment is None for measure, _colour in drawn):
        caption += " " + _("Dashed: investment not included.")
    return Chart(
        title=_("Cost over the years, against today"),
        caption=caption,
        x=Axis(_("Years")),
        y=Axis(titled(_("Extra cost"), "¤", given.currency)),
        series=[Series(_("Today"), [0, last_year], [0, 0], "ink"), *series],
        height_px=340,
    )
