import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone

from pumpcheck.accounts.names import NameField
from pumpcheck.jobs.models import PersonalJob
from pumpcheck.records.models import Record


class UtilityReport(Record):
    tool_name = "commission"

    def __str__(self) -> str:
        return str(self.inputs["utility"] if self.inputs else self.utility)


class StationPhoto(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    record = models.ForeignKey(UtilityReport, models.CASCADE, related_name="photos")
    # No foreign key, so that a draft does not keep an empty station from being deleted.
    station_key = models.BigIntegerField()
    caption = NameField(max_length=200, blank=True)
    file = models.FileField()
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["added_at"]

    def __str__(self) -> str:
        return str(self.file)

    def get_absolute_url(self) -> str:
        return reverse("commission:photo", args=[self.record_id, self.pk])


class PrintJob(PersonalJob):
    """A worker prints a long report, which then keeps the file."""

    task = "pumpcheck.commission.printing.print_report"

    record = models.ForeignKey(UtilityReport, models.CASCADE, related_name="+")
    report_language = models.CharField(max_length=10)
    kind = models.CharField(max_length=4)  # pdf or docx

    def get_absolute_url(self) -> str:
        return reverse("commission:print_job", args=[self.pk])
