"""The report's tables."""

from django.utils.translation import gettext as _

from pumpcheck.reports.numbers import (
    MISSING,
    exact,
    fixed,
    money,
    percent,
    rough,
    significant,
    titled,
)
from pumpcheck.reports.report import Grid
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.result import StationResult
from pumpcheck.tools.lift_station.report.advice import cause_terms, cause_title
from pumpcheck.tools.lift_station.report.charts import monthly_kwh_m3
from pumpcheck.tools.lift_station.report.rule_table import rule_grids
from pumpcheck.tools.lift_station.report.wording import (
    SCENARIOS,
    broken_text,
    clock,
    month_text,
    pump_names,
)


def grids(given: StationInput, result: StationResult) -> list[Grid]:
    tables = (
        *rule_grids(given, result),
        _causes(given, result),
        _reserves(result),
        scenarios(given, result),
        broken_limits(result),
        overloads(result),
        pumps(result, pump_names(result)),
        _months(result),
    )
    return [grid for grid in tables if grid.rows]


def _causes(given: StationInput, result: StationResult) -> Grid:
    rows = [
        [
            cause_title(cause, given),
            cause_terms(cause, given, result),
            rough(cause.saving_kwh_a),
            money(cause.saving_cost_a, given.currency),
        ]
        for cause in result.saving_causes
    ]
    header = [
        _("Cause"),
        _("What it needs and costs"),
        titled(_("Saving"), "kWh/a"),
        _("Saving a year"),
    ]
    caption = _(
        "The causes are taken in this order, and add up to the rule’s saving. A negative figure "
        "is a loss."
    )
    return Grid(_("Where the saving comes from"), rows, header, caption, 2, (22, 48, 15, 15))


def _reserves(result: StationResult) -> Grid:
    rule = result.scenarios["rule"]
    shown = {_("Today"): result.scenarios.get(result.baseline or ""), _("With the rule"): rule}
    rows = [
        [
            title,
            significant(reserve.mean_m3),
            significant(reserve.mean_h, 2),
            significant(reserve.least_m3),
            significant(reserve.least_h, 2),
        ]
        for title, scenario in shown.items()
        if scenario and (reserve := scenario.reserve) and rule and rule.feasible
    ]
    header = [
        "",
        titled(_("Mean reserve"), "m³"),
        titled(_("Lasts"), "h"),
        titled(_("Minimum reserve"), "m³"),
        titled(_("Lasts"), "h"),
    ]
    caption = _(
        "The volume that is free below the highest level in dry weather, and how long the mean "
        "inflow takes to fill it. The minimum reserve is free for 99 % of that time."
    )
    return Grid(_("Storm reserve"), rows, header, caption)


def scenarios(given: StationInput, result: StationResult) -> Grid:
    rows = [
        [
            str(SCENARIOS[key]),
            significant(scenario.compared_energy_kwh),
            exact(scenario.starts),
            MISSING
            if scenario.min_level_m is None
            else f"{fixed(scenario.min_level_m, 2)}–{fixed(scenario.max_level_m, 2)}",
            _("Yes") if scenario.feasible else _("No"),
            rough(scenario.saving_kwh_a),
            money(scenario.saving_cost_a, given.currency),
        ]
        for key, scenario in result.scenarios.items()
        if scenario
    ]
    caption = _(
        "All under the same model. Water left in the sump is charged at the scenario’s own "
        "kWh/m³. Energy and starts are for the time of the log."
    )
    if result.log.metered_energy_kwh is not None:
        caption += " " + _("The meter shows {energy} kWh, or {specific} kWh/m³.").format(
            energy=significant(result.log.metered_energy_kwh),
            specific=significant(result.log.specific_energy_kwh_m3),
        )
    header = [
        "",
        titled(_("Energy"), "kWh"),
        _("Starts"),
        titled(_("Level"), "m"),
        _("Limits kept"),
        titled(_("Saving"), "kWh/a"),
        _("Saving a year"),
    ]
    return Grid(_("The scenarios"), rows, header, caption)


def broken_limits(result: StationResult) -> Grid:
    rows = [
        [str(SCENARIOS[key]), broken_text(scenario)]
        for key, scenario in result.scenarios.items()
        if scenario and not scenario.feasible
    ]
    return Grid(_("Limits that are not kept, and from when"), rows, numbers_from=2)


def overloads(result: StationResult) -> Grid:
    rows = [
        [
            clock(overload.start),
            fixed(overload.minutes),
            significant(overload.peak_l_s),
            significant(overload.excess_m3),
        ]
        for overload in result.overloads
    ]
    return Grid(_("Inflow beyond the capacity"), rows, [_("From"), _("Minutes"), "l/s", "m³"])


def pumps(result: StationResult, names: list[str]) -> Grid:
    rows = [
        [
            name,
            fixed(pump.hours, 1),
            exact(pump.starts),
            significant(pump.energy_kwh),
            significant(pump.specific_energy_kwh_m3),
            percent(pump.efficiency),
        ]
        for name, pump in zip(names, result.log.pumps, strict=True)
        if pump.hours is not None
    ]
    header = [
        _("Pump"),
        _("Hours"),
        _("Starts"),
        titled(_("Energy"), "kWh"),
        titled(_("Specific energy"), "kWh/m³"),
        _("Efficiency"),
    ]
    return Grid(
        _("What the log alone tells"),
        rows,
        header,
        _("The efficiency takes its head from the system curve."),
    )


def _months(result: StationResult) -> Grid:
    by_pump = monthly_kwh_m3(result)
    months = sorted({month for figures in by_pump.values() for month in figures})
    rows = [
        [month_text(month), *(significant(figures.get(month)) for figures in by_pump.values())]
        for month in months
    ]
    caption = _(
        "A figure that creeps up points to wear, and one that jumps to clogging. A lower level, a "
        "higher speed and more pumps at once raise it too."
    )
    title = titled(_("Specific energy of each pump by month"), "kWh/m³")
    return Grid(title, rows, [_("Month"), *by_pump], caption)
