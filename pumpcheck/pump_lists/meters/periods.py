"""The day, month or year that a cell or a title names."""

import calendar
import re
from datetime import date
from typing import Any, NamedTuple

from pumpcheck.intake.sheets.dates import month_number, read_moments

_YEAR = r"(?:19[5-9]|20\d)\d"
_WORD = r"[^\W\d_]{3,9}"
_DAY = re.compile(r"\d{4}-\d\d-\d\d(?: 00:00:00)?|\d\d?[./]\d\d?[./](?:\d{4}|\d\d)(?!\d)")
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"(?<!\w)(?P<year>{_YEAR})[-./ ](?P<month>0[1-9]|1[0-2]|{_WORD})(?!\w)",
        rf"(?<![\w.])(?P<month>0?[1-9]|1[0-2])[-./](?P<year>{_YEAR})(?!\w)",
        rf"(?<!\w)(?P<month>{_WORD})\.?(?:[-./ ’']+(?P<year>{_YEAR}|\d\d))?(?!\w)",
    )
]
_YEAR_ALONE = re.compile(rf"(?<![\w.])({_YEAR})(?:\.0)?(?!\w)")


class When(NamedTuple):
    """A day, a month or a year. A month may lack its year."""

    year: int | None = None
    month: int | None = None
    day: int | None = None

    def within(self, wider: "When") -> "When":
        return When(self.year or wider.year, self.month or wider.month, self.day or wider.day)

    def first_day(self) -> date:
        assert self.year
        return date(self.year, self.month or 1, self.day or 1)

    def last_day(self) -> date:
        assert self.year
        month = self.month or 12
        return date(self.year, month, self.day or calendar.monthrange(self.year, month)[1])


def split_when(text: str, *, day_first: bool = True) -> tuple[When | None, str]:
    """Return the time that a text names, and the rest of the text."""
    if (found := _DAY.search(text)) and (
        moment := read_moments([found[0]], day_first=day_first)[0]
    ):
        return When(moment.year, moment.month, moment.day), _without(text, found)
    for pattern in _MONTHS:
        for found in pattern.finditer(text):
            name, year = found["month"], found["year"]
            if month := int(name) if name.isdecimal() else month_number(name):
                full_year = int(year) + 2000 * (len(year) == 2) if year else None
                return When(full_year, month), _without(text, found)
    if found := _YEAR_ALONE.search(text):
        return When(int(found[1])), _without(text, found)
    return None, text


def whens_in(cells: list[Any], *, counts_from_1904: bool) -> dict[Any, When | None]:
    """By distinct cell. Raises AmbiguousDatesError, whose index counts the distinct cells."""
    distinct = list(dict.fromkeys(cells))
    found: dict[Any, When | None] = {}
    for cell, moment in zip(
        distinct, read_moments(distinct, counts_from_1904=counts_from_1904), strict=True
    ):
        if moment:
            found[cell] = When(moment.year, moment.month, moment.day)
        elif re.fullmatch(r"(0?[1-9]|1[0-2])(\.0)?", str(cell)):
            found[cell] = When(month=int(float(cell)))
        else:
            when, rest = split_when(str(cell))
            found[cell] = None if rest.strip() else when
    return found


def _without(text: str, found: re.Match[str]) -> str:
    return f"{text[: found.start()]} {text[found.end() :]}"
