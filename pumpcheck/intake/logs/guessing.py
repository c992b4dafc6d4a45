"""The guesses for a whole log, in which each column is seen beside the others."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pumpcheck.core.series import MOST_PUMPS
from pumpcheck.intake.logs import words
from pumpcheck.intake.logs.cells import holds_states, sampled_numbers
from pumpcheck.intake.logs.mapping import PER_PUMP_ONLY, UNITS, Meaning, guess
from pumpcheck.intake.logs.signals import clock_columns
from pumpcheck.intake.logs.words import pump_key, pump_name, says
from pumpcheck.intake.sheets.sheet import Column, Sheet

_USUAL_PRICE = r"normal|spot|actual|effektiv"
# The highest usual price of a kWh, in francs, euros, pounds or dollars, and in their cents.
HIGHEST_PRICE, HIGHEST_CENTS = 1.5, 30


def guess_all(sheet: Sheet) -> list[Meaning]:
    columns, clock = sheet.columns, clock_columns(sheet.columns)
    meanings = [guess(column) for column in columns]
    has_named_pumps = any(
        meaning.pump and pump_name(column.title)
        for column, meaning in zip(columns, meanings, strict=True)
    )
    for index, (column, meaning) in enumerate(zip(columns, meanings, strict=True)):
        is_spare_clock = meaning.role == "time" and not any(
            column is clock_column for clock_column in clock
        )
        is_nobodys = meaning.role in PER_PUMP_ONLY and not pump_name(column.title)
        if (
            is_spare_clock
            or (is_nobodys and (has_named_pumps or not _could_be_a_pumps(column, meaning)))
            or (meaning.unit == "m3/row" and _follows_the_level(column, columns, meanings))
        ):
            meanings[index] = Meaning()
        elif meaning == Meaning("price", 0, "/kWh"):
            meanings[index] = _checked_price(column, meaning)
    return _without_spares(columns, _with_pumps_numbered(columns, meanings))


def _checked_price(column: Column, stated: Meaning) -> Meaning:
    """Exports label cents as whole units. Crowns are worth too little to tell."""
    prices = sampled_numbers(column.cells)
    usual = float(np.median(prices)) if len(prices) else 0
    if usual <= HIGHEST_PRICE or says(r"\b(sek|nok|dkk|kr)\b", f"{column.name} {column.unit}"):
        return stated
    return replace(stated, unit="ct/kWh") if usual <= HIGHEST_CENTS else Meaning()


def _could_be_a_pumps(column: Column, meaning: Meaning) -> bool:
    """The mains stay at their frequency, and a logger's own status is no pump's."""
    if meaning.role == "on":
        is_plain_status = says(r"^(status|state|zustand|etat|stato|tila)$", column.name)
        return holds_states(column.cells) and not (is_plain_status and len(set(column.cells)) < 2)
    values = sampled_numbers(column.cells)
    is_steady = len(values) > 0 and np.ptp(values) < 0.02 * values.max()
    return not (meaning.role == "frequency" and is_steady) or says(words.PUMP, column.name)


def _follows_the_level(column: Column, columns: list[Column], meanings: list[Meaning]) -> bool:
    """A volume that rises and falls with the level is stored, and no flow."""
    volumes = sampled_numbers(column.cells)
    for other, meaning in zip(columns, meanings, strict=True):
        if meaning.role != "level":
            continue
        levels = sampled_numbers(other.cells)
        if len(levels) == len(volumes) > 10 and np.ptp(levels) and np.ptp(volumes):
            ranks = [values.argsort(kind="stable").argsort() for values in (levels, volumes)]
            return bool(np.asarray(np.corrcoef(ranks))[0, 1] > 0.99)
    return False


def _with_pumps_numbered(columns: list[Column], meanings: list[Meaning]) -> list[Meaning]:
    """Pumps 1 and 3 keep their numbers. Others, such as 1.1 to 2.4, are counted in order."""
    keys = [
        pump_key(pump_name(column.title)) if meaning.pump else ()
        for column, meaning in zip(columns, meanings, strict=True)
    ]
    named = sorted(set(filter(None, keys)))
    if all(len(key) == 1 and key[0] <= MOST_PUMPS for key in named):
        return meanings
    return [
        replace(meaning, pump=named.index(key) + 1) if key else meaning
        for key, meaning in zip(keys, meanings, strict=True)
    ]


def _without_spares(columns: list[Column], meanings: list[Meaning]) -> list[Meaning]:
    """Of columns that mean the same, keep the better. Equal ones stay, for the user to choose."""
    rivals = defaultdict(list)
    for index, meaning in enumerate(meanings):
        if meaning.role not in ("", "time"):
            rivals[meaning.role, meaning.pump].append(index)

    def merit(index: int) -> tuple[int, ...]:
        meaning, name = meanings[index], columns[index].name
        unit = UNITS.get(meaning.role, {}).get(meaning.unit)
        if meaning.role == "price":
            return bool(unit), says(_USUAL_PRICE, name)
        if meaning.role == "on":
            return (holds_states(columns[index].cells),)
        return bool(unit), bool(unit and unit.kind == "rate"), meaning.unit != "%"

    kept = list(meanings)
    for (role, pump), indices in rivals.items():
        is_needless = role == "current" and any(
            key[1] == pump for key in rivals.keys() - {(role, pump)}
        )
        is_needless |= role == "running" and any(key[0] in PER_PUMP_ONLY for key in rivals)
        best = max(map(merit, indices))
        for index in indices:
            lacks_unit = role == "price" and not meanings[index].unit
            if is_needless or lacks_unit or merit(index) < best:
                kept[index] = Meaning()
    return kept
