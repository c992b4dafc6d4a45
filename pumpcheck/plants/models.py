from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import Utility


class Station(models.Model):
    utility = models.ForeignKey(
        Utility, models.PROTECT, related_name="stations", verbose_name=_("Utility")
    )
    name = models.CharField(_("Name"), max_length=100)
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["utility", "name"], name="station_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("station", args=[self.pk])


class Pump(models.Model):
    station = models.ForeignKey(Station, models.CASCADE, related_name="pumps")
    name = models.CharField(max_length=100)
    # The fields of core.audit.inputs.Nameplate, as far as they are known.
    nameplate = models.JSONField(default=dict, blank=True)
    # By field, the units in which its plate and its last readings were typed.
    units = models.JSONField(default=dict, blank=True)
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["station", "name"], name="pump_name")]

    def __str__(self) -> str:
        return f"{self.station} · {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("pump", args=[self.pk])
