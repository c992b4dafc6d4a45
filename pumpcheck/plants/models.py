import uuid
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import TariffHolder, Utility
from pumpcheck.accounts.names import NameField


class StationKind(models.TextChoices):
    RESERVOIR = "reservoir", _("Fills a reservoir")
    NETWORK = "network", _("Feeds a supply network")
    SEWAGE = "sewage", _("Lifts sewage")


class Station(TariffHolder):
    utility = models.ForeignKey(
        Utility, models.PROTECT, related_name="stations", verbose_name=_("Utility")
    )
    name = NameField(_("Name"), max_length=100)
    kind = models.CharField(
        _("Kind of station"),
        max_length=10,
        choices=StationKind,
        blank=True,
        help_text=_("Its page then offers the studies that fit first."),
    )
    # By these, a list that was written earlier still finds it.
    former_names = models.JSONField(default=list, blank=True)
    retired_on = models.DateField(null=True)
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["utility", "name"], name="station_name")]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        stored = Station.objects.filter(pk=self.pk).values_list("name", flat=True).first()
        if stored not in (None, self.name, *self.former_names):
            self.former_names = [*self.former_names, stored]
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("station", args=[self.pk])


# Of pumps: neither the pump nor its station is retired.
IN_SERVICE = models.Q(retired_on=None, station__retired_on=None)


class Pump(models.Model):
    station = models.ForeignKey(Station, models.CASCADE, related_name="pumps")
    name = NameField(max_length=100)
    year_built = models.PositiveSmallIntegerField(null=True, blank=True)
    place = NameField(max_length=200, blank=True)
    # Points of the data sheet at rated speed, with the keys of core.pumps.DataSheetPoint.
    curve = models.JSONField(default=list, blank=True)
    retired_on = models.DateField(null=True)
    # The fields of core.nameplate.Nameplate, as far as they are known.
    nameplate = models.JSONField(default=dict, blank=True)
    # By field, the units in which its plate and its last readings were typed.
    units = models.JSONField(default=dict, blank=True)
    # As [station's key, name]. By these, a list that was written earlier still finds it.
    former_names = models.JSONField(default=list, blank=True)
    # What lists last said of its plate, year and place. Said again, that undoes no later edit.
    listed = models.JSONField(default=dict, blank=True)
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["station", "name"], name="pump_name")]

    def __str__(self) -> str:
        return f"{self.station} · {self.name}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        stored = Pump.objects.filter(pk=self.pk).values_list("station", "name").first()
        if stored and list(stored) not in ([self.station_id, self.name], *self.former_names):
            self.former_names = [*self.former_names, list(stored)]
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("pump", args=[self.pk])

    @property
    def is_in_service(self) -> bool:
        return self.retired_on is None and self.station.retired_on is None


class DataSheet(models.Model):
    """A maker's PDF or a photo of it. Copies of a pump share the file."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    pump = models.ForeignKey(Pump, models.CASCADE, related_name="data_sheets")
    name = NameField(max_length=200)
    file = models.FileField()
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["added_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plants:data_sheet", args=[self.pump_id, self.pk])
