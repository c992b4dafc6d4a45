"""Names of utilities, stations and pumps match whatever their case and spacing."""

import unicodedata
from typing import Any

from django.db.models import QuerySet


def name_key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def is_taken(name: str, siblings: QuerySet[Any]) -> bool:
    # Compared here because SQLite ignores case for ASCII letters only.
    return name_key(name) in map(name_key, siblings.values_list("name", flat=True))
