import uuid
from datetime import datetime
from typing import Any, Self
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone

from pumpcheck.accounts.models import Country, Utility
from pumpcheck.model_fields import OrderedJSONField
from pumpcheck.tables.models import TableVersion

# Release 1.0.0 stored inputs and results, but not the report. See records.archive.
FIRST_EDITION = 1
EDITION = 2
LONGEST_REASON = 300


class FrozenRecordError(Exception):
    """Code tried to change an issued record."""


# Issued, and neither withdrawn nor replaced by an issued revision.
IN_FORCE = models.Q(issued_at__isnull=False, withdrawn_at=None, correction__issued_at=None)


class Record(models.Model):
    """A draft until it is issued, and from then on a record that never changes."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    utility = models.ForeignKey(Utility, models.PROTECT, related_name="+")
    revision = models.PositiveIntegerField(default=1)
    corrects = models.OneToOneField("self", models.PROTECT, null=True, related_name="correction")
    revision_reason = models.CharField(max_length=LONGEST_REASON, blank=True)

    entries = models.JSONField(default=dict)
    changed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)
    # See drafts.Edit.
    edit_count = models.PositiveIntegerField(default=0)
    editor = models.CharField(max_length=40, blank=True)
    editor_sequence = models.PositiveIntegerField(default=0)

    issued_at = models.DateTimeField(null=True)
    # The zone in which the report's date was read off the clock.
    issued_time_zone = models.CharField(max_length=64, blank=True)
    edition = models.PositiveSmallIntegerField(null=True)
    issued_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    table_version = models.ForeignKey(TableVersion, models.PROTECT, null=True, related_name="+")
    inputs = OrderedJSONField(null=True, encoder=DjangoJSONEncoder)
    results = OrderedJSONField(null=True)
    letterhead = models.JSONField(null=True)

    # A withdrawn report stays as it was issued, and counts for nothing.
    withdrawn_at = models.DateTimeField(null=True)
    withdrawn_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    withdrawal_reason = models.CharField(max_length=LONGEST_REASON, blank=True)

    # The namespace of its URLs.
    tool_name: str

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self._refuse_if_stored_as_issued()
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return self.url("show")

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self._refuse_if_stored_as_issued()
        return super().delete(*args, **kwargs)

    def url(self, action: str) -> str:
        return reverse(f"{self.tool_name}:{action}", args=[self.pk])

    @property
    def is_issued(self) -> bool:
        return self.issued_at is not None

    @property
    def is_withdrawn(self) -> bool:
        return self.withdrawn_at is not None

    @property
    def currency(self) -> str:
        """A report's amounts, and those of its corrections, stay in the currency of their day."""
        if self.is_issued and self.inputs:
            return str(self.inputs.get("currency", self.utility.currency))
        return self.corrects.currency if self.corrects else self.utility.currency

    @property
    def country(self) -> str:
        """An issued report stays written as it was. All were Swiss before they named one."""
        if self.letterhead:
            return str(self.letterhead.get("country", Country.SWITZERLAND))
        return self.utility.country

    @property
    def issued_local(self) -> datetime | None:
        """The issuer's wall clock. It names no zone, so no later setting can shift it."""
        if self.issued_at is None:
            return None
        zone = ZoneInfo(self.issued_time_zone or settings.TIME_ZONE)
        return self.issued_at.astimezone(zone).replace(tzinfo=None)

    @property
    def reference(self) -> str:
        return self.id.hex[:8].upper()

    @property
    def stored(self) -> models.QuerySet[Any]:
        """This record as the database has it now."""
        return type(self)._default_manager.filter(pk=self.pk)

    def revisions(self) -> list[Any]:
        """The whole chain of corrections, oldest first."""
        chain: list[Any] = [self]
        while chain[0].corrects:
            chain.insert(0, chain[0].corrects)
        while later := getattr(chain[-1], "correction", None):
            chain.append(later)
        return chain

    def newest_issued(self) -> Self:
        """The last issued revision of an issued record."""
        newest: Self = [record for record in self.revisions() if record.is_issued][-1]
        return newest

    def _refuse_if_stored_as_issued(self) -> None:
        if not self._state.adding and self.stored.filter(issued_at__isnull=False).exists():
            raise FrozenRecordError(self.pk)


class SealedReport(models.Model):
    """All that an issued record's report shows in one language, as reports.stored packs it."""

    record = models.UUIDField()
    language = models.CharField(max_length=10)
    # Empty for a record of release 1.0.0 that no later release has sealed.
    content = models.BinaryField()
    # Each is empty until it has been printed.
    pdf = models.FileField(blank=True, max_length=200)
    docx = models.FileField(blank=True, max_length=200)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "language"], name="sealed_once")]

    def __str__(self) -> str:
        return f"{self.record} ({self.language})"
