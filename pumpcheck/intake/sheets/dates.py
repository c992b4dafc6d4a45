"""A column of dates, moments or times of day, in the usual spellings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta, timezone
from typing import Any

from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.units import unit_key

_MONTHS = {
    start: number
    for number, starts in enumerate(
        (
            "jan gen",
            "feb fev",
            "mar mae mrz",
            "apr avr",
            "may mai mag",
            "jun juin giu",
            "jul juil lug",
            "aug aou ago",
            "sep set",
            "oct okt ott",
            "nov",
            "dec dez dic",
        ),
        start=1,
    )
    for start in starts.split()
}
_MONTH_NAMES = [
    name
    for names in (
        "january february march april may june july august september october november december",
        "januar janner februar marz maerz mrz mai juni juli oktober dezember",
        "janvier fevrier mars avril juin juillet aout septembre octobre novembre decembre",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre dicembre",
    )
    for name in names.split()
]
_MOMENT = re.compile(
    r"""(?:(?P<packed>(?:19|20)\d{6})|
        (?P<first>\d{1,4}|[^\W\d]{3,9})(?:(?<=1)(?:er|[°º]))?(?P<mark>[-./ ])\s*
        (?P<second>\d\d?|[^\W\d]{3,9})[-./ ,]+(?P<third>\d{1,4}))
        (?:[T ,]+(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second_of>\d\d(?:[.,]\d+)?))?
           \s*(?P<half>[AaPp][Mm])?\s*
           \(?(?P<zone>Z|UTC|GMT|CES?T|MES?Z|[+-]\d\d:?(?:\d\d)?)?\)?)?""",
    re.VERBOSE,
)
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
# The patterns take quadratic time on runs of spaces, so they see no longer text.
LONGEST_MOMENT = 80
# Spreadsheets count days from here. The range is 1954 to 2091.
_SERIAL_START = datetime(1899, 12, 30)
_SERIALS = (20_000, 70_000)
_DAYS_UNTIL_1904 = (datetime(1904, 1, 1) - _SERIAL_START).days
_CLOCK = re.compile(
    r"""(?P<hour>\d\d?)(?:[:.](?P<minute>[0-5]\d)(?::\d\d(?:\.\d+)?)?)?
        (?:\s*(?P<half>[ap])\.?m\.?|\s*uhr|(?<!\.\d\d)\s*h)?
        (?:\s*(?:[-\N{EN DASH}]|to|bis)\s*(?P<until>\d\d?(?:[:.]\d\d){0,2}\s*[a-z.]*))?""",
    re.VERBOSE | re.IGNORECASE,
)
# Hours in decimals step by .25, so 06.30 is half past six.
_DOTTED_QUARTER = re.compile(r"\d\d?\.(?:00|15|30|45)")


class AmbiguousDatesError(ValueError):
    """Nothing in the column tells 03/04/2026 in April from 03/04/2026 in March."""

    def __init__(self, index: int) -> None:
        self.index = index


def read_moments(
    cells: Sequence[Any], *, day_first: bool | None = None, counts_from_1904: bool = False
) -> list[datetime | None]:
    """Return None for each cell that is no date. Dotted dates always have the day first."""
    if day_first is None:
        day_first = day_order(cells) is not False
    return [
        _from_text(match, day_first) if match else _from_value(cell, counts_from_1904)
        for cell, match in zip(cells, _matches(cells), strict=True)
    ]


def joined_moments(days: Sequence[Any], times: Sequence[Any]) -> list[str]:
    """Make one column of a date's and a time's. A workbook gives each date a midnight."""
    return [
        f"{str(day).removesuffix(' 00:00:00')} {time}"
        for day, time in zip(days, times, strict=True)
    ]


def _matches(cells: Iterable[Any]) -> Iterator[re.Match[str] | None]:
    for cell in cells:
        is_short_text = isinstance(cell, str) and len(cell) <= LONGEST_MOMENT
        yield _MOMENT.fullmatch(cell) if is_short_text else None


def _could_swap(match: re.Match[str]) -> bool:
    first, second = match["first"] or "", match["second"] or ""
    return match["mark"] != "." and len(first) <= 2 and first.isdecimal() and second.isdecimal()


def day_order(cells: Iterable[Any]) -> bool | None:
    """Return whether the day stands first, or None where no cell shows it and none needs it."""
    verdicts, doubtful = set(), None
    for index, match in enumerate(_matches(cells)):
        if match and _could_swap(match):
            first, second = int(match["first"]), int(match["second"])
            if max(first, second) > 12:
                verdicts.add(first > 12)
            elif first != second and doubtful is None:
                doubtful = index
    if doubtful is not None and len(verdicts) != 1:
        raise AmbiguousDatesError(doubtful)
    return verdicts != {False} if verdicts else None


def _from_text(match: re.Match[str], day_first: bool) -> datetime | None:
    if packed := match["packed"]:
        year, month, day = packed[:4], packed[4:6], packed[6:]
    else:
        day, month, year = match["first"], match["second"], match["third"]
        if len(day) == 4 and day.isdecimal():
            day, year = year, day
        elif not day.isdecimal() or (_could_swap(match) and not day_first):
            day, month = month, day
    try:
        of_the_year = int(month) if month.isdecimal() else _month_number(month)
        hour = int(match["hour"] or 0)
        if half := match["half"]:
            hour = hour % 12 + (12 if half.lower() == "pm" else 0)
        minute, second = (
            int(match["minute"] or 0),
            float((match["second_of"] or "0").replace(",", ".")),
        )
        if hour > 24 or minute > 59 or second > 60:
            return None
        midnight = datetime(_full_year(year), of_the_year, int(day), tzinfo=_zone(match["zone"]))
        return midnight + timedelta(hours=hour, minutes=minute, seconds=second)
    except (KeyError, ValueError, OverflowError):
        return None


def month_number(word: str) -> int | None:
    """Of a month's name or its start. Unlike in a date, no other word may pass for one."""
    key = unit_key(word)
    is_a_name = any(name.startswith(key) for name in _MONTH_NAMES)
    return _MONTHS.get(key[:4]) or _MONTHS.get(key[:3]) if is_a_name else None


