"""Its table was released under the app label of the plan, whose migrations it shares."""

from datetime import datetime, timedelta

from django.db import models
from django.urls import reverse

from pumpcheck.jobs.models import PersonalJob

# In the file storage. Its files pass, and belong in no backup.
DOWNLOADS_FOLDER = "downloads"


class DownloadJob(PersonalJob):
    """A large download of the portfolio, which a worker makes."""

    task = "pumpcheck.portfolio.downloads.prepare_download"
    KEPT_HOURS = 24

    kind = models.CharField(max_length=3)  # zip or pdf
    # The portfolio's search, filter and order, as in its address.
    query = models.TextField(blank=True)
    # The ids of the utilities that the file tells of. Whoever fetches it must still belong to all.
    utilities = models.JSONField(default=list)

    class Meta:
        app_label = "plan"

    def get_absolute_url(self) -> str:
        return reverse("download_job", args=[self.pk])

    @property
    def file_name(self) -> str:
        """No FileField, since a backup takes the files of those."""
        return f"{DOWNLOADS_FOLDER}/{self.pk}.{self.kind}"

    @property
    def kept_until(self) -> datetime:
        return self.heartbeat + timedelta(hours=self.KEPT_HOURS)
