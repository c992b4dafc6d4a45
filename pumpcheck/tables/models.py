from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any, TypeVar, cast

import msgspec
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from pumpcheck.model_fields import OrderedJSONField
from pumpcheck.reports.report import Source
from pumpcheck.tables.definitions import DEFINITIONS, TableDefinition

Tables = TypeVar("Tables")

_KEPT: dict[object, object] = {}


class TableVersion(models.Model):
    """One complete set of tables. It can be edited until it is first activated, and never after."""

    number = models.PositiveIntegerField(unique=True)
    note = models.CharField(max_length=200, blank=True)
    copied_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    is_active = models.BooleanField(default=False)
    is_frozen = models.BooleanField(default=False)
    history = HistoricalRecords()

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(
                fields=["is_active"], condition=models.Q(is_active=True), name="one_active_version"
            )
        ]

    def __str__(self) -> str:
        return str(self.number)

    def get_absolute_url(self) -> str:
        return reverse("tables:version", args=[self.number])

    @classmethod
    def active(cls) -> "TableVersion":
        return cls.objects.get(is_active=True)

    @cached_property
    def by_key(self) -> dict[str, "Table"]:
        stored = {table.key: table for table in self.tables.all()}
        return {key: stored[key] for key in DEFINITIONS if key in stored}

    def load(self, tables_type: type[Tables]) -> Tables:
        """Fill a core's dataclass, whose field names are the keys of its tables."""

        def converted() -> Tables:
            contents = {key: table.content for key, table in self.by_key.items()}
            return msgspec.convert(contents, tables_type)

        return self._kept_if_frozen(tables_type, converted)

    def sources(self, tables_type: Any) -> Mapping[str, Source]:
        keys = tuple(declared_field.name for declared_field in fields(tables_type))
        return self._kept_if_frozen(keys, lambda: {key: self.by_key[key].citation for key in keys})

    def _kept_if_frozen(self, name: object, read: Callable[[], Tables]) -> Tables:
        """Every keystroke needs the active tables, and they never change."""
        if not self.is_frozen:
            return read()
        # The time tells apart two versions of one number, as from before and after a restore.
        identity = (self.number, self.created_at, name)
        if identity not in _KEPT:
            _KEPT[identity] = read()
        return cast(Tables, _KEPT[identity])


class Table(models.Model):
    version = models.ForeignKey(TableVersion, models.CASCADE, related_name="tables")
    key = models.CharField(max_length=50)
    content = OrderedJSONField()
    # Both are empty while the content is the shipped default, which has its own in each language.
    source = models.TextField(blank=True)
    standing = models.TextField(blank=True)
    history = HistoricalRecords()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["version", "key"], name="table_key")]

    def __str__(self) -> str:
        return str(self.definition.title)

    def get_absolute_url(self) -> str:
        return reverse("tables:table", args=[self.version.number, self.key])

    @property
    def definition(self) -> TableDefinition:
        return DEFINITIONS[self.key]

    @property
    def is_earlier_default(self) -> bool:
        """Constants are only ever added, so theirs never are."""
        if self.source or self.definition.is_constants:
            return False
        return bool(self.content != self.definition.default_content())

    @property
    def citation(self) -> Source:
        if self.is_earlier_default:
            return Source(self.definition.title, _("The default of an earlier release."), "")
        cited = self if self.source else self.definition
        return Source(self.definition.title, cited.source, cited.standing)
