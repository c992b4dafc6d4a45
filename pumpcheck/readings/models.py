"""Each row belongs to a pump, or else to a station whose pumps share their meters."""

from typing import Any

import msgspec
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from pumpcheck.plants.models import Pump, Station
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.core.watch import Trend
from pumpcheck.readings.core.year import Period

Plant = Pump | Station


def place_of(plant: Plant) -> dict[str, Any]:
    """To make or find its rows with."""
    return {"pump" if isinstance(plant, Pump) else "station": plant}


def station_of(plant: Plant) -> Station:
    return plant.station if isinstance(plant, Pump) else plant


def readings_url(plant: Plant) -> str:
    return reverse(
        "readings:pump" if isinstance(plant, Pump) else "readings:station", args=[plant.pk]
    )


class Reading(models.Model):
    """It is never deleted, and a correction keeps what it replaces. See core.rows.Row."""

    pump = models.ForeignKey(
        Pump, models.PROTECT, null=True, related_name="readings", db_index=False
    )
    station = models.ForeignKey(
        Station, models.PROTECT, null=True, related_name="readings", db_index=False
    )
    day = models.DateField()
    since = models.DateField(null=True)
    # Zero for counters. A month's sums and a year's may end on the same day.
    period_days = models.PositiveIntegerField(default=0)
    energy_kwh = models.FloatField(null=True)
    night_kwh = models.FloatField(null=True)
    volume_m3 = models.FloatField(null=True)
    hours_h = models.FloatField(null=True)
    head_m = models.FloatField(null=True)
    factor = models.FloatField(null=True)
    restart = models.CharField(max_length=10, blank=True)
    old_meter_end = models.FloatField(null=True)
    is_struck_out = models.BooleanField(default=False)

    # "list", "api", "form", or the key of the outbox's message.
    sent_as = models.CharField(max_length=40)
    entered_by = models.CharField(max_length=100)
    entered_at = models.DateTimeField(default=timezone.now)
    # Its earlier versions, the oldest first, each with the fields from `energy_kwh` on.
    earlier = models.JSONField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["pump", "day", "period_days"], name="pump_read_once"),
            models.UniqueConstraint(
                fields=["station", "day", "period_days"], name="station_read_once"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.plant}, {self.day}"

    @property
    def plant(self) -> Plant:
        plant = self.pump or self.station
        assert plant is not None
        return plant

    @property
    def row(self) -> Row:
        return Row(*(getattr(self, name) for name in Row.__struct_fields__))


class Watch(models.Model):
    """What a plant's readings come to, kept so that lists need not read them all."""

    pump = models.OneToOneField(Pump, models.CASCADE, null=True, related_name="watch")
    station = models.OneToOneField(Station, models.CASCADE, null=True, related_name="watch")
    # These two are given. All else is worked out anew whenever a reading changes.
    typed_head_m = models.FloatField(null=True)
    measures_done = models.JSONField(default=list)

    # A core.year.Period and a core.watch.Trend.
    stored_year = models.JSONField(null=True)
    stored_trend = models.JSONField(default=dict)
    listed_head_m = models.FloatField(null=True)
    # The last two rows of counters, which a round compares with.
    last_counters = models.JSONField(default=list)
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.plant)

    @property
    def plant(self) -> Plant:
        plant = self.pump or self.station
        assert plant is not None
        return plant

    @property
    def year(self) -> Period | None:
        return msgspec.convert(self.stored_year, Period) if self.stored_year else None

    @property
    def trend(self) -> Trend:
        return msgspec.convert(self.stored_trend or {"status": "too_few"}, Trend)


class Answer(models.TextChoices):
    CHECK = "check", _("A check or repair is arranged")
    DUTY = "duty", _("The water level or the duty has changed")
    METER = "meter", _("A meter is at fault")
    OTHER = "other", _("Another reason")


class Alert(models.Model):
    """It is open until someone answers it or the pump recovers. Only a recovery ends it."""

    watch = models.ForeignKey(Watch, models.CASCADE, related_name="alerts")
    raised_at = models.DateTimeField(default=timezone.now)
    # A core.watch.Trend: the last while it was open.
    stored_trend = models.JSONField()
    ended_at = models.DateTimeField(null=True)

    answer = models.CharField(max_length=10, choices=Answer, blank=True)
    remark = models.CharField(max_length=300, blank=True)
    answered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    answered_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.watch)

    @property
    def trend(self) -> Trend:
        return msgspec.convert(self.stored_trend, Trend)


IS_OPEN = models.Q(ended_at=None, answered_at=None)


class AlertMail(models.Model):
    """Whoever makes this row sends the mail, so that nobody gets it twice."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="mails")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["alert", "user"], name="mailed_once")]

    def __str__(self) -> str:
        return f"{self.alert}: {self.user}"
