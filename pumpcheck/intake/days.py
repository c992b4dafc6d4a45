"""Reading a typed date. Slashes are refused: they put the day or the month first, by country."""

import re
from datetime import date

_ISO = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)", re.ASCII)
# A tablet's number keypad may have only the comma.
_SWISS = re.compile(r"(\d\d?)[.,] ?(\d\d?)[.,] ?(\d{4})", re.ASCII)
_ENGLISH = re.compile(r"(\d\d?) ([a-z]{3})[a-z]{0,6}\.? (\d{4})", re.ASCII)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def read_day(text: str) -> date | None:
    """Take 2025-12-31, 31.12.2025 or 31 Dec 2025."""
    text = text.strip().lower()
    try:
        if match := _ISO.fullmatch(text):
            return date(int(match[1]), int(match[2]), int(match[3]))
        if match := _SWISS.fullmatch(text):
            return date(int(match[3]), int(match[2]), int(match[1]))
        if match := _ENGLISH.fullmatch(text):
            return date(int(match[3]), _MONTHS.index(match[2]) + 1, int(match[1]))
    except ValueError:
        return None
    return None
