"""The tables and charts of the report on switching levels."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from pumpcheck.core.units import HOURS_PER_DAY
from pumpcheck.reports.charts import Axis, Chart, Series
from pumpcheck.reports.numbers import (
    MISSING,
    column_title,
    fixed,
    percent,
    rough,
    titled,
    with_unit,
)
from pumpcheck.reports.report import Grid, Text
from pumpcheck.tools.network.core.control.problem import DAY_S, Period
from pumpcheck.tools.network.core.control.result import Control, PumpLevels, TankComparison
from pumpcheck.tools.network.wording import clock, daily_cost

MOST_TANKS_DRAWN = 8


def of(found: Control, currency: str) -> list[Grid]:
    """The currency is empty where the prices are not the utility's."""
    grids = (
        _levels(found),
        _followers(found),
        _starts(found),
        _tanks(found),
        _tests(found, currency),
    )
    if found.saving_kwh_a is None:
        grids = (
            *grids[:2],
            _without(grids[2], 1),
            _without(grids[3], 4, 6),
            _without(grids[4], 1, 3),
        )
    return [grid for grid in grids if grid.rows]


def _without(grid: Grid, *columns: int) -> Grid:
    """The model's run of the file's own controls is not always today."""

    def kept(row: Sequence[Text]) -> list[Text]:
        return [cell for column, cell in enumerate(row) if column not in columns]

    return replace(grid, rows=list(map(kept, grid.rows)), header=kept(grid.header), widths=())


def _times(period: Period) -> str:
    if period.windows == ((0, DAY_S),):
        return _("All day")
    return "\n".join(f"{clock(start_s)}–{clock(end_s)}" for start_s, end_s in period.on_the_clock)


def _levels(found: Control) -> Grid:
    header = [
        _("Pump"),
        _("By the level of"),
        _("Time of day"),
        column_title(_("On below"), "m"),
        column_title(_("Off above"), "m"),
        column_title(_("Today: on, off"), "m"),
    ]
    rows = [
        [
            _named(name, pump),
            pump.tank,
            _times(period),
            fixed(on_m, 2),
            fixed(off_m, 2),
            _today(pump),
        ]
        for name, pump in found.levels.items()
        for period, on_m, off_m in zip(found.periods, pump.on_m, pump.off_m, strict=True)
    ]
    caption = _(
        "Levels count from the tank’s floor. Between its two levels a pump stays as it is, also "
        "when the time of day changes. "
        "These replace all of a pump’s present level controls and timers."
    )
    if len(found.periods) > 1:
        caption += " " + _("The control needs a clock, to change from one pair to the next.")
    caption += " " + _(
        "Keep the overflow alarm and the dry-run protection, and check that neither trips at "
        "these levels."
    )
    if found.unchanged_pumps:
        caption += " " + _("These pumps keep today’s controls: {names}.").format(
            names=", ".join(found.unchanged_pumps)
        )
    return Grid(
        _("Switching levels to enter"),
        rows,
        header,
        caption,
        numbers_from=3,
        widths=(20, 18, 18, 13, 13, 18),
    )


def _named(name: str, pump: PumpLevels) -> str:
    return (
        name
        if pump.speed == 1
        else _("{pump}, at {share} speed").format(pump=name, share=percent(pump.speed))
    )


def _today(pump: PumpLevels) -> str:
    return f"{fixed(pump.today.on_m, 2)} / {fixed(pump.today.off_m, 2)}" if pump.today else MISSING


def _followers(found: Control) -> Grid:
    words = {"OPEN": _("open"), "CLOSED": _("closed")}
    rows = [
        [
            follower.link,
            name,
            *(
                words.get(setting, setting)
                for setting in (follower.while_running, follower.while_standing)
            ),
        ]
        for name, pump in found.levels.items()
        for follower in pump.followers
    ]
    header = [_("Valve"), _("Pump"), _("While it runs"), _("While it is off")]
    return Grid(_("Valves that switch with a pump"), rows, header, numbers_from=4)


