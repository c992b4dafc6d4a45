"""All that the register keeps of a pump beside its name, and the form that asks for it."""

from dataclasses import dataclass, replace
from typing import Annotated

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import InvalidInputError, Limits, MaxLength, Problem, values_of
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.core.pumps import DataSheetPoint, PumpInput, pump_from
from pumpcheck.intake.echo import input_grids
from pumpcheck.intake.entries import Entries, chosen_units, entries_for
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.plants import curves, nameplate
from pumpcheck.plants.models import Pump
from pumpcheck.reports.report import Grid

_ANY_SPEED_RPM = 1000


@dataclass(frozen=True, kw_only=True)
class PumpDetails(Nameplate):
    year_built: Annotated[int, Limits("", 1880, 2200)] | None = None
    place: Annotated[str, MaxLength(200)] = ""
    curve: tuple[DataSheetPoint, ...] = ()


_CURVE = Section(
    "curve",
    _("Curve"),
    [Item("curve_gives", width="full")],
    _(
        "At the rated speed, with the pump’s own shaft power or efficiency. Fine checks start "
        "from it."
    ),
    folds="empty",
    tables=[curves.curve_table("curve", "curve_gives")],
)
LAYOUT = Layout(
    input_type=PumpDetails,
    sections=[
        *(replace(section, folds="never") for section in nameplate.SECTIONS),
        Section("history", _("Year and place"), [Item("year_built"), Item("place")], folds="empty"),
        _CURVE,
    ],
    labels=nameplate.LABELS
    | {
        "year_built": Label(_("Year built")),
        "place": Label(_("Place"), _("Where to find it, such as well 2 or the lower floor.")),
        "curve_gives": curves.POWER_SWITCH,
    },
    problem_texts={
        **nameplate.PROBLEM_TEXTS,
        **curves.PROBLEM_TEXTS,
        "point_incomplete": _("Each point needs its flow and its head."),
        "curve_points": curves.PROBLEM_TEXTS["curve_points_needed"],
        "range_reversed": curves.PROBLEM_TEXTS["curve_points_needed"],
    },
)


def entries_of(pump: Pump) -> Entries:
    values = {"year_built": pump.year_built, "place": pump.place, "curve": pump.curve}
    return entries_for(LAYOUT, pump.nameplate | values, pump.units)


def details_form(entries: Entries) -> EntryForm:
    """Anything may be left out, but a curve that is begun must be one."""
    form = EntryForm(LAYOUT, entries)
    for name, problem in form.problems.items():
        if name.startswith("curve.") and problem.code == "required":
            form.problems[name] = Problem(name, "point_incomplete")
    if points := form.values.get("curve"):
        try:
            pump_from(
                PumpInput(rated_speed_rpm=_ANY_SPEED_RPM, curve=points),
                part_load_losses=False,
                field="",
            )
        except InvalidInputError as error:
            faults = (replace(problem, field="curve") for problem in error.problems)
            form.add_problems(
                replace(fault, code=fault.code.removesuffix("_needed")) for fault in faults
            )
    return form


def fill_in(pump: Pump, form: EntryForm) -> None:
    values = dict(form.values)
    pump.year_built, pump.place = values.pop("year_built", None), values.pop("place", "")
    pump.curve = [
        {name: value for name, value in values_of(point).items() if value is not None}
        for point in values.pop("curve", ())
    ]
    pump.nameplate = values
    of_readings = {name: unit for name, unit in pump.units.items() if name not in nameplate.LABELS}
    of_plate = {
        name: unit for name, unit in chosen_units(form.entries).items() if name in nameplate.LABELS
    }
    pump.units = of_readings | of_plate


def grids_of(pump: Pump) -> list[Grid]:
    """The plate and the curve."""
    values = pump.nameplate | {"curve": tuple(DataSheetPoint(**point) for point in pump.curve)}
    return input_grids(LAYOUT, values, nameplate.units_of_plate(values, pump.units))
