"""Electricity prices from a file: a day's tariff, or a download from ENTSO-E or SMARD."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from statistics import median
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone
from django.utils.functional import lazy
from django.utils.translation import gettext as _

from pumpcheck.core.arrays import Array
from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.tariff import (
    HIGHEST_USUAL_PRICE,
    HourPrice,
    MarketPrices,
    PriceWindow,
    is_weekend,
    windows_of_day,
)
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR, SECONDS_PER_YEAR
from pumpcheck.intake.file_errors import FileError, SeveralColumnsError
from pumpcheck.intake.lengths import is_overlong
from pumpcheck.intake.logs.cells import first_filled, is_date, is_time_of_day
from pumpcheck.intake.logs.clock import zone_in_title
from pumpcheck.intake.logs.columns import numbers, titled_sheet
from pumpcheck.intake.logs.mapping import UNITS, price_unit
from pumpcheck.intake.logs.table import LogSheet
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
from pumpcheck.reports.numbers import clock_time, day, exact, labelled

# Five years of quarter-hours.
MOST_ROWS = 180_000
MOST_PRICES_A_DAY = 288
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


def read_prices(content: bytes, *, currency: str = "CHF", column: str = "") -> MarketPrices:
    """`column` is the title of the one to take, where several hold prices."""
    if first_letters(content).startswith((b"[", b"{")):
        return _undated(_checked(_json_rows(parse_json(content)), currency))
    columns = _columns_in(content)
    prices = _price_column(columns, column)
    size = UNITS["price"][_unit_of(prices)].size
    values = numbers(prices, 100 / size, decimal_marks(prices.cells), []) * size
    others = [other for other in columns if not _PRICE.search(_whole_title(other))]
    times = _time_column(others)
    currency = currency if size == 1 else ""
    if not (times and (moments := _local_moments(times, others))):
        return _undated(_checked(_one_day(times, others, prices, values), currency))
    return _dated(moments, values, times.title, currency)


def price_sheet(content: bytes) -> LogSheet:
    """A download as one of a log's files: its local times, and each column that has prices."""
    columns = _columns_in(content)
    others = [other for other in columns if not _PRICE.search(_whole_title(other))]
    times = _time_column(others)
    if not (times and (moments := _local_moments(times, others))):
        raise FileError("no_time_column")
    prices = [replace(column, unit=_unit_of(column)) for column in _price_columns(columns)]
    clock = Column("Time", "Time", "", [f"{moment:%Y-%m-%d %H:%M:%S}" for moment in moments])
    return LogSheet([clock, *prices], list(range(len(moments))), True)


def price_notes(market: MarketPrices) -> list[str]:
    """How the file was understood."""
    amounts = [window.price_per_kwh for window in market.mean_day]
    read = _("Read: {count} prices, from {low} to {high} a kWh.")
    if market.starts_s is not None and market.prices is not None and market.days > 1:
        amounts = market.prices.tolist()
        first, last = (day(_EPOCH + timedelta(seconds=end)) for end in market.starts_s[[0, -1]])
        read += " " + _("They cover {first} to {last}.").format(first=first, last=last)
    low, high = exact(min(amounts), 4), exact(max(amounts), 4)
    return [read.format(count=exact(len(amounts)), low=low, high=high)]


def _undated(rows: Sequence[HourPrice]) -> MarketPrices:
    return MarketPrices(windows_of_day(rows), windows_of_day(rows))


def _checked(raws: RawRows, currency: str) -> tuple[HourPrice, ...]:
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
            rows.append(build(HourPrice, raw))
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


def _price_columns(columns: Sequence[Column]) -> list[Column]:
    """One with no number in it, as SMARD gives for a market without prices, is passed over."""
    titled = [column for column in columns if _PRICE.search(_whole_title(column))]
    filled = [column for column in titled if any(readings(str(cell)) for cell in column.cells)]
    if not titled:
        raise FileError("price_titles")
    return filled or titled


def _price_column(columns: Sequence[Column], chosen: str) -> Column:
    candidates = _price_columns(columns)
    matching = [column for column in candidates if column.title == chosen] or [
        column for column in candidates if chosen.casefold() in column.title.casefold()
    ]
    if len(matching) != 1:
        raise SeveralColumnsError("several_prices", [column.title for column in candidates])
    return matching[0]


def _unit_of(column: Column) -> str:
    """One that we do not know is never taken for a kWh's."""
    title = _whole_title(column)
    if unit := price_unit(title):
        return unit
    stated = " ".join(re.findall(r"[\[(](.*?)[\])]", title))
    if "/" in stated or says(r"\b[a-z]?wh\b", title):
        raise FileError("unknown_price_unit", title=title)
    return "ct/kWh" if "¢" in title or says(_CENTS, title) else "/kWh"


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


def _dated(moments: Sequence[datetime], values: Array, title: str, currency: str) -> MarketPrices:
    """A price holds until the next, so that days of hours and of quarter-hours weigh alike."""
    is_known = ~np.isnan(values)
    all_s = np.array([(moment - _EPOCH).total_seconds() for moment in moments])
    if np.ptp(all_s) > 10 * SECONDS_PER_YEAR:
        raise FileError("not_times", title=title)
    starts_s, first = np.unique(all_s[is_known], return_index=True)
    slots_s = np.unique(all_s % SECONDS_PER_DAY)
    if len(starts_s) <= (1 - MOST_REPEATED_SHARE) * is_known.sum() and len(starts_s):
        raise FileError("prices_twice", title=title)
    if not len(starts_s) or len(slots_s) > MOST_PRICES_A_DAY:
        raise FileError("not_one_day")
    dated = MarketPrices((), (), starts_s=starts_s, prices=values[is_known][first])
    days_s = np.unique(starts_s // SECONDS_PER_DAY) * SECONDS_PER_DAY
    by_day = dated.at(days_s[:, None] + slots_s)
    if (is_missing := np.isnan(by_day).all(axis=0)).any():
        raise FileError("price_missing", time=clock_time(slots_s[is_missing][0] / SECONDS_PER_HOUR))

    def means(prices: Array) -> tuple[PriceWindow, ...]:
        rows = zip(slots_s / SECONDS_PER_HOUR, np.nanmean(prices, axis=0), strict=True)
        raws = [{"from_hour": float(hour), "price_per_kwh": float(price)} for hour, price in rows]
        return windows_of_day(_checked(raws, currency))

    week = mean_day = means(by_day)
    weekend, weekdays = by_day[is_weekend(days_s)], by_day[~is_weekend(days_s)]
    if not any(np.isnan(part).all(axis=0).any() for part in (weekend, weekdays)):
        week = (*(replace(mean, days="weekend") for mean in means(weekend)), *means(weekdays))
    days = round((~np.isnan(by_day)).sum() / len(slots_s))
    return replace(dated, mean_day=mean_day, mean_week=week, days=days)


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
