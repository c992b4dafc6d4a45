"""A week of each tank's level, today and as proposed."""

from django.utils.translation import gettext as _

from pumpcheck.core.units import HOURS_PER_DAY
from pumpcheck.reports.charts import Axis, Chart, Series
from pumpcheck.reports.numbers import titled
from pumpcheck.tools.network.core.control.result import Control, TankComparison

MOST_TANKS_DRAWN = 8


def weeks(found: Control) -> list[Chart]:
    """With many tanks, those that change most."""

    def change_m3(name: str) -> float:
        tank = found.tanks[name]
        return tank.usable_m3 * abs(tank.today.lowest_share - tank.proposed.lowest_share)

    drawn = sorted(found.tanks, key=change_m3, reverse=True)[:MOST_TANKS_DRAWN]
    return [
        _week(name, tank, found.improves) for name, tank in found.tanks.items() if name in drawn
    ]


def _week(name: str, tank: TankComparison, improves: bool) -> Chart:
    days = [hour / HOURS_PER_DAY for hour in range(len(tank.today.week_m))]
    series = [Series(_("Today"), days, tank.today.week_m, "grey")]
    if improves:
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
