"""These tables were released with the coarse check's app label, and share its migrations."""

from django.db import models
from django.urls import reverse

from pumpcheck.accounts.models import Utility
from pumpcheck.jobs.models import PersonalJob


class ListTitle(models.Model):
    """What a column's title means in one utility's lists, as an engineer said in a preview."""

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="+")
    title = models.CharField(max_length=500)
    # FIELD or FIELD:UNIT. Empty for a column to leave out.
    meaning = models.CharField(max_length=60, blank=True)

    class Meta:
        app_label = "audits"
        constraints = [models.UniqueConstraint(fields=["utility", "title"], name="list_title")]

    def __str__(self) -> str:
        return self.title


class ImportJob(PersonalJob):
    """A long list that a worker imports."""

    task = "pumpcheck.pump_lists.jobs.import_list"

    # Names the uploaded file. See `uploads`.
    token = models.CharField(max_length=32)
    chosen = models.JSONField()
    # Once it is done, the numbers of the rows for each action.
    outcome = models.JSONField(default=dict)

    class Meta:
        app_label = "audits"

    def get_absolute_url(self) -> str:
        return reverse("import_job", args=[self.pk])


class StagedReports(models.Model):
    """Sealed reports that a job stored ahead of their audits. Without those, nobody sees them."""

    job = models.ForeignKey(ImportJob, models.SET_NULL, null=True, related_name="+")
    records = models.JSONField()

    class Meta:
        app_label = "audits"

    def __str__(self) -> str:
        return f"{self.job}: {len(self.records)}"
