"""A pump's data-sheet points: how forms ask for them, and how studies take them over."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import InvalidInputError, Problem, values_of
from pumpcheck.core.nameplate import MOTOR_RATINGS
from pumpcheck.core.pumps import DataSheetPoint, data_sheet_pump
from pumpcheck.core.units import PERCENT, WATTS_PER_KW
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import FormTable, Label
from pumpcheck.plants.models import Pump, Station

MOST_POINTS = 8

_TOO_FEW = _("Give three or more points with different flows, each with its power or efficiency.")
PROBLEM_TEXTS = {
    **dict.fromkeys(("curve_points_needed", "curve_points", "range_reversed"), _TOO_FEW),
    "point_incomplete": _("Each point needs its flow and its head."),
    "power_twice": _("Give the power or the efficiency, not both."),
    "curve_not_falling": _(
        "The head must fall as the flow rises. Check whether flow and head are swapped."
    ),
    "efficiency_over_100": _(
        "At {flow_l_s} l/s these curves imply an efficiency over 100 %. Check the units, and that "
        "head and power belong to the same speed."
    ),
}
POWER_SWITCH = Label(
    _("The data sheet gives"), choices={"power": _("Power"), "efficiency": _("Efficiency")}
)


def curve_table(
    name: str, switch: str, when: Mapping[str, str] = {}, picks: Mapping[str, str] | None = {}
) -> FormTable:
    """`switch` names the form's POWER_SWITCH. See `FormTable` for `picks`."""
    return FormTable(
        name,
        _("Points of the data sheet"),
        {
            "flow_l_s": Label(_("Flow")),
            "head_m": Label(_("Head")),
            "power_kw": Label(_("Power")),
            "efficiency_pct": Label(_("Efficiency")),
        },
        MOST_POINTS,
        when=when,
        columns_when={"power_kw": {switch: "power"}, "efficiency_pct": {switch: "efficiency"}},
        picks=picks,
        is_traced=True,
    )


def check_curve(form: EntryForm) -> None:
    """For a form that is saved as it is: what its table `curve` lacks is an error at once."""
    for name, problem in form.problems.items():
        if name.startswith("curve.") and problem.code == "required":
            form.problems[name] = Problem(name, "point_incomplete")
    if points := form.values.get("curve"):
        try:
            data_sheet_pump(points, "curve")
        except InvalidInputError as error:
            form.add_problems(
                replace(fault, code=fault.code.removesuffix("_needed")) for fault in error.problems
            )


def stored_points(points: Iterable[DataSheetPoint]) -> list[dict[str, float]]:
    return [
        {name: value for name, value in values_of(point).items() if value is not None}
        for point in points
    ]


def pump_types(station: Station) -> list[dict[str, Any]]:
    """Each type of pump in service that has a curve, as the values of a core.pumps.PumpInput."""
    described = [_described(pump) for pump in station.pumps.filter(retired_on=None) if pump.curve]
    types = [values for index, values in enumerate(described) if values not in described[:index]]
    return [values | {"count": described.count(values)} for values in types]


def _described(pump: Pump) -> dict[str, Any]:
    return {
        "curve": pump.curve,
        "rated_speed_rpm": pump.nameplate.get("rated_speed_rpm"),
        "motor_efficiency_pct": _motor_efficiency_pct(pump.nameplate),
    }


def _motor_efficiency_pct(plate: dict[str, Any]) -> float | None:
    if "rated_efficiency_pct" in plate or not plate.keys() >= set(MOTOR_RATINGS):
        return plate.get("rated_efficiency_pct")
    apparent_w = plate.get("phases", 3) ** 0.5 * plate["rated_voltage_v"] * plate["rated_current_a"]
    input_kw = apparent_w * plate["rated_power_factor"] / WATTS_PER_KW
    return float(round(PERCENT * plate["rated_power_kw"] / input_kw, 1))
