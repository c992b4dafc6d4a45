"""What each column of a log holds: guessed from its title, and corrected by the user."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from pumpcheck.core.units import L_S_PER_US_GPM, M_PER_FT, MAINS_FREQUENCY_HZ, PERCENT
from pumpcheck.intake.logs import words
from pumpcheck.intake.logs.cells import holds_moments, holds_states, sampled_numbers
from pumpcheck.intake.logs.pump_names import pump_key, pump_name
from pumpcheck.intake.logs.words import says
from pumpcheck.intake.sheets.sheet import Column, split_title
from pumpcheck.intake.sheets.units import unit_key

ROLES = {
    "": _("Not used"),
    "time": _("Date or time"),
    "level": _("Level"),
    "inflow": _("Inflow"),
    "flow": _("Pumped flow"),
    "power": _("Power"),
    "speed": _("Speed"),
    "frequency": _("Frequency"),
    "on": _("On or off"),
    "current": _("Current"),
    "price": _("Electricity price"),
}
PER_PUMP_ONLY = ("speed", "frequency", "on", "current")
STATION_ONLY = ("time", "level", "inflow", "price")


@dataclass(frozen=True)
class Unit:
    """`size` is in m, l/s, kW, rpm, Hz or per kWh. For an amount it is of one unit a second."""

    label: Any
    size: float
    kind: str = "rate"  # or "counter", or "per_row"


_FLOW_UNITS = {
    "l/s": Unit("l/s", 1),
    "m3/h": Unit("m³/h", 1 / 3.6),
    "l/min": Unit("l/min", 1 / 60),
    "m3/s": Unit("m³/s", 1000),
    "m3/min": Unit("m³/min", 1000 / 60),
    "m3/d": Unit("m³/d", 1 / 86.4),
    "gpm": Unit("US gal/min", L_S_PER_US_GPM),
    "mgd": Unit("US Mgal/d", L_S_PER_US_GPM * 1e6 / (24 * 60)),
    "cfs": Unit("ft³/s", 1000 * M_PER_FT**3),
    "m3/15min": Unit("m³/15 min", 1000 / 900),
    "m3/row": Unit(_("m³ per row"), 1000, "per_row"),
    "m3-counter": Unit(_("m³, counter"), 1000, "counter"),
}
UNITS: dict[str, dict[str, Unit]] = {
    "level": {
        "m": Unit("m", 1),
        "cm": Unit("cm", 0.01),
        "mm": Unit("mm", 0.001),
        "ft": Unit("ft", M_PER_FT),
        "in": Unit("in", M_PER_FT / 12),
        "%": Unit("%", 1),
    },
    "inflow": _FLOW_UNITS,
    "flow": _FLOW_UNITS,
    "power": {
        "kW": Unit("kW", 1),
        "W": Unit("W", 0.001),
        "MW": Unit("MW", 1000),
        "kWh/row": Unit(_("kWh per row"), 3600, "per_row"),
        "kWh-counter": Unit(_("kWh, counter"), 3600, "counter"),
    },
    "speed": {"rpm": Unit(_("rpm"), 1), "%": Unit("%", MAINS_FREQUENCY_HZ / PERCENT)},
    "frequency": {"Hz": Unit("Hz", 1), "%": Unit("%", MAINS_FREQUENCY_HZ / PERCENT)},
    "current": {"A": Unit("A", 1)},
    "price": {
        "/kWh": Unit(_("per kWh"), 1),
        "ct/kWh": Unit(_("cents per kWh"), 0.01),
        "/MWh": Unit(_("per MWh"), 0.001),
    },
}

_MOST_WORDS_IN_A_UNIT = 4
# As `unit_key` writes them. Whether m3 and kWh are counted up, only the readings tell.
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "l/s": "ls lsec lps",
        "m3/h": "m3h m3hr m3std cbmh mch m3t",
        "l/min": "lmin",
        "m3/s": "m3s",
        "m3/min": "m3min",
        "m3/d": "m3d m3vrk",
        "m3/15min": "m315min m3per15min m3pro15min",
        "gpm": "gpm usgpm galmin",
        "mgd": "mgd",
        "cfs": "cfs ft3s",
        "m3": "m3 cbm mc",
        "kWh": "kwh",
        "kW": "kw",
        "W": "w",
        "MW": "mw",
        "m": "m meter meters metres mws mh2o mum muem mumeer munn mnn mnhn masl mslm msm mngf moh",
        "cm": "cm cmh2o",
        "mm": "mm",
        "ft": "ft feet fth2o",
        "in": "inch inches",
        "%": "% pct percent prozent",
        "Hz": "hz",
        "rpm": "rpm umin 1min min1 upm trmin tmin girimin rmin",
        "A": "a amp amps",
    }.items()
    for spelling in spellings.split()
}
_AMOUNTS = {"m3": ("inflow", "flow"), "kWh": ("power",)}
_CENTS = r"c|ct|cts|cents?|rp|rappen|snt|ore|re|p"
_MONEY = r"eur|euro|chf|fr|usd|gbp|sek|nok|dkk|kr|per"
_PRICE_UNIT = re.compile(rf"(?:\b(?P<cents>{_CENTS})|\b(?:{_MONEY})|^) ?(?P<per>[km])wh$")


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
    name = pump_name(column.title)
    is_named = pump_name(column.title, only_if_named=True) or says(words.PUMP, column.name)
    if not role and is_named and not _is_other(column.name) and holds_states(column.cells):
        role = "on"
    if not role:
        return Meaning()
    pump = pump_key(name)[-1] if name and role not in STATION_ONLY else int(role in PER_PUMP_ONLY)
    return Meaning(role, pump, _unit(column, role))


def _is_other(name: str) -> bool:
    return says(words.OTHER_SIGNAL, re.sub(r"(?i)(/|\d|_[lu])[\s_]*min|min-1", "", name))


def _role(name: str, stated: str) -> str:
    """The unit outranks the words: an “efficiency” in kW is a power, a “speed” in m/s nothing."""
    if _is_other(name):
        return ""
    unit = _known_unit(name, stated)
    if not unit and says(words.TIME, name):
        return "time"
    by_words = [role for role, pattern in words.ROLE_WORDS.items() if says(pattern, name)]
    if "price" in by_words or ("/" in stated and _price_unit(stated)):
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


def _price_unit(text: str) -> str:
    match = _PRICE_UNIT.search(words.plain_words(re.sub("[€$£]", " eur ", text).replace("¢", "c")))
    if match and match["per"] == "m":
        return "/MWh"
    return "" if not match else "ct/kWh" if match["cents"] else "/kWh"


def _unit(column: Column, role: str) -> str:
    units = UNITS.get(role, {})
    if role == "price":
        return _price_unit(column.unit or column.name)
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