def _starts(found: Control) -> Grid:
    header = [_("Pump"), _("Starts today"), _("Starts proposed"), _("Limit")]
    rows = [
        [
            name,
            *map(
                fixed, (pump.baseline_most_starts_a_day, pump.most_starts_a_day, found.most_starts)
            ),
        ]
        for name, pump in found.levels.items()
    ]
    caption = _(
        "Each figure is that of the pump’s busiest day. Check it against what the motor’s maker "
        "allows."
    )
    return Grid(_("Starts a day"), rows, header, caption)


def _tanks(found: Control) -> Grid:
    header = [
        _("Storage tank"),
        column_title(_("Usable volume"), "m³"),
        column_title(_("Highest level"), "m"),
        _("Reserve"),
        _("Lowest today"),
        _("Lowest proposed"),
        column_title(_("Mean stay today"), "h"),
        column_title(_("Mean stay proposed"), "h"),
    ]
    rows = [
        [
            name,
            rough(tank.usable_m3),
            fixed(tank.highest_m, 2),
            f"{percent(tank.reserve_share)} ({with_unit(fixed(tank.reserve_m, 2), 'm')})",
            *(percent(week.lowest_share) for week in (tank.today, tank.proposed)),
            *(rough(week.mean_stay_h) for week in (tank.today, tank.proposed)),
        ]
        for name, tank in found.tanks.items()
    ]
    caption = _(
        "Shares are of a tank’s range. The water’s mean stay is the mean content over the outflow."
    )
    return Grid(_("Tanks"), rows, header, caption, widths=(12, 13, 13, 14, 12, 12, 12, 12))


def _tests(found: Control, currency: str) -> Grid:
    header = [
        _("Demand"),
        _("Cost a day today"),
        _("Cost a day proposed"),
        _("Lowest today"),
        _("Lowest proposed"),
        _("Tanks that run empty"),
    ]
    rows = [
        [
            percent(test.demand_factor),
            daily_cost(test.baseline_cost_per_day, currency),
            daily_cost(test.cost_per_day, currency),
            percent(test.baseline_lowest_share),
            percent(test.lowest_share),
            ", ".join(test.empty_tanks) or _("none"),
        ]
        for test in found.tests
    ]
    caption = _("The lowest is that of the emptiest tank, leaving out any that runs empty today.")
    return Grid(_("At other demands"), rows, header, caption, widths=(12, 16, 16, 15, 15, 26))


def weeks(found: Control) -> list[Chart]:
    """With many tanks, those that change most."""

    def change_m3(name: str) -> float:
        tank = found.tanks[name]
        return tank.usable_m3 * abs(tank.today.lowest_share - tank.proposed.lowest_share)

    drawn = sorted(found.tanks, key=change_m3, reverse=True)[:MOST_TANKS_DRAWN]
    return [_week(name, tank, found) for name, tank in found.tanks.items() if name in drawn]


def _week(name: str, tank: TankComparison, found: Control) -> Chart:
    days = [hour / HOURS_PER_DAY for hour in range(len(tank.today.week_m))]
    own = _("The file’s controls") if found.saving_kwh_a is None else _("Today")
    series = [Series(own, days, tank.today.week_m, "grey")]
    if found.improves:
        series.append(Series(_("Proposal"), days, tank.proposed.week_m))
    # The legend names these, since the curves would cross a label on the line.
    ends = [0, days[-1]]
    series += [
        Series(_("Highest level"), ends, [tank.highest_m] * 2, "ink", "dashed"),
        Series(_("Reserve"), ends, [tank.reserve_m] * 2, "warn", "dashed"),
    ]
    return Chart(
        title=_("A week in tank {tank}").format(tank=name),
        x=Axis(_("Days"), span=(0, days[-1])),
        y=Axis(titled(_("Level"), "m"), span=(0, 1.04 * tank.highest_m)),
        series=series,
        height_px=250,
    )
