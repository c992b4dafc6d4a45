"""The report's tables: the tanks to choose from, and the controls compared."""

from django.utils.translation import gettext as _

from pumpcheck.reports.numbers import exact, fixed, money, rough, with_unit
from pumpcheck.reports.report import Grid
from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.report.wording import CONTROLS, vessels_text


def grids(given: BoosterInput, result: BoosterResult) -> list[Grid]:
    return [grid for grid in (_tanks(result), _controls(given, result)) if grid.rows]


def _tanks(result: BoosterResult) -> Grid:
    return Grid(
        _("Tanks to choose from"),
        header=["", _("Volume"), _("Most starts an hour"), _("SVTI inspection")],
        rows=[
            [
                vessels_text(each),
                with_unit(exact(each.volume_l), "l"),
                fixed(each.starts_per_hour, 1),
                _("Required") if each.inspection_required else _("Not required"),
            ]
            for each in result.vessel_sets
        ],
        caption=_("The first is the one recommended. Tanks of a set stand in parallel."),
    )


def _controls(given: BoosterInput, result: BoosterResult) -> Grid:
    return Grid(
        _("The controls compared"),
        header=["", _("Mean pressure rise"), _("Energy a year"), _("Cost a year")],
        rows=[
            [
                CONTROLS[each.control],
                with_unit(fixed(each.pressure_rise_bar, 2), "bar"),
                with_unit(rough(each.energy_kwh_a), "kWh"),
                money(each.cost_a, given.currency),
            ]
            for each in result.controls
        ],
        caption=_(
            "All at the same efficiency, which flatters speed control: at part flow the efficiency "
            "falls, and constant pressure may save nothing. Do not choose by these figures alone."
        ),
    )
