"""What a title in a list of meter readings says: `P1 Stromzähler HT [kWh]`, or `Jan 2026`."""

import functools
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from pumpcheck.intake.sheets.sheet import split_title
from pumpcheck.intake.sheets.titles import word_key
from pumpcheck.intake.sheets.units import unit_key
from pumpcheck.pump_lists import vocabulary
from pumpcheck.pump_lists.meters.periods import When, split_when

Holds = Literal["counters", "sums"]


def _keys(words: str) -> list[str]:
    """The longest first, so that a compound is taken apart at the right places."""
    return sorted(map(word_key, words.split(", ")), key=len, reverse=True)


# Columns that say where or when, and those with one value that is no counter.
_ROLES = {
    key: role
    for role, titles in {
        "utility": "Utility",
        "station": "Station, Pumpwerk",
        "pump": "Pump, Pumpe, Aggregat",
        "when": "Date, Day, Month, Year, Period, Reading date, Read on, Timestamp, Datum, Tag, "
        "Monat, Jahr, Periode, Zeitraum, Ablesedatum, Ablesung, Abgelesen am, Stichtag, Jour, "
        "Mois, Année, Période, Date de relevé, Date du relevé, Data, Giorno, Mese, Anno, Periodo, "
        "Data lettura, Data di lettura, To, Until, Bis, Au, Al",
        "since": "From, Since, Von, Du, Dal",
        "quantity": "Meter, Counter, Quantity, Unit, Zähler, Grösse, Messgrösse, Einheit, Art, "
        "Compteur, Grandeur, Unité, Contatore, Grandezza, Unità",
        "head_m": "Head, head_m, Förderhöhe",
        "factor": "Factor, Multiplier, Transformer factor, Transformer ratio, CT ratio, Faktor, "
        "Wandlerfaktor, Zählerfaktor, Wandlerverhältnis, Facteur, Rapport de transformation, "
        "Fattore, Costante",
    }.items()
    for key in (*_keys(titles), *map(word_key, vocabulary.TITLES.get(role, ())))
}
# The parts of a counter's title, which German joins into one word.
_PARTS = {
    "energy_kwh": "energy, electricity, electric, power, strom, energie, elektro, électricité, "
    "électrique, energia, elettricità, elettrica, elettrico",
    "volume_m3": "water, volume, pumped, wasser, förder, volumen, gefördert, geförderte, eau, "
    "pompé, acqua, pompato",
    "hours_h": "hours, hour, runtime, running, operating, run, betriebs, stunden, laufzeit, std, "
    "heures, horaire, marche, service, ore, esercizio, funzionamento",
    "night": "NT, night, off-peak, low, niedertarif, nacht, nuit, creuses, HC, notte, T2",
    "counters": "meter, counter, reading, register, zählerstand, zähler, stand, compteur, index, "
    "relevé, contatore, conta, lettura",
    "sums": "consumption, use, usage, used, difference, verbrauch, bezug, menge, differenz, "
    "förderung, consommation, quantité, consumo, quantità",
    "yearly": "annual, yearly, year, jahres, jahr, annuel, annuelle, an, annuo, annua, annue, anno",
    "": "HT, day, peak, high, hochtarif, tag, jour, pleines, HP, giorno, T1, tarif, tariff, "
    "monthly, month, monats, monat, mois, mese, in, en, de, d, du, di, dell, l, of, per, pro, "
    "par, zeit",
}
_MEANING_OF = {key: meaning for meaning, words in _PARTS.items() for key in _keys(words)}
_PART = re.compile(
    "|".join(key for key in sorted(_MEANING_OF, key=len, reverse=True) if len(key) > 2)
)
# Each with its counter, and its size in that counter's unit.
_UNITS = {
    "kwh": ("energy_kwh", 1.0),
    "mwh": ("energy_kwh", 1000.0),
    "wh": ("energy_kwh", 0.001),
    **dict.fromkeys(("m3", "cbm", "mc"), ("volume_m3", 1.0)),
    **dict.fromkeys(("1000m3", "tm3"), ("volume_m3", 1000.0)),
    **dict.fromkeys(("liter", "litres", "litri"), ("volume_m3", 0.001)),
    **dict.fromkeys(("h", "hrs", "bh"), ("hours_h", 1.0)),
}
_IN_BRACKETS_ALONE = {
    "l": ("volume_m3", 0.001),
    "std": ("hours_h", 1.0),
    "min": ("hours_h", 1 / 60),
}
_PER_PERIOD = re.compile(r"(?P<yearly>a|j|y|yr|year|jahr|an|anno)|mt|mon|month|monat|mois|mese")
_TOTALS = set(
    _keys("total, totals, sum, summe, gesamt, zusammen, totaux, somme, totale, somma, mittel")
)


class Title(NamedTuple):
    role: str = ""
    # Of a counter: its field of `readings.core.rows.Row`, and the size of its unit.
    counter: str = ""
    size: float = 1.0
    holds: Holds | None = None
    is_yearly: bool = False
    when: When | None = None
    # What is left, which may be a pump's name.
    rest: str = ""

    @property
    def is_known(self) -> bool:
        return bool(self.role or self.counter or (self.when and not self.rest))


@functools.lru_cache(maxsize=4096)
def is_total(name: str) -> bool:
    return any(word_key(word) in _TOTALS for word in name.split())


@functools.lru_cache(maxsize=4096)
def read_title(title: str) -> Title:
    name, stated_unit = split_title(title)
    if role := _ROLES.get(word_key(name)):
        return Title(role=role)
    when, name = split_when(name)
    meanings, rest, units = set(), [], []
    for word in filter(None, re.split(r"[\s_:,;’']+", name)):
        if unit := _unit_in(word):
            units.append(unit)
        elif parts := _parts_of(word):
            meanings |= parts
        elif word_key(word):
            rest.append(word)
    if stated_unit:
        unit = _unit_in(stated_unit, _IN_BRACKETS_ALONE)
        if unit is None and not _parts_of(stated_unit):
            return Title(rest=title)
        meanings |= _parts_of(stated_unit) if unit is None else set()
        units += [unit] if unit else []

    named = meanings & {"energy_kwh", "volume_m3", "hours_h"}
    counter, size, is_yearly = units[-1] if units else (min(named, default=""), 1.0, False)
    # “Motor power” is no energy, and “hours a day” of a pump list no counter.
    if not counter or (not units and ((rest and len(rest) > 2) or len(named) > 1)):
        return Title(when=when, rest=" ".join(rest) if when and not meanings else title)
    is_yearly |= "yearly" in meanings
    holds: Holds | None = None
    if "sums" in meanings or is_yearly:
        holds = "sums"
    if "counters" in meanings and not is_yearly:
        holds = "counters"
    if counter == "energy_kwh" and "night" in meanings:
        counter = "night_kwh"
    return Title("", counter, size, holds, is_yearly, when, " ".join(rest))


def _parts_of(word: str) -> set[str]:
    key = word_key(word)
    if key in _MEANING_OF:
        return {_MEANING_OF[key]}
    parts = _PART.findall(key)
    return {_MEANING_OF[part] for part in parts} if key and "".join(parts) == key else set()


def _unit_in(
    text: str, further: Mapping[str, tuple[str, float]] = {}
) -> tuple[str, float, bool] | None:
    """Return its counter, its size, and whether it is for a year."""
    unit, _slash, per = (unit_key(part) for part in text.partition("/"))
    found, period = _UNITS.get(unit) or further.get(unit), _PER_PERIOD.fullmatch(per)
    if found is None or (per and not period):
        return None
    return *found, bool(period and period["yearly"])
