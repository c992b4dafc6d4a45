import itertools
import string
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User
from pumpcheck.accounts.names import is_taken, name_key
from pumpcheck.plants.models import Pump, Station


class StationForm(forms.ModelForm[Station]):
    class Meta:
        model = Station
        fields = ["utility", "name"]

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
