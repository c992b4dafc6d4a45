import uuid
from functools import partial
from typing import Any

from django.core.files.storage import default_storage
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from pumpcheck.jobs.models import Job
from pumpcheck.model_fields import OrderedJSONField
from pumpcheck.plants.models import Pump, Station
from pumpcheck.records.models import Record
from pumpcheck.reports.languages import for_the_reader


class Study(Record):
    station = models.ForeignKey(Station, models.PROTECT, related_name="studies")
    kind = models.CharField(max_length=20)
    # By language, the issued verdict and first figure, so that lists need not load the results.
    headlines = models.JSONField(default=dict)
    # The keys of the register's pumps that it covers. Null for those of its station.
    pumps = models.JSONField(null=True)
    # A studies.scope.Scope, once it is issued.
    scope = models.JSONField(null=True)

    def __str__(self) -> str:
        return str(self.inputs["name"] if self.inputs else self.station)

    @property
    def tool_name(self) -> str:  # type: ignore[override]
        return self.kind

    @property
    def headline(self) -> dict[str, str] | None:
        found: dict[str, str] | None = for_the_reader(self.headlines)
        return found

    def covers(self, pump: Pump) -> bool:
        return pump.station_id == self.station_id if self.pumps is None else pump.pk in self.pumps

    def files_by_role(self) -> dict[str, "StudyFile"]:
        return {each.role: each for each in self.files.all()}


class StudyFile(models.Model):
    """An upload, kept as it came. A change of file or options makes a new row."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    record = models.ForeignKey(Study, models.CASCADE, related_name="files")
    role = models.CharField(max_length=20)
    name = models.CharField(max_length=200)
    file = models.FileField()
    # How to read it, and what came of reading it.
    options = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "role"], name="one_file_a_role")]

    def __str__(self) -> str:
        return self.name

    def content(self) -> bytes:
        with self.file.storage.open(self.file.name or "") as file:
            return bytes(file.read())


class Run(Job):
    """A study's latest calculation. It counts only while the study still has its fingerprint."""

    task = "pumpcheck.studies.tasks.calculate"

    study = models.OneToOneField(Study, models.CASCADE, related_name="run")
    fingerprint = models.CharField(max_length=64)
    best_cost = models.FloatField(null=True)
    # What the user can mend, by language.
    errors = models.JSONField(default=dict)
    results = OrderedJSONField(null=True)
    # The stored name of each file that it made.
    downloads = models.JSONField(default=dict)


@receiver(post_delete, sender=Run)
def _delete_downloads(instance: Run, **_signal: Any) -> None:
    for name in instance.downloads.values():
        transaction.on_commit(partial(default_storage.delete, name))
