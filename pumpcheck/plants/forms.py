from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User
from pumpcheck.accounts.names import is_taken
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

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if is_taken(name, self.instance.station.pumps.exclude(pk=self.instance.pk)):
            raise forms.ValidationError(_("This name is taken. Choose another."))
        return name