def _month_number(name: str) -> int:
    key = unit_key(name)
    return _MONTHS.get(key[:4]) or _MONTHS[key[:3]]


def _full_year(text: str) -> int:
    """A year of two digits is the latest such year that is not far in the future."""
    if len(text) == 4:
        return int(text)
    if len(text) != 2:
        raise ValueError(text)
    latest = date.today().year + 1
    return latest - (latest - int(text)) % 100


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    if text in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[text]))
    digits = text[1:].replace(":", "")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    return timezone(-offset if text[0] == "-" else offset)


def _from_value(cell: Any, counts_from_1904: bool) -> datetime | None:
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    try:
        serial = float(str(cell).replace(",", "."))
    except ValueError:
        return None
    serial += _DAYS_UNTIL_1904 if counts_from_1904 else 0
    if not _SERIALS[0] < serial < _SERIALS[1]:
        return None
    return _SERIAL_START + timedelta(seconds=round(serial * 86_400))


def hours_of_day(cells: Sequence[Any]) -> list[Any]:
    """Return hours since midnight. A cell that is no time stays as it is."""
    numbers = [reading for cell in cells for reading in list(readings(str(cell)))[:1]]
    if len(numbers) < len(cells) or all(_DOTTED_QUARTER.fullmatch(str(cell)) for cell in cells):
        return list(map(_hour, cells))
    # Power exchanges number the day's hours from 1.
    if numbers == list(range(1, 25)):
        return list(range(24))
    # Spreadsheets keep a time as a share of the day.
    if len(numbers) > 1 and max(numbers) < 1:
        return [round(figure * 1440) / 60 for figure in numbers]
    return numbers


def _hour(cell: Any) -> Any:
    if len(str(cell)) > LONGEST_MOMENT:
        return cell
    if clock := _CLOCK.fullmatch(str(cell)):
        return _on_the_clock(clock)
    # Only the time counts, so either order of day and month will do.
    for day_first in (True, False):
        if moment := read_moments([cell], day_first=day_first)[0]:
            return moment.hour + moment.minute / 60
    return next(iter(readings(str(cell))), cell)


def _on_the_clock(clock: re.Match[str]) -> float | str:
    hour, half = int(clock["hour"]), (clock["half"] or "").lower()
    only_the_end_has_a_half = not half and "m" in (clock["until"] or "").lower()
    if only_the_end_has_a_half or (half and hour > 12):
        return clock.string
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    return hour + int(clock["minute"] or 0) / 60
