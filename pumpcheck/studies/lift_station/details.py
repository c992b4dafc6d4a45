"""The report's tables."""

from django.utils.translation import gettext as _

from pumpcheck.core.station.inputs import StationInput
from pumpcheck.core.station.result import StationResult
from pumpcheck.core.station.rule import Stage
from pumpcheck.reports.numbers import (
    MISSING,
    exact,
    fixed,
    money,
    percent,
    rough,
    significant,
    titled,
    with_unit,
)
from pumpcheck.reports.report import Grid
from pumpcheck.studies.lift_station.wording import SCENARIOS, broken_text, clock


def grids(given: StationInput, result: StationResult) -> list[Grid]:
    tables = (
        _scenarios(given, result),
        _broken(result),
        _rule(given, result),
        _overloads(result),
        _pumps(result),
    )
    return [grid for grid in tables if grid.rows]


def _scenarios(given: StationInput, result: StationResult) -> Grid:
    rows = [
        [
            str(SCENARIOS[key]),
            significant(each.compared_energy_kwh),
            exact(each.starts),
            MISSING
            if each.min_level_m is None
            else f"{fixed(each.min_level_m, 2)}–{fixed(each.max_level_m, 2)}",
            _("Yes") if each.feasible else _("No"),
            rough(each.saving_kwh_a),
            money(each.saving_cost_a, given.currency),
        ]
        for key, each in result.scenarios.items()
        if each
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


def _broken(result: StationResult) -> Grid:
    rows = [
        [str(SCENARIOS[key]), broken_text(each)]
        for key, each in result.scenarios.items()
        if each and not each.feasible
    ]
    return Grid(_("Limits that are not kept, and from when"), rows, numbers_from=2)


def _rule(given: StationInput, result: StationResult) -> Grid:
    rule = result.scenarios["rule"]

    def speeds(stage: Stage, rpm: tuple[float, ...], level_m: float) -> str:
        listed = " / ".join(
            fixed(each) for each, count in zip(rpm, stage.counts, strict=True) if count
        )
        if stage.slow_rpm == stage.fast_rpm:
            return with_unit(listed, "rpm")
        return _("{speed} at {level} m").format(
            speed=with_unit(listed, "rpm"), level=fixed(level_m, 2)
        )

    def pumps(stage: Stage) -> str:
        if len(given.pumps) == 1:
            return str(stage.counts[0])
        text = _("{count} of type {number}")
        return ", ".join(
            text.format(count=n, number=at) for at, n in enumerate(stage.counts, 1) if n
        )

    rows = [
        [
            str(number),
            pumps(stage),
            with_unit(fixed(stage.on_level_m, 2), "m"),
            with_unit(fixed(stage.off_level_m, 2), "m"),
            speeds(stage, stage.slow_rpm, stage.slow_level_m),
            speeds(stage, stage.fast_rpm, stage.fast_level_m),
        ]
        for number, stage in enumerate(result.rule if rule and rule.feasible else (), start=1)
    ]
    caption = _(
        "Go up one stage when the level reaches the next stage’s switch-on level, and down one at "
        "this stage’s switch-off level, at most once in {seconds} s. The speed follows the level "
        "in a straight line between its two points, and holds beyond them. Start the pump that "
        "has stood longest, stop the one that has run longest, and hand over a quarter of an hour "
        "before a limit on running or standing. Keep the high-level alarm and the dry-run "
        "protection as they are."
    ).format(seconds=fixed(result.rule_step_s))
    header = [
        _("Stage"),
        _("Pumps"),
        _("Switch-on level"),
        _("Switch-off level"),
        _("Speed from"),
        _("Speed up to"),
    ]
    return Grid(_("The rule for the PLC"), rows, header, caption)


def _overloads(result: StationResult) -> Grid:
    rows = [
        [
            clock(each.start),
            fixed(each.minutes),
            significant(each.peak_l_s),
            significant(each.excess_m3),
        ]
        for each in result.overloads
    ]
    return Grid(_("Inflow beyond the capacity"), rows, [_("From"), _("Minutes"), "l/s", "m³"])


def _pumps(result: StationResult) -> Grid:
    rows = [
        [
            str(number),
            fixed(each.hours, 1),
            exact(each.starts),
            significant(each.energy_kwh),
            significant(each.specific_energy_kwh_m3),
            percent(each.efficiency),
        ]
        for number, each in enumerate(result.log.pumps, start=1)
        if each.hours is not None
    ]
    header = [_("Pump"), _("Hours"), _("Starts"), "kWh", "kWh/m³", _("Efficiency")]
    return Grid(
        _("What the log alone tells"),
        rows,
        header,
        _("The efficiency takes its head from the system curve."),
    )
