"""A column of times within one day, in the usual spellings."""

import re
from collections.abc import Sequence
from typing import Any

from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.dates import LONGEST_MOMENT, read_moments

_CLOCK = re.compile(
    r"""(?P<hour>\d\d?)(?:[:.](?P<minute>[0-5]\d)(?::\d\d(?:\.\d+)?)?)?
        (?:\s*(?P<half>[ap])\.?m\.?|\s*uhr|(?<!\.\d\d)\s*h)?
        (?:\s*(?:[-\N{EN DASH}]|to|bis)\s*(?P<until>\d\d?(?:[:.]\d\d){0,2}\s*[a-z.]*))?""",
    re.VERBOSE | re.IGNORECASE,
)
# Hours in decimals step by .25, so 06.30 is half past six.
_DOTTED_QUARTER = re.compile(r"\d\d?\.(?:00|15|30|45)")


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
