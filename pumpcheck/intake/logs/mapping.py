"""What each column of a log holds: guessed from its title, and corrected by the user."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from pumpcheck.core.series import MOST_PUMPS
from pumpcheck.core.unit_table import sizes_in, spellings
from pumpcheck.core.units import (
    LITRES_PER_M3,
    MAINS_FREQUENCY_HZ,
    PERCENT,
    SECONDS_PER_HOUR,
)
from pumpcheck.intake.logs import words
from pumpcheck.intake.logs.cells import holds_moments, holds_states, sampled_numbers
from pumpcheck.intake.logs.words import pump_key, pump_name, says
from pumpcheck.intake.sheets.sheet import Column, split_title
from pumpcheck.intake.sheets.units import unit_key

ROLES = {
    "": _("Not used"),
    "time": _("Date or time"),
    "level": _("Level"),
    "inflow": _("Inflow"),
    "added_inflow": _("A further inflow, to be added"),
    "flow": _("Pumped flow"),
    "power": _("Power"),
    "speed": _("Speed"),
    "frequency": _("Frequency"),
    "on": _("On or off"),
    "running": _("Number of pumps running"),
    "current": _("Current"),
    "price": _("Electricity price"),
}
PER_PUMP_ONLY = ("speed", "frequency", "on", "current")
STATION_ONLY = ("time", "level", "inflow", "added_inflow", "running", "price")


@dataclass(frozen=True)
class LogUnit:
    """`size` is in m, l/s, kW, rpm, Hz or per kWh. For an amount it is of one unit a second."""

    label: Any
    size: float
    kind: str = "rate"  # or "counter", or "per_row"


def _rates(declared: str, *others: str) -> dict[str, LogUnit]:
    return {
        _key(symbol): LogUnit(_LABELS.get(symbol, symbol), size)
        for symbol, size in sizes_in(declared, *others).items()
    }


def _key(symbol: str) -> str:
    """As --column and a stored mapping name a unit: with nothing that is hard to type."""
    return _KEYS.get(symbol) or symbol.replace("³", "3").replace(" ", "")


_KEYS = {"ft³/s": "cfs", "¤/kWh": "/kWh", "¢/kWh": "ct/kWh", "¤/MWh": "/MWh"}
_LABELS = {
    "gpm": "US gal/min",
    "mgd": "US Mgal/d",
    "rpm": _("rpm"),
    "¤/kWh": _("per kWh"),
    "¢/kWh": _("cents per kWh"),
    "¤/MWh": _("per MWh"),
}
_FLOWS = (
    "l/s",
    "m³/h",
    "l/min",
    "m³/s",
    "m³/min",
    "m³/d",
    "gpm",
    "mgd",
    "ft³/s",
    "m³/15 min",
    "l/h",
)
_LEVELS, _POWERS = ("m", "cm", "mm", "ft", "in"), ("kW", "W", "MW")
_FLOW_UNITS = _rates(*_FLOWS) | {
    "m3/row": LogUnit(_("m³ per row"), LITRES_PER_M3, "per_row"),
    "m3-counter": LogUnit(_("m³, counter"), LITRES_PER_M3, "counter"),
}
_SHARE_OF_MAINS = {"%": LogUnit("%", MAINS_FREQUENCY_HZ / PERCENT)}
UNITS: dict[str, dict[str, LogUnit]] = {
    "level": _rates(*_LEVELS) | _rates("%"),
    "inflow": _FLOW_UNITS,
    "added_inflow": _FLOW_UNITS,
    "flow": _FLOW_UNITS,
    "power": {
        **_rates(*_POWERS),
        "kWh/row": LogUnit(_("kWh per row"), SECONDS_PER_HOUR, "per_row"),
        "kWh-counter": LogUnit(_("kWh, counter"), SECONDS_PER_HOUR, "counter"),
    },
    "speed": _rates("rpm") | _SHARE_OF_MAINS,
    "frequency": _rates("Hz") | _SHARE_OF_MAINS,
    "current": _rates("A"),
    "price": _rates("¤/kWh", "¢/kWh", "¤/MWh"),
}

_MOST_WORDS_IN_A_UNIT = 4
# Whether m3 and kWh are counted up, only the readings tell.
_SPELLINGS = {
    spelling: _key(symbol)
    for symbol in (*_FLOWS, *_LEVELS, *_POWERS, "m³", "kWh", "%", "Hz", "rpm", "A")
    for spelling in spellings(symbol)
}
# Nordic logs write t for the hour. A German list may mean the day, so the table lacks it.
_SPELLINGS["m3t"] = "m3/h"
_AMOUNTS = {"m3": ("inflow", "flow"), "kWh": ("power",)}
_CENTS = r"(?:c|ct|cts|cents?|eurocents?|rp|rappen|snt|ore|re|p)(?: eur| chf)?(?: per| pro| par)?"
_MONEY = r"eur|euro|chf|fr|usd|gbp|sek|nok|dkk|kr|pln|czk|huf|per|pro|par|price|preis|prix|prezzo"
_PRICE_UNIT = re.compile(
    rf"(?:\b(?P<cents>{_CENTS})|\b(?:{_MONEY})|^(?=...$)) ?(?P<per>[km])wh\b(?! m\b)"
)


@dataclass(frozen=True)
class Meaning:
    """`pump` 0 is the whole station."""

    role: str = ""
    pump: int = 0
    unit: str = ""


def role_of(title: str) -> str:
    name, unit = split_title(title)
    return _role(name, unit)


def guess(column: Column) -> Meaning:
    """A unit that the title does not name stays empty, for the user to give."""
    role = _role(column.name, column.unit)
    if holds_moments(column.cells) or role == "time":
        return Meaning("time")
    if role in ("", "on") and _counts_pumps(column):
        return Meaning("running")
    name = pump_name(column.title)
    is_named = pump_name(column.title, only_if_named=True) or says(words.PUMP, column.name)
    if not role and is_named and not is_other_signal(column.name) and holds_states(column.cells):
        role = "on"
    if not role:
        return Meaning()
    pump = pump_key(name)[-1] if name and role not in STATION_ONLY else int(role in PER_PUMP_ONLY)
    return Meaning(role, pump, unit_of(column, role))


def _counts_pumps(column: Column) -> bool:
    if not says(words.PUMP_COUNT, column.name) or is_other_signal(column.name):
        return False
    counts = sampled_numbers(column.cells)
    is_named = pump_name(column.title, only_if_named=True)
    return not is_named and len(counts) > 0 and counts.min() >= 0 and 1 < counts.max() <= MOST_PUMPS


def is_other_signal(name: str) -> bool:
    return says(words.OTHER_SIGNAL, re.sub(r"(?i)(/|\d|_[lu])[\s_]*min|min-1", "", name))


def _role(name: str, stated: str) -> str:
    """The unit outranks the words: an “efficiency” in kW is a power, a “speed” in m/s nothing."""
    if is_other_signal(name):
        return ""
    unit = _known_unit(name, stated)
    if not unit and says(words.TIME, name):
        return "time"
    by_words = [role for role, pattern in words.ROLE_WORDS.items() if says(pattern, name)]
    if "price" in by_words or ("/" in stated and price_unit(stated)):
        return "price"
    if not unit:
        is_foreign = unit_key(stated) in ("c", "v", "bar", "h", "s", "kwhm3", "ms", "kmh", "kvar")
        return "" if is_foreign else next(iter(by_words), "")

    possible = _AMOUNTS.get(unit) or [role for role in UNITS if unit in UNITS[role]]
    if unit == "m3" and says(words.STORED, name) and not says(r"flow|pumped|zu[lf]|menge", name):
        return ""
    if "flow" in possible:
        is_pumps = pump_name(name, only_if_named=True)
        return "inflow" if "inflow" in by_words and not is_pumps else "flow"
    if named := [role for role in by_words if role in possible]:
        return named[0]
    if "level" in possible:
        return "level" if says(words.SUMP, name) and not pump_name(name) else ""
    return possible[0] if unit != "A" or pump_name(name) else ""


def _known_unit(name: str, stated: str) -> str:
    if unit_key(stated) == "in":
        return "in"
    if unit_key(stated) in _SPELLINGS:
        return _SPELLINGS[unit_key(stated)]
    parts = re.split(r"[\s_,]+", name)
    endings = [unit_key("".join(parts[-count:])) for count in range(_MOST_WORDS_IN_A_UNIT, 0, -1)]
    # “Pump A” is no current, and the 1 of “speed 1 min” no part of a unit.
    return next((_SPELLINGS[key] for key in endings if key in _SPELLINGS and key != "a"), "")


def price_unit(text: str) -> str:
    match = _PRICE_UNIT.search(words.plain_words(re.sub("[€$£]", " eur ", text).replace("¢", "c")))
    if match and match["per"] == "m":
        return "" if match["cents"] else "/MWh"
    return "" if not match else "ct/kWh" if match["cents"] else "/kWh"


def unit_of(column: Column, role: str) -> str:
    units = UNITS.get(role, {})
    if role == "price":
        return price_unit(column.unit or column.name)
    unit = _known_unit(column.name, column.unit)
    if unit in _AMOUNTS:
        is_counter = says(words.COUNTER, column.name) or _counts_up(column.cells)
        unit += "-counter" if is_counter else "/row"
    if not unit and not column.unit and role in ("speed", "frequency", "current"):
        # No pump turns at 100 rpm, and these could be Hz or per cent.
        is_slow = role == "speed" and 0 < sampled_numbers(column.cells).max(initial=0) <= 120
        return "" if is_slow else next(iter(units))
    return unit if unit in units else ""


def _counts_up(cells: list[Any]) -> bool:
    """A counter only rises, but for resets. One that never moves is no steady amount either."""
    values = sampled_numbers(cells)
    if len(values) < 2 or values.max() <= 0:
        return False
    steps = np.diff(values)
    rises, after_falls = steps[steps > 0], values[1:][steps < 0]
    if len(after_falls) <= 1:
        return True
    are_resets = np.mean(after_falls <= rises.max(initial=0)) > 0.9
    return bool(are_resets and len(rises) > 3 * len(after_falls))
