"""What each column of a log holds: guessed from its title, and corrected by the user."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext_lazy as _

from pumpcheck.intake.lengths import normalized
from pumpcheck.intake.numbers import readings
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
}
PER_PUMP_ONLY = ("speed", "frequency", "on")
STATION_ONLY = ("time", "level", "inflow")


@dataclass(frozen=True)
class Unit:
    """`size` is in m, l/s, kW, rpm or Hz. For an amount it is that of one unit a second."""

    label: Any
    size: float
    kind: str = "rate"  # or "counter", or "per_row"


_FLOW_UNITS = {
    "l/s": Unit("l/s", 1),
    "m3/h": Unit("m³/h", 1 / 3.6),
    "l/min": Unit("l/min", 1 / 60),
    "m3/s": Unit("m³/s", 1000),
    "m3/15min": Unit("m³/15 min", 1000 / 900),
    "m3/row": Unit(_("m³ per row"), 1000, "per_row"),
    "m3-counter": Unit(_("m³, counter"), 1000, "counter"),
}
UNITS: dict[str, dict[str, Unit]] = {
    "level": {"m": Unit("m", 1), "cm": Unit("cm", 0.01), "mm": Unit("mm", 0.001)},
    "inflow": _FLOW_UNITS,
    "flow": _FLOW_UNITS,
    "power": {
        "kW": Unit("kW", 1),
        "W": Unit("W", 0.001),
        "kWh/row": Unit(_("kWh per row"), 3600, "per_row"),
        "kWh-counter": Unit(_("kWh, counter"), 3600, "counter"),
    },
    "speed": {"rpm": Unit(_("rpm"), 1)},
    "frequency": {"Hz": Unit("Hz", 1)},
}

# The first that matches counts. Titles are matched as lower-case words with no accents.
_ROLE_WORDS = {
    "": r"soll|setpoint|druck|pressure|\btemp|stunden|hours|alarm|laufzeit|betriebszeit",
    "time": r"\b(time|zeit|date|datum|uhrzeit)",
    "inflow": r"inflow|zufluss|zulauf|\bq (in|zu)\b",
    "level": r"level|niveau|pegel|(full|fuell|wasser)stand",
    "frequency": r"frequen|\bhz\b",
    "speed": r"speed|drehzahl|\brpm\b|\bu min\b",
    "power": r"power|leistung|energ|\bkwh?\b",
    "flow": r"flow|fluss|menge|volum|forderstrom|\bq\b|\bm 3\b|\bl s\b",
    "on": r"\b(on|ein|run|running|status|state|betrieb|lauf|lauft)\b",
}
_MOST_WORDS_IN_A_UNIT = 8
_UNIT_ENDINGS = {
    "m315min": "m3/15min",
    "m3per15min": "m3/15min",
    "m3pro15min": "m3/15min",
    "lmin": "l/min",
    "m3h": "m3/h",
    "m3s": "m3/s",
    "ls": "l/s",
    "m3": "m3",
    "kwh": "kWh",
    "kw": "kW",
    "w": "W",
    "cm": "cm",
    "mm": "mm",
    "m": "m",
}


@dataclass(frozen=True)
class Meaning:
    """`pump` 0 is the whole station."""

    role: str = ""
    pump: int = 0
    unit: str = ""


def role_of(title: str) -> str:
    letters = normalized("NFKD", title.casefold()).encode("ascii", "ignore").decode()
    words = " ".join(re.findall(r"[a-z]+|\d+", letters))
    return next((role for role, pattern in _ROLE_WORDS.items() if re.search(pattern, words)), "")


def guess(column: Column) -> Meaning:
    """A unit that the title does not name stays empty, for the user to give."""
    role = role_of(f"{column.name} {column.unit}")
    if role in ("", "time"):
        return Meaning(role)
    name = re.sub(r"(?i)m[3³]\S*|15\s*min", "", split_title(column.title)[0])
    numbers = re.findall(r"(?i)(?:pumpe?|\bp)[\s_]*(\d\d?)(?!\d)", name) or re.findall(
        r"(?<!\d)(\d\d?)(?!\d)", name
    )
    pump = int(numbers[-1]) if numbers and role not in STATION_ONLY else int(role in PER_PUMP_ONLY)
    return Meaning(role, pump, _unit(column, role))


def _unit(column: Column, role: str) -> str:
    units = UNITS.get(role, {})
    if role in ("speed", "frequency"):
        return "" if "%" in column.title + column.unit else next(iter(units))
    words = re.split(r"[\s_]+", column.name)
    endings = ["".join(words[-count:]) for count in range(_MOST_WORDS_IN_A_UNIT, 0, -1)]
    stated = [column.unit] if column.unit else endings
    unit = next(
        (_UNIT_ENDINGS[unit_key(each)] for each in stated if unit_key(each) in _UNIT_ENDINGS), ""
    )
    if unit in ("m3", "kWh"):
        unit += "-counter" if _only_rises(column.cells) else "/row"
    return unit if unit in units else ""


def _only_rises(cells: list[Any]) -> bool:
    values = [found[0] for cell in cells[:2000] if (found := readings(str(cell)))]
    falls = sum(later < earlier for earlier, later in pairwise(values))
    # A counter may be reset once. One that never moves must not read as a steady amount.
    return falls <= 1 and len(values) > 1 and max(values) > 0
