"""The one number formatter. It writes as the active language and country do: 1’250.5, 1.250,5."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache

from django.utils import dateformat, timezone

from pumpcheck.core.units import PERCENT
from pumpcheck.reports.languages import Formats, active_formats
from pumpcheck.reports.quick_gettext import gettext, gettext_lazy

MISSING = "–"
NO_BREAK_SPACE = "\u00a0"
# Stands for the utility's currency in a declared unit.
CURRENCY_SIGN = "¤"
CENT_SIGN = "¢"
_CENT_NAMES = {"GBP": "p", "": "Rp./ct"}
_CONSTANT = re.compile(r"(?<![\w.])(\d+)\.(\d+)(?!\.?\d)")
_FIRST_ARGUMENT = re.compile(r"(\b(?:min|max)\([^()]*?), ")

UNIT_NAMES = {
    "rpm": gettext_lazy("rpm"),
    "h/a": gettext_lazy("h/year"),
    "kWh/a": gettext_lazy("kWh/year"),
    "m³/a": gettext_lazy("m³/year"),
    "kg/a": gettext_lazy("kg/year"),
    "¤/a": gettext_lazy("¤/year"),
    "a": gettext_lazy("years"),
    "d": gettext_lazy("days"),
    "LU": gettext_lazy("LU"),
}


def fixed(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return MISSING
    # Adding zero turns −0.0 into 0.0.
    return _written(f"{round(value, decimals) + 0:,.{max(decimals, 0)}f}")


def significant(value: float | None, digits: int = 3) -> str:
    """Round to what a measurement supports: 20’393.4 becomes 20’400."""
    if not value:
        return fixed(value)
    rounded = float(f"{value:.{digits}g}")
    return fixed(rounded, digits - 1 - math.floor(math.log10(abs(rounded))))


def rough(value: float | None) -> str:
    """Three digits and no decimals, for yearly energy and money."""
    return significant(value) if value and abs(value) >= 100 else fixed(value)


def exact(value: float | None, digits: int = 10, *, formats: Formats | None = None) -> str:
    """Every digit up to `digits`, without trailing zeros."""
    if value is None:
        return MISSING
    return _written(_with_digits(value + 0, digits), formats)


@lru_cache(maxsize=1024)
def _with_digits(value: float, digits: int) -> str:
    """A calculation shows most numbers several times, and in each language."""
    text = f"{value:,.{digits}g}"
    return f"{Decimal(text.replace(',', '')):,f}" if "e" in text else text


def percent(share: float | None, decimals: int = 0) -> str:
    return MISSING if share is None else with_unit(fixed(share * PERCENT, decimals), "%")


def apart_from(value: float, limit: float, decimals: int) -> str:
    """Add decimals until a value near a limit no longer reads as the limit itself."""
    for shown in range(decimals, decimals + 4):
        if round(value, shown) != round(limit, shown):
            return fixed(value, shown)
    return fixed(value, decimals)


def unit_name(unit: str, currency: str = "") -> str:
    name = str(UNIT_NAMES.get(unit, unit))
    if CENT_SIGN in name:
        cent = active_formats().rappen if currency == "CHF" else _CENT_NAMES.get(currency, "ct")
        name = name.replace(CENT_SIGN, cent)
    return name.replace(CURRENCY_SIGN, currency_name(currency)) if CURRENCY_SIGN in name else name


def with_unit(number: str, unit: str, currency: str = "") -> str:
    name = unit_name(unit, currency)
    return f"{number}{NO_BREAK_SPACE}{name}" if name and number != MISSING else number


def years_name(years: float | None) -> str:
    """The unit of a time that is written to one decimal."""
    is_singular = years is not None and round(abs(years), 1) < active_formats().plural_from
    return gettext("year") if is_singular else unit_name("a")


def in_years(years: float | None) -> str:
    return with_unit(fixed(years, 1), years_name(years))


def titled(title: str, unit: str, currency: str = "") -> str:
    """The title of an axis or a column."""
    return f"{title} [{unit_name(unit, currency)}]"


def labelled(label: object, text: object) -> str:
    """French sets a space before the colon."""
    return f"{label}{active_formats().colon} {text}"


def band(low: str, high: str) -> str:
    return gettext("uncertainty: {low} to {high}").format(low=low, high=high)


def column_title(title: str, unit: str, currency: str = "") -> str:
    """With the unit on a line of its own, since a narrow column would break it at its slash."""
    return f"{title}\n[{unit_name(unit, currency)}]"


def money(value: float | None, currency: str) -> str:
    if value is None:
        return MISSING
    return with_currency(rough(value), currency)


def with_currency(amount: str, currency: str) -> str:
    return active_formats().money.format(currency=currency_name(currency), amount=amount)


def currency_name(currency: str) -> str:
    return active_formats().euro if currency == "EUR" else currency


def cents(price: float | None) -> str:
    """A price per kWh in hundredths of the currency."""
    return fixed(None if price is None else 100 * price, 1)


def day(value: date | None) -> str:
    if value is None:
        return MISSING
    if isinstance(value, datetime) and timezone.is_aware(value):
        value = timezone.localtime(value)
    return dateformat.format(value, active_formats().day)


def typed_day(value: date) -> str:
    """For a form, which refuses slashes since they leave the order of day and month open."""
    return day(value).replace("/", ".")


def year_number(value: date) -> float:
    """A date's place on a chart's axis."""
    return value.year + (value.timetuple().tm_yday - 1) / 366


def moment(value: datetime) -> str:
    return f"{day(value)}, {timezone.localtime(value) if timezone.is_aware(value) else value:%H:%M}"


def _written(text: str, formats: Formats | None = None) -> str:
    return (formats or active_formats()).number(text)


def ungrouped(number: str) -> str:
    return number.replace(active_formats().group_mark, "")


def with_decimal_mark(text: str) -> str:
    """Rewrite a number that has a decimal point and no groups, as `as_entry` gives it."""
    return text.replace(".", active_formats().decimal_mark)


def in_formula(text: str) -> str:
    """Formulas have their constants with a point. A decimal comma makes max(a, b) max(a; b)."""
    mark = active_formats().decimal_mark
    if mark == ".":
        return text
    return _CONSTANT.sub(rf"\1{mark}\2", _FIRST_ARGUMENT.sub(r"\1; ", text))


def operand(value: float | None, digits: int = 5) -> str:
    """A number inside a formula: enough digits to recompute by hand, bracketed if negative."""
    return f"({exact(value, digits)})" if value and value < 0 else exact(value or 0, digits)


def outcome(value: float | None, unit: str = "", currency: str = "") -> str:
    """The result of one step of the working."""
    return with_unit(exact(value, 5), unit, currency)


def month_ranges(months: Sequence[int]) -> str:
    """Write 10, 11, 12, 1, 6 as 10–1, 6."""
    runs: list[list[int]] = []
    for month in months:
        if runs and month == runs[-1][-1] % 12 + 1:
            runs[-1].append(month)
        else:
            runs.append([month])
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def clock_time(hours: float) -> str:
    minutes = round(60 * hours)
    return f"{minutes // 60:02}:{minutes % 60:02}"
