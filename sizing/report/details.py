"""The report's tables: the cascade, the zones, and the pumps, tanks and controls compared."""

import math

from django.utils.translation import gettext as _

from pumpcheck.catalogue.ranking import Choice, Ranking
from pumpcheck.reports.numbers import (
    MISSING,
    exact,
    fixed,
    labelled,
    money,
    rough,
    significant,
    with_unit,
)
from pumpcheck.reports.report import Grid, Text
from sizing.core.inputs import BoosterInput
from sizing.core.pressures import BAR_PER_M, NPSH_MARGIN_M
from sizing.core.result import BoosterResult, RankedSet
from sizing.report.wording import (
    CONTROLS,
    OBJECTIONS,
    bar,
    heights_text,
    pump_label,
    pump_number,
    stage_text,
    vessels_text,
)


def grids(given: BoosterInput, result: BoosterResult) -> list[Grid]:
    grids = (
        _specification(given, result),
        from_the_catalogue(given, result).grid,
        _stages(result),
        _zones(result),
        _pumps(result),
        _tanks(result),
        _controls(given, result),
    )
    return [grid for grid in grids if grid.rows]


def from_the_catalogue(given: BoosterInput, result: BoosterResult) -> Ranking:
    def choice(ranked: RankedSet) -> Choice:
        pumps = _pump_count(ranked.duty_pumps, given)
        if ranked.faults:
            objection = OBJECTIONS.get(ranked.faults[0], _("Cannot be calculated"))
            return Choice(key=ranked.key, name=ranked.name, objection=f"{objection} ({pumps})")
        return Choice(
            key=ranked.key,
            name=ranked.name,
            duty=f"{pumps}, {with_unit(significant(ranked.kwh_m3), 'kWh/m³')}",
            energy_kwh_a=ranked.energy_kwh_a,
            price=ranked.price,
            life_cycle_cost=ranked.life_cycle_cost,
            duty_pumps=ranked.duty_pumps,
        )

    remark = ""
    if not (given.yearly_volume_m3 and given.price_per_kwh):
        remark = _(
            "Until you enter the yearly volume and the electricity price, the price decides."
        )
    return Ranking(list(map(choice, result.catalogue)), given.currency, remark)


def _pump_count(duty_pumps: int, given: BoosterInput) -> str:
    count = f"{duty_pumps} + {given.standby_pumps}" if given.standby_pumps else str(duty_pumps)
    return labelled(_("Pumps"), count)


def _specification(given: BoosterInput, result: BoosterResult) -> Grid:
    """What a supplier needs for an offer, and nothing that names a maker."""
    rows: list[tuple[Text, Text]] = []
    if result.verdict == "sized":
        control = "pressure_switch" if result.stages else given.set_point
        duty = (significant(result.flow_per_pump_l_s), significant(result.pump_head_m))
        inlet = (result.inlet_pressure_bar, result.static_inlet_pressure_bar)
        rows = [
            (_("Duty pumps"), str(given.duty_pumps)),
            (_("Standby pumps"), str(given.standby_pumps)),
            (_("Duty of each pump"), f"{with_unit(duty[0], 'l/s')}, {with_unit(duty[1], 'm')}"),
            (_("Inlet pressure"), with_unit(" … ".join(dict.fromkeys(map(bar, inlet))), "bar")),
            (_("Control"), CONTROLS[control]),
            *_held_pressures(given, result),
            (_("Rating of the installation"), _in_bar(given.installation_rating_bar)),
            (
                _("Highest permitted shut-off head"),
                with_unit(fixed(_highest_head_m(given, result)), "m"),
            ),
        ]
        if result.inlet_pressure_bar < 0:
            most_m = fixed(result.npsh_available_m - NPSH_MARGIN_M, 1)
            rows.append((_("NPSH of the pump, at most"), with_unit(most_m, "m")))
    return Grid(
        _("Specification for a tender"),
        rows,
        caption=_("Ask for parts that are approved for drinking water, and for the pump’s curves."),
    )


def _held_pressures(given: BoosterInput, result: BoosterResult) -> list[tuple[Text, Text]]:
    if not result.stages:
        tank = _("{volume} l, assumed").format(volume=exact(result.surge_tank_l))
        return [(_("Set point"), _in_bar(result.cut_in_bar)), (_("Surge tank"), tank)]
    tank = f"{vessels_text(result.vessel_sets[0])}, {_in_bar(given.vessel_rating_bar)}"
    return [
        (_("Cut-in and cut-out"), "; ".join(stage_text(stage, "bar") for stage in result.stages)),
        (_("Tank"), tank),
    ]


def _highest_head_m(given: BoosterInput, result: BoosterResult) -> int:
    ratings = [given.installation_rating_bar, *[given.vessel_rating_bar] * bool(result.stages)]
    return math.floor((min(ratings) - result.static_inlet_pressure_bar) / BAR_PER_M)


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
        caption=_("The rest of this report is for the first. The others’ motors are estimates."),
        numbers_from=2,
    )


def _in_bar(pressure_bar: float | None) -> str:
    return with_unit(bar(pressure_bar), "bar")


def _tanks(result: BoosterResult) -> Grid:
    return Grid(
        _("Tanks to choose from"),
        header=["", _("Volume"), _("Maximum starts an hour"), _("SVTI inspection")],
        rows=[
            [
                vessels_text(vessel_set),
                with_unit(exact(vessel_set.volume_l), "l"),
                fixed(vessel_set.starts_per_hour, 1),
                _("Required") if vessel_set.inspection_required else _("Not required"),
            ]
            for vessel_set in result.vessel_sets
        ],
        caption=_("The first is the one recommended. Tanks of a set stand in parallel."),
    )


def _controls(given: BoosterInput, result: BoosterResult) -> Grid:
    return Grid(
        _("The controls compared"),
        header=[
            "",
            _("Mean pressure rise"),
            _("Energy a year"),
            _("Uncertainty"),
            _("Cost a year"),
        ],
        rows=[
            [
                CONTROLS[control.control],
                with_unit(fixed(control.pressure_rise_bar, 2), "bar"),
                with_unit(rough(control.energy_kwh_a), "kWh"),
                f"{rough(control.energy_kwh_a_low)} … {rough(control.energy_kwh_a_high)}",
                money(control.cost_a, given.currency),
            ]
            for control in result.controls
        ],
        caption=_("Over an assumed load profile, with the VFD’s losses.")
        + " "
        + (
            _("The pump follows its own power curve.")
            if result.pump_efficiency
            else _("The pump has a typical curve, until you enter its power or efficiency.")
        ),
    )
