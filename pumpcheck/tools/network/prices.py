"""A day's electricity prices from a file: a spreadsheet, or a JSON list."""

import re
from collections.abc import Sequence
from typing import Any

from django.utils.functional import lazy

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.lengths import is_overlong
from pumpcheck.intake.logs.columns import numbers, titled_sheet
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.problems import explain
from pumpcheck.intake.sheets.dates import hours_of_day
from pumpcheck.intake.sheets.decimals import decimal_marks
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.text_files import decode, first_letters, parse_json
from pumpcheck.intake.values import build
from pumpcheck.reports.numbers import labelled
from pumpcheck.tools.network.core.inputs import PriceRow

MOST_ROWS = 288
_PRICE = re.compile(r"price|preis|prix|prezz|tarif|cost|coût|kosten|kwh|mwh", re.IGNORECASE)
_HOUR = re.compile(
    r"hour|stunde|heure|orari|time|zeit|from|von|start|début|inizio|\b(ab|dès|ora|ore|dalle)\b|^h$",
    re.IGNORECASE,
)
_CENTS = re.compile(r"\b(rp|ct|cent|rappen)", re.IGNORECASE)


def read_prices(content: bytes) -> tuple[PriceRow, ...]:
    is_json = first_letters(content).startswith((b"[", b"{"))
    raws = _json_rows(parse_json(content)) if is_json else _sheet_rows(content)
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


def _json_rows(parsed: Any) -> list[dict[str, Any]]:
    listed = parsed.get("tariff") if isinstance(parsed, dict) else parsed
    if not isinstance(listed, list):
        raise FileError("not_prices")
    return listed if all(isinstance(item, dict) for item in listed) else _over_the_day(listed)


def _over_the_day(prices: Sequence[Any]) -> list[dict[str, Any]]:
    if len(prices) not in (24, 48, 96):
        raise FileError("price_count")
    return [
        {"from_hour": 24 * index / len(prices), "price_per_kwh": price}
        for index, price in enumerate(prices)
    ]


def _sheet_rows(content: bytes) -> list[dict[str, Any]]:
    lines = [] if content.startswith((b"PK", b"\xd0\xcf")) else decode(content).split()
    if lines and all(map(readings, lines)):
        content = "\n".join(["price", *(f'"{line}"' for line in lines)]).encode()
    sheet = titled_sheet(
        content,
        lambda title: bool(_PRICE.search(title) or _HOUR.search(title)),
        most_rows=MOST_ROWS,
    )
    prices = [column for column in sheet.columns if _PRICE.search(f"{column.title} {column.unit}")]
    if len(prices) != 1:
        raise FileError("price_titles")
    [column] = prices
    title = f"{column.title} {column.unit}".replace("_", " ")
    size = (0.001 if "mwh" in title.lower() else 1) * (0.01 if _CENTS.search(title) else 1)
    found = numbers(column, 100 / size, decimal_marks(column.cells), []) * size
    values = [
        number if number == number else cell
        for number, cell in zip(found.tolist(), column.cells, strict=True)
    ]
    times = next(
        (
            other_column
            for other_column in sheet.columns
            if other_column is not column and _HOUR.search(other_column.title)
        ),
        None,
    )
    if times is None:
        _refuse_times_out_of_order([other for other in sheet.columns if other is not column])
        return _over_the_day(values)
    usable = ["" if is_overlong(cell) else cell for cell in times.cells]
    # A cell that is too long stays as it is, to be refused by name.
    hours = [
        cell if is_overlong(cell) else hour
        for cell, hour in zip(times.cells, hours_of_day(usable), strict=True)
    ]
    return [
        {"from_hour": hour, "price_per_kwh": price}
        for hour, price in zip(hours, values, strict=True)
    ]


def _refuse_times_out_of_order(columns: Sequence[Column]) -> None:
    """Times under a title that we do not know may show that the prices do not start at midnight."""
    for column in columns:
        hours = hours_of_day(["" if is_overlong(cell) else cell for cell in column.cells])
        are_times = all(isinstance(hour, (int, float)) and 0 <= hour <= 24 for hour in hours)
        if are_times and len(set(hours)) == len(hours) and hours != sorted(hours):
            raise FileError("price_titles")
