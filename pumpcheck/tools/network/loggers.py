"""Pressure loggers' files, as simultaneous readings at a skeleton model's nodes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.series import LogNote, Readings
from pumpcheck.core.units import PA_PER_BAR, SECONDS_PER_HOUR
from pumpcheck.core.water import Water
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.lengths import normalized
from pumpcheck.intake.logs.columns import numbers, time_axis
from pumpcheck.intake.logs.mapping import role_of
from pumpcheck.intake.logs.table import read_table
from pumpcheck.intake.sheets.decimals import decimal_marks
from pumpcheck.intake.sheets.sheet import Column, split_title
from pumpcheck.intake.sheets.units import spellings_of, unit_key
from pumpcheck.tools.network.core.fit import NodeReadings
from pumpcheck.tools.network.core.zone import Zone

MOST_ROWS = 200_000
_BAR_M = Water().head_m(PA_PER_BAR)
_LENGTHS = spellings_of("m")
_UNITS = {
    "head": _LENGTHS,
    "pressure": _LENGTHS | {key: size * _BAR_M for key, size in spellings_of("bar").items()},
    **dict.fromkeys(("feed", "demand"), spellings_of("m³/h")),
}
_LARGEST = {"head": 5000, "pressure": 500, "feed": 200_000, "demand": 200_000}
_WORDS = {
    word: quantity
    for quantity, words in {
        "head": "head h kote drucklinie druckkote charge cote carico quota",
        "pressure": "pressure p druck druckhohe pression pressione "
        "level niveau wasserstand livello",
        "feed": "flow q feed menge fordermenge durchfluss einspeisung debit portata",
        "demand": "demand bedarf verbrauch demande consommation fabbisogno consumo",
    }.items()
    for word in words.split()
}
_FILLERS = (
    "node",
    "knoten",
    "noud",
    "nodo",
    "pump",
    "pumpe",
    "pompe",
    "pompa",
    "at",
    "in",
    "logger",
)


@dataclass(frozen=True)
class _Meaning:
    quantity: str
    name: str
    unit: str


def read_loggers(
    files: Sequence[tuple[str, bytes]], zone: Zone, *, day_first: bool | None = None
) -> tuple[NodeReadings, list[LogNote]]:
    """Several files are read at the first one's times."""
    notes: list[LogNote] = []
    columns: dict[tuple[str, str], Array] = {}
    first_times = None
    for name, content in files:
        try:
            times, found = _read_file(
                PurePath(name).stem, content, zone, day_first, notes, is_timed=len(files) > 1
            )
            if twice := found.keys() & columns.keys():
                raise FileError("readings_twice", name=min(twice)[1])
        except FileError as error:
            raise (error.within(name) if len(files) > 1 else error) from None
        if first_times is None:
            first_times, columns = times, found
        else:
            columns |= {key: _at(first_times, times, values) for key, values in found.items()}
    assert first_times is not None
    summed = Counter[tuple[str, str]]()
    for note in notes:
        summed[note.code, note.column] += note.count
    return _by_place(columns, zone, len(first_times)), [
        LogNote(code, count, title) for (code, title), count in summed.items()
    ]


