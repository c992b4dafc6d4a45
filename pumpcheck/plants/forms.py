"""The forms of a station and of a pump, with all that the register keeps of them."""

import itertools
import string
from dataclasses import dataclass, replace
from typing import Annotated, Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User
from pumpcheck.accounts.names import is_taken, name_key
from pumpcheck.core.fields import Limits, MaxLength
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.core.pumps import DataSheetPoint
from pumpcheck.intake.echo import input_grids
from pumpcheck.intake.entries import Entries, chosen_units, entries_for
from pumpcheck.intake.form import EntryForm
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.plants import curves, nameplate
from pumpcheck.plants.models import Pump, Station
from pumpcheck.reports.report import Grid

_CURVE = Section(
    "curve",
    _("Curve"),
    [Item("curve_gives", width="full")],
    _(
        "At the rated speed, with the pump’s own shaft power or efficiency. Fine checks start "
        "from it."
    ),
    folds="empty",
    tables=[
        curves.curve_table("curve", "curve_gives", picks={"rated_speed_rpm": "rated_speed_rpm"})
    ],
)


class StationForm(forms.ModelForm[Station]):
    class Meta:
        model = Station
        fields = ["utility", "name", "kind"]

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Its reports belong to the utility, so a station cannot move to another.
        self.fields["utility"] = forms.ModelChoiceField(
            utilities_of(user),
            label=_("Utility"),
            empty_label=None,
            disabled=bool(self.instance.pk),
        )

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        utility = self.cleaned_data.get("utility")
        if utility and is_taken(name, utility.stations.exclude(pk=self.instance.pk)):
            raise forms.ValidationError(_("This name is taken. Choose another."))
        return name


class PumpNameForm(forms.ModelForm[Pump]):
    class Meta:
        model = Pump
        fields = ["name"]
        labels = {"name": _("Name of the pump")}
        help_texts = {"name": _("As it is marked in the station, such as P1.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        station = self.instance.station
        # Its reports belong to the utility, so a pump moves within it.
        stations = station.utility.stations.filter(Q(retired_on=None) | Q(pk=station.pk))
        # A copy has a name already. A new pump's station has just been chosen.
        if self.instance.name and stations.count() > 1:
            self.fields["station"] = forms.ModelChoiceField(
                stations,
                label=_("Station"),
                initial=station,
                empty_label=None,
                required=False,
                help_text=_("A pump that moves takes its reports with it."),
            )
            self.order_fields(["station"])

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if is_taken(name, self._station.pumps.exclude(pk=self.instance.pk)):
            raise forms.ValidationError(_("This name is taken. Choose another."))
        return name

    def save(self, commit: bool = True) -> Pump:
        self.instance.station = self._station
        return super().save(commit)

    @property
    def _station(self) -> Station:
        return self.cleaned_data.get("station") or self.instance.station


def next_name(pump: Pump) -> str:
    """P1 is followed by the first of P2, P3 … that is free."""
    stem = pump.name.rstrip(string.digits)
    digits = pump.name[len(stem) :]
    taken = {name_key(name) for name in pump.station.pumps.values_list("name", flat=True)}
    names = (
        f"{stem}{number:0{len(digits)}}" if digits else f"{stem} {number}"
        for number in itertools.count(int(digits or 1) + 1)
    )
    return next(name for name in names if name_key(name) not in taken)


@dataclass(frozen=True, kw_only=True)
class PumpDetails(Nameplate):
    year_built: Annotated[int, Limits("", 1880, 2200)] | None = None
    place: Annotated[str, MaxLength(200)] = ""
    curve: tuple[DataSheetPoint, ...] = ()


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
    },
)


def entries_of(pump: Pump) -> Entries:
    values = {"year_built": pump.year_built, "place": pump.place, "curve": pump.curve}
    return entries_for(LAYOUT, pump.nameplate | values, pump.units)


def details_form(entries: Entries) -> EntryForm:
    """Anything may be left out, but a curve that is begun must be one."""
    form = EntryForm(LAYOUT, entries)
    curves.check_curve(form)
    return form


def fill_in(pump: Pump, form: EntryForm) -> None:
    values = dict(form.values)
    pump.year_built, pump.place = values.pop("year_built", None), values.pop("place", "")
    pump.curve = curves.stored_points(values.pop("curve", ()))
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
