import uuid
from typing import cast

from django.db import models
from django.utils.translation import gettext as _

from pumpcheck.records.models import Record


class Sizing(Record):
    tool_name = "sizing"

    # For a variant, the key of the sizing that it goes back to.
    family = models.UUIDField(null=True)

    def __str__(self) -> str:
        return str(self.entries.get("name", "").strip()[:100] or _("Unnamed"))

    @property
    def family_key(self) -> uuid.UUID:
        earlier = cast("Sizing | None", self.corrects)
        return self.family or (earlier.family_key if earlier else self.pk)
