"""Electricity prices from a file: a day's tariff, or a download from ENTSO-E or SMARD."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import median
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone
from django.utils.functional import lazy
from django.utils.translation import gettext as _

from pumpcheck.core.arrays import Array
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.intake.file_errors import FileError, SeveralColumnsError
from pumpcheck.intake.lengths import is_overlong
from pumpcheck.intake.logs.cells import first_filled, is_date, is_time_of_day
from pumpcheck.intake.logs.clock import zone_in_title
from pumpcheck.intake.logs.columns import numbers, titled_sheet
from pumpcheck.intake.logs.mapping import UNITS, price_unit
from pumpcheck.intake.logs.words import says
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import explain
from pumpcheck.intake.sheets.dates import (
    AmbiguousDatesError,
    hours_of_day,
    joined_moments,
    read_moments,
)
from pumpcheck.intake.sheets.decimals import decimal_marks
from pumpcheck.intake.sheets.quantities import rough_number
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.text_files import decode, first_letters, parse_json
from pumpcheck.intake.values import build
from pumpcheck.reports.numbers import exact, labelled
from pumpcheck.tools.network.core.inputs import PriceRow

# Five years of quarter-hours.
MOST_ROWS = 180_000
MOST_PRICES_A_DAY = 288
# A median above this is no price of a kWh, but one in cents or of a MWh.
HIGHEST_USUAL_PRICE = {
    **dict.fromkeys(("CHF", "EUR", "GBP", "USD"), 2),
    **dict.fromkeys(("DKK", "NOK", "SEK"), 20),
}
# Only the hour in which summer time ends stands twice.
MOST_REPEATED_SHARE = 0.2

_PRICE = re.compile(r"price|preis|prix|prezz|tarif|cost|coût|kosten|kwh|mwh", re.IGNORECASE)
_HOUR = re.compile(
    r"hour|stunde|heure|orari|time|zeit|from|von|start|anfang|début|inizio"
    r"|\b(ab|dès|ora|ore|dalle|mtu)\b|^h$",
    re.IGNORECASE,
)
_CENTS = r"\b(c|p|rp|rappen|cts?|cents?|eurocents?|centimes?|centesimi|pence|ore)\b"
_END_OF_INTERVAL = re.compile(r" [-\N{EN DASH}] .*")
_EPOCH = datetime(1970, 1, 1)

RawRows = list[dict[str, Any]]


@dataclass(frozen=True)
class Prices:
    rows: tuple[PriceRow, ...]
    # With more than one, each time of day has its mean price.
    days: int = 1


def read_prices(content: bytes, *, currency: str = "CHF", column: str = "") -> Prices:
    """`column` is the title of the one to take, where several hold prices."""
    if first_letters(content).startswith((b"[", b"{")):
        return Prices(_checked(_json_rows(parse_json(content)), currency))
    columns = _columns_in(content)
    prices = _price_column(columns, column)
    size = _size_of_unit(prices)
    values = numbers(prices, 100 / size, decimal_marks(prices.cells), []) * size
    others = [other for other in columns if not _PRICE.search(_whole_title(other))]
    times = _time_column(others)
    if times and (moments := _local_moments(times, others)):
        raws, days = _mean_day(moments, values, times.title)
    else:
        raws, days = _one_day(times, others, prices, values), 1
    return Prices(_checked(raws, currency if size == 1 else ""), days)


def price_notes(prices: Prices) -> list[str]:
    """How the file was understood."""
    amounts = [row.price_per_kwh for row in prices.rows]
    read = _("Read: {count} prices, from {low} to {high} a kWh.")
    notes = [
        read.format(count=len(amounts), low=exact(min(amounts), 4), high=exact(max(amounts), 4))
    ]
    if prices.days > 1:
        mean = _("The file covers {days} days. Each time of day has its mean price.")
        notes.append(mean.format(days=exact(prices.days)))
    return notes


def _checked(raws: RawRows, currency: str) -> tuple[PriceRow, ...]:
    """With a currency, the prices must look like those of a kWh in it."""
    given = (rough_number(raw.get("price_per_kwh")) for raw in raws)
    amounts = [abs(price) for price in given if price is not None]
    if amounts and median(amounts) > HIGHEST_USUAL_PRICE.get(currency, np.inf):
        raise FileError("price_unit_needed", usual=lazy(exact, str)(median(amounts), 4))
    if len(raws) > MOST_PRICES_A_DAY:
        raise FileError("not_one_day")
    rows = []
    for number, raw in enumerate(raws, start=1):
        try:
            rows.append(build(PriceRow, raw))
        except InvalidInputError as error:
            problem = error.problems[0]
            cause = lazy(labelled, str)(problem.field, lazy(explain, str)(problem))
            raise FileError("bad_price", number=number, cause=cause) from None
    if not rows or len({row.from_hour for row in rows}) < len(rows):
        raise FileError("not_one_day")
    return tuple(sorted(rows, key=lambda row: row.from_hour))


def _json_rows(parsed: Any) -> RawRows:
    listed = parsed.get("tariff") if isinstance(parsed, dict) else parsed
    if not isinstance(listed, list):
        raise FileError("not_prices")
    return listed if all(isinstance(item, dict) for item in listed) else _over_the_day(listed)


def _over_the_day(prices: Sequence[Any]) -> RawRows:
    if len(prices) not in (24, 48, 96):
        raise FileError("price_count")
    return [
        {"from_hour": 24 * index / len(prices), "price_per_kwh": price}
        for index, price in enumerate(prices)
    ]


def _columns_in(content: bytes) -> list[Column]:
    lines = [] if content.startswith((b"PK", b"\xd0\xcf")) else decode(content).split()
    if lines and all(map(readings, lines)):
        content = "\n".join(["price", *(f'"{line}"' for line in lines)]).encode()
    sheet = titled_sheet(
        content,
        lambda title: bool(_PRICE.search(title) or _HOUR.search(title)),
        most_rows=MOST_ROWS,
    )
    return [column for column in sheet.columns if first_filled(column.cells, 1)]


def _whole_title(column: Column) -> str:
    return f"{column.title} [{column.row_unit}]" if column.row_unit else column.title


def _price_column(columns: Sequence[Column], chosen: str) -> Column:
    """One with no number in it, as SMARD gives for a market without prices, is passed over."""
    titled = [column for column in columns if _PRICE.search(_whole_title(column))]
    filled = [column for column in titled if any(readings(str(cell)) for cell in column.cells)]
    if not titled:
        raise FileError("price_titles")
    candidates = filled or titled
    matching = [column for column in candidates if column.title == chosen] or [
        column for column in candidates if chosen.casefold() in column.title.casefold()
    ]
    if len(matching) != 1:
        raise SeveralColumnsError("several_prices", [column.title for column in candidates])
    return matching[0]


def _size_of_unit(column: Column) -> float:
    """How much a price of 1 is for a kWh. A unit that we do not know is never taken as 1."""
    title = _whole_title(column)
    if unit := price_unit(title):
        return UNITS["price"][unit].size
    stated = " ".join(re.findall(r"[\[(](.*?)[\])]", title))
    if "/" in stated or says(r"\b[a-z]?wh\b", title):
        raise FileError("unknown_price_unit", title=title)
    return UNITS["price"]["ct/kWh"].size if "¢" in title or says(_CENTS, title) else 1


def _time_column(columns: Sequence[Column]) -> Column | None:
    """Of one in UTC and a local one, the local one counts."""
    titled = [column for column in columns if _HOUR.search(column.title)]
    dated = [column for column in columns if _holds_moments(column)]
    return min(titled or dated, key=lambda column: bool(zone_in_title(column.title)), default=None)


def _starts(column: Column) -> list[Any]:
    """ENTSO-E gives each interval with its end."""
    return [
        _END_OF_INTERVAL.sub("", cell) if isinstance(cell, str) else cell for cell in column.cells
    ]


def _holds_moments(column: Column) -> bool:
    cells = first_filled(_starts(column))
    return all(map(is_date, cells)) and len(set(cells)) > 1 and ":" in str(cells[0])


def _local_moments(times: Column, columns: Sequence[Column]) -> list[datetime] | None:
    """None where the times have no dates."""
    cells = _starts(times)
    if is_time_of_day(cells[0]) and len(set(cells)) < len(cells):
        dates = next((other.cells for other in columns if is_date(other.cells[0])), None)
        if dates is None:
            return None
        cells = joined_moments(dates, cells)
    if not is_date(cells[0]):
        return None
    zone = zone_in_title(times.title)
    if says(r"\bcet\b", times.title):
        zone = zone or ZoneInfo("Europe/Brussels")
    try:
        # ENTSO-E, which calls its times MTU, puts the day first.
        moments = read_moments(cells, day_first=says(r"\bmtu\b", times.title) or None)
    except AmbiguousDatesError as error:
        if zone:  # only then does the date matter, by its summer time
            row, text = error.index + 1, cells[error.index]
            raise FileError("ambiguous_date", row=row, column=times.title, text=text) from None
        moments = read_moments(cells, day_first=True)
    known = [moment for moment in moments if moment and 1900 < moment.year < 2200]
    if len(known) < len(moments):
        raise FileError("not_times", title=times.title)
    local = timezone.get_default_timezone()
    zoned = (moment.replace(tzinfo=moment.tzinfo or zone or local) for moment in known)
    return [moment.astimezone(local).replace(tzinfo=None) for moment in zoned]


def _mean_day(moments: Sequence[datetime], values: Array, title: str) -> tuple[RawRows, int]:
    """Return the mean price of each time of day, and the number of days.

    A price holds until the next, so that days of hours and days of quarter-hours weigh alike.
    """
    is_known = ~np.isnan(values)
    all_s = np.array([(moment - _EPOCH).total_seconds() for moment in moments])
    if np.ptp(all_s) > 10 * 365 * SECONDS_PER_DAY:
        raise FileError("not_times", title=title)
    times_s, first = np.unique(all_s[is_known], return_index=True)
    slots_s = np.unique(all_s % SECONDS_PER_DAY)
    if len(times_s) <= (1 - MOST_REPEATED_SHARE) * is_known.sum() and len(times_s):
        raise FileError("prices_twice", title=title)
    if not len(times_s) or len(slots_s) > MOST_PRICES_A_DAY:
        raise FileError("not_one_day")

    days = np.unique(times_s // SECONDS_PER_DAY)
    wanted_s = days[:, None] * SECONDS_PER_DAY + slots_s
    latest = np.searchsorted(times_s, wanted_s, side="right") - 1
    # Market prices hold for an hour at most: what follows is a gap.
    holds = (latest >= 0) & (wanted_s - times_s[latest] < SECONDS_PER_HOUR)
    if not holds.any(axis=0).all():
        hour = slots_s[holds.any(axis=0).argmin()] / SECONDS_PER_HOUR
        raise FileError("price_missing", time=f"{int(hour):02}:{round(hour % 1 * 60):02}")
    means = (values[is_known][first][latest] * holds).sum(axis=0) / holds.sum(axis=0)
    rows = [
        {"from_hour": slot_s / SECONDS_PER_HOUR, "price_per_kwh": price}
        for slot_s, price in zip(slots_s.tolist(), means.tolist(), strict=True)
    ]
    return rows, round(holds.sum() / len(slots_s))


def _one_day(
    times: Column | None, others: Sequence[Column], prices: Column, values: Array
) -> RawRows:
    """A cell that is no number or time stays as it is, to be refused by name."""
    given = [
        cell if np.isnan(value) else value
        for value, cell in zip(values.tolist(), prices.cells, strict=True)
    ]
    if times is None:
        _refuse_times_out_of_order(others)
        return _over_the_day(given)
    if zone_in_title(times.title):
        raise FileError("zone_without_date", title=times.title)
    return [
        {"from_hour": cell if is_overlong(cell) else hour, "price_per_kwh": price}
        for cell, hour, price in zip(times.cells, _hours_in(times), given, strict=True)
    ]


def _hours_in(column: Column) -> list[Any]:
    return hours_of_day(["" if is_overlong(cell) else cell for cell in column.cells])


def _refuse_times_out_of_order(columns: Sequence[Column]) -> None:
    """Times under a title that we do not know may show that the prices do not start at midnight."""
    for hours in map(_hours_in, columns):
        are_times = all(isinstance(hour, (int, float)) and 0 <= hour <= 24 for hour in hours)
        if are_times and len(set(hours)) == len(hours) and hours != sorted(hours):
            raise FileError("price_titles")
