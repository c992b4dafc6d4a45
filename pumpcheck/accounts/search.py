"""Finding plants and reports by the words of their names."""

import re
from functools import reduce
from operator import or_

from django.db.models import Q

from pumpcheck.accounts.names import clean_name

LONGEST_SEARCH = 100
MOST_WORDS = 8


def typed_search(text: str) -> str:
    return clean_name(text)[:LONGEST_SEARCH]


def has_words(search: str, *fields: str) -> Q:
    """Each word must stand in one of the fields. The dot of “Station · Pump” is no word."""
    condition = Q()
    for word in search.replace("·", " ").split()[:MOST_WORDS]:
        pattern = "".join(map(_in_any_case, word))
        condition &= reduce(or_, (Q(**{f"{field}__regex": pattern}) for field in fields))
    return condition


def _in_any_case(letter: str) -> str:
    """SQLite ignores case for ASCII alone, and PostgreSQL only as far as its locale knows it."""
    spellings = sorted({letter, letter.lower(), letter.upper(), letter.casefold()})
    return f"(?:{'|'.join(map(re.escape, spellings))})"
