import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone

from pumpcheck.plants.models import Pump
from pumpcheck.records.models import Record


class Audit(Record):
    pump = models.ForeignKey(Pump, models.PROTECT, related_name="audits")
    # Set on a draft that came from an outbox after someone else had changed the original.
    conflicts_with = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    # The pump's plate and units as they were, where issuing this audit changed them.
    pump_before = models.JSONField(null=True)
    # Orders the checks of one day. A revision or a copy has the same readings, and keeps it.
    started_at = models.DateTimeField(default=timezone.now)
    is_imported = models.BooleanField(default=False)

    tool_name = "audits"

    def __str__(self) -> str:
        if self.inputs:
            return f"{self.inputs['station']} · {self.inputs['pump']}"
        return str(self.pump)


class Photo(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    record = models.ForeignKey(Audit, models.CASCADE, related_name="photos")
    file = models.FileField()
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["added_at"]

    def __str__(self) -> str:
        return str(self.file)

    def get_absolute_url(self) -> str:
        return reverse("audits:photo", args=[self.record_id, self.pk])


class PumpStatus(models.Model):
    """The headline figures of the audit that speaks for a pump, kept narrow for quick lists.

    That is its latest in force that is not doubted. With none such, there are no figures.
    """

    # Raise this when a status is worked out in another way. Older ones are renewed on upgrade.
    EDITION = 2

    pump = models.OneToOneField(Pump, models.CASCADE, primary_key=True, related_name="status")
    audit = models.OneToOneField(Audit, models.CASCADE, related_name="+")
    measured_on = models.DateField()
    currency = models.CharField(max_length=3)
    verdict = models.CharField(max_length=20)
    has_warnings = models.BooleanField()
    e_factor = models.FloatField(null=True)
    energy_kwh_a = models.FloatField(null=True)
    cost_a = models.FloatField(null=True)
    co2_kg_a = models.FloatField(null=True)
    saving_kwh_a = models.FloatField(null=True)
    saving_cost_a = models.FloatField(null=True)
    saving_co2_kg_a = models.FloatField(null=True)
    payback_years = models.FloatField(null=True)
    throttle_kwh_a = models.FloatField(null=True)
    throttle_cost_a = models.FloatField(null=True)
    waits_for_renewal = models.BooleanField(default=False)
    latest_is_doubted = models.BooleanField(default=False)
    # Since the check before, by more than the measurements may be off.
    kwh_m3_has_risen = models.BooleanField(default=False)
    # As in core.comparison.Performance.
    kwh_m3 = models.FloatField(null=True)
    uncertainty = models.FloatField(null=True)
    flow_l_s = models.FloatField(null=True)
    needed_head_m = models.FloatField(null=True)
    is_sewage_pump = models.BooleanField(default=False)
    edition = models.PositiveSmallIntegerField(default=EDITION)

    def __str__(self) -> str:
        return str(self.pump)
