"""Names of utilities, stations and pumps are cleaned here, and match whatever their case."""

import functools
import re
from collections.abc import Sequence
from typing import Any

from django.db import models

from pumpcheck.intake.values import clean_text

# Invisible, so that two names would look alike and differ: C1 controls, soft hyphen, zero-width
# space, marks of writing direction, word joiner, byte-order mark.
_INVISIBLE = re.compile("[\x80-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")


def clean_name(text: str) -> str:
    """One line, with single spaces and nothing that a reader cannot see."""
    one_line = " ".join(text.split())
    return " ".join(clean_text(_INVISIBLE.sub("", one_line)).split())


@functools.lru_cache(maxsize=1024)
def name_key(name: str) -> str:
    return clean_name(name).casefold()


def is_taken(name: str, siblings: models.QuerySet[Any], field: str = "name") -> bool:
    # Compared here because SQLite ignores case for ASCII letters only.
    return name_key(name) in map(name_key, siblings.values_list(field, flat=True))


class NameField(models.CharField[str, str]):
    """Cleans its text on the way in, whether from a form, a list, a device or a script."""

    def to_python(self, value: Any) -> Any:
        return clean_name(value) if isinstance(value, str) else super().to_python(value)

    def get_prep_value(self, value: Any) -> Any:
        # CharField would clean here too, and so change names that a restore only copies.
        return None if value is None else str(value)

    def pre_save(self, model_instance: models.Model, add: bool) -> Any:
        setattr(model_instance, self.attname, self.to_python(getattr(model_instance, self.attname)))
        return getattr(model_instance, self.attname)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        """To the database, and so to migrations, it is a plain CharField."""
        name, _path, args, options = super().deconstruct()
        return name, "django.db.models.CharField", args, options