def _read_file(
    stem: str,
    content: bytes,
    zone: Zone,
    day_first: bool | None,
    notes: list[LogNote],
    *,
    is_timed: bool,
) -> tuple[Array, dict[tuple[str, str], Array]]:
    pumps = {pump.id for pump in zone.given.pumps}
    names = sorted({*zone.number, *pumps}, key=len, reverse=True)
    spelt = {name.casefold(): name for name in names}
    # Case matters only where it alone tells two names apart.
    flags = re.IGNORECASE if len(spelt) == len(names) else re.NOFLAG
    pattern = re.compile(rf"(?<![^\s_:-])({'|'.join(map(re.escape, names))})(?![^\s_:-])", flags)
    in_name = pattern.findall(stem)

    def as_in_model(name: str) -> str:
        return name if name in names else spelt.get(name.casefold(), "")

    def meaning(title: str, unit: str = "") -> _Meaning | None:
        text = split_title(title)[0]
        named = [
            (as_in_model(match[1]), f"{text[: match.start()]} {text[match.end() :]}")
            for match in pattern.finditer(text)
        ]
        if len(in_name) == 1 and text:
            named.append((as_in_model(in_name[0]), text))
        stated = split_title(title)[1] or unit
        return next(
            filter(None, (_meaning(name, rest, stated, pumps) for name, rest in named)), None
        )

    sheet = read_table(
        content,
        lambda title: role_of(title) == "time" or (bool(meaning(title)) and not _is_decimal(title)),
        most_rows=MOST_ROWS,
    )
    notes += sheet.notes
    clocks = [column for column in sheet.columns if role_of(column.title) == "time"][:2]
    rows, times = (
        np.arange(len(sheet.row_numbers)),
        np.arange(len(sheet.row_numbers), dtype=np.float64),
    )
    if is_timed and not clocks:
        raise FileError("no_time_column")
    if is_timed or (clocks and len(rows) > 1 and not str(clocks[0].cells[0]).isdecimal()):
        rows, _clock_s, times = time_axis(clocks, day_first, notes)

    meanings = [
        (column, meaning(column.title, column.unit))
        for column in sheet.columns
        if column not in clocks
    ]
    marks = decimal_marks(cell for column, found in meanings if found for cell in column.cells)
    values: dict[tuple[str, str], Array] = {}
    for column, found in meanings:
        if found is None:
            notes.append(LogNote("unused", 1, column.title))
        elif (found.quantity, found.name) in values:
            raise FileError("node_twice", name=found.name)
        else:
            values[found.quantity, found.name] = _values(column, found, marks, notes)[rows]
    if not values:
        raise FileError("no_node_named")
    return times, values


def _is_decimal(title: str) -> bool:
    return bool(re.fullmatch(r"\d+[.,]\d+", title))


def _meaning(name: str, rest: str, stated_unit: str, pumps: set[str]) -> _Meaning | None:
    """Read what a title says beside the name of its node or pump."""
    unaccented = re.sub("[\u0300\u0301\u0308]", "", normalized("NFKD", rest.casefold()))
    plain = unaccented.replace("œ", "oe").replace("oe", "o")
    words = [word for word in re.split(r"[\s_:-]+", plain) if word and word not in _FILLERS]
    quantity = "feed" if name in pumps else "pressure"
    # Only the first counts: "h" is a head in "H 13", and part of the unit in "flow_P2_m3_h".
    if first := next((word for word in words if word in _WORDS), None):
        quantity = _WORDS[first]
        words.remove(first)
    ending = unit_key("".join(words))
    if (ending and ending not in _UNITS[quantity]) or (name in pumps and quantity != "feed"):
        return None
    return _Meaning(quantity, name, unit_key(stated_unit) or ending)


def _values(column: Column, meaning: _Meaning, marks: set[str], notes: list[LogNote]) -> Array:
    units, is_flow = _UNITS[meaning.quantity], meaning.quantity in ("feed", "demand")
    if not meaning.unit:
        notes.append(LogNote("taken_as_m3_h" if is_flow else "taken_as_metres", 1))
    elif meaning.unit not in units:
        raise FileError("unit_does_not_fit", unit=column.unit, title=column.title)
    size, largest = units.get(meaning.unit, 1), _LARGEST[meaning.quantity]
    values = numbers(column, largest / size, marks, notes) * size
    if impossible := int((np.abs(values) > largest).sum()):
        notes.append(LogNote("impossible", impossible, column.title))
    return np.where(
        np.abs(values) > largest, np.nan, values / SECONDS_PER_HOUR if is_flow else values
    )


def _at(wanted_s: Array, times_s: Array, values: Array) -> Array:
    known = ~np.isnan(values)
    return (
        Readings(times_s[known], values[known]).at(wanted_s)
        if known.sum() > 1
        else wanted_s * np.nan
    )


def _by_place(columns: dict[tuple[str, str], Array], zone: Zone, count: int) -> NodeReadings:
    heads_m, demands = np.full((2, count, len(zone.number)), np.nan)
    feeds = np.zeros_like(heads_m)
    for pump in zone.given.pumps:
        flow = columns.get(("feed", pump.id), np.nan)
        feeds[:, zone.number[pump.to]] += flow
        feeds[:, zone.number[pump.from_]] -= flow
    for (quantity, name), values in columns.items():
        if name in zone.number:
            node = zone.number[name]
            target = {"feed": feeds, "demand": demands}.get(quantity, heads_m)
            target[:, node] = values + zone.elevations_m[node] if quantity == "pressure" else values
    return NodeReadings(heads_m, feeds, demands)
