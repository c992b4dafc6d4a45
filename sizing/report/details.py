"""The report's tables: the cascade, the zones, and the pumps, tanks and controls compared."""

from django.utils.translation import gettext as _

from pumpcheck.reports.numbers import MISSING, exact, fixed, money, rough, significant, with_unit
from pumpcheck.reports.report import Grid
from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.report.wording import (
    CONTROLS,
    OBJECTIONS,
    bar,
    heights_text,
    pump_label,
    pump_number,
    vessels_text,
)


def grids(given: BoosterInput, result: BoosterResult) -> list[Grid]:
    every = (
        _stages(result),
        _zones(result),
        _pumps(result),
        _tanks(result),
        _controls(given, result),
    )
    return [grid for grid in every if grid.rows]


def _stages(result: BoosterResult) -> Grid:
    stages = zip(result.stages, result.stage_starts_per_hour, strict=True)
    rows = [
        [
            pump_number(number),
            _in_bar(stage.cut_in_bar),
            _in_bar(stage.cut_out_bar),
            fixed(starts, 1),
        ]
        for number, (stage, starts) in enumerate(stages, start=1)
    ]
    return Grid(
        _("The cascade"),
        header=["", _("Cut-in"), _("Cut-out"), _("Simulated starts an hour")],
        rows=rows if len(rows) > 1 else [],
        caption=_(
            "Each at its worst steady draw and inlet pressure, while the pumps before it run on."
        ),
    )


def _zones(result: BoosterResult) -> Grid:
    return Grid(
        _("Pressure zones"),
        header=[
            "",
            _("Height above the pump"),
            _("Set point of the reducer"),
            _("Highest pressure at rest"),
        ],
        rows=[
            [
                _("Zone {number}").format(number=number),
                heights_text(zone),
                _in_bar(zone.reducer_bar) if zone.reducer_bar else _("no reducer"),
                _in_bar(zone.rest_pressure_bar),
            ]
            for number, zone in enumerate(result.zones, start=1)
        ],
        caption=_(
            "Each reducer stands at the foot of its zone. Set it to B + C + D + 0.0981 · the "
            "zone’s height."
        ),
    )


def _pumps(result: BoosterResult) -> Grid:
    return Grid(
        _("The pumps compared"),
        header=[
            "",
            _("Verdict"),
            _("Flow at B1"),
            _("Pressure at shut-off"),
            _("Motor"),
            _("Tank"),
        ],
        rows=[
            [
                pump_label(pump),
                next(
                    (text for code, text in OBJECTIONS.items() if code in pump.warnings), _("Fits")
                ),
                with_unit(significant(pump.cut_in_flow_l_s), "l/s"),
                _in_bar(pump.shut_off_pressure_bar),
                with_unit(exact(pump.motor_power_kw), "kW"),
                vessels_text(pump.vessel_set) if pump.vessel_set else MISSING,
            ]
            for pump in result.compared_pumps
        ],
        caption=_(
            "The rest of this report is for the first. All motors are estimated at the same "
            "efficiency."
        ),
        numbers_from=2,
    )


def _in_bar(pressure_bar: float | None) -> str:
    return with_unit(bar(pressure_bar), "bar")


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
