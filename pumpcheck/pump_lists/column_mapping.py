"""What each column of a pump list holds: by its title, by its neighbours, or as the user said."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pumpcheck.intake.sheets.records import is_empty
from pumpcheck.intake.sheets.sheet import Column, split_title
from pumpcheck.intake.sheets.titles import Titles, WantedColumn, keys_in_every_language, word_key
from pumpcheck.intake.values import FLAGS
from pumpcheck.pump_lists import vocabulary
from pumpcheck.pump_lists.column_meaning import (
    DAY_OR_YEAR,
    RATINGS_ONLY,
    SIDES,
    Basis,
    ColumnMeaning,
    title_key,
)
from pumpcheck.pump_lists.plate_or_reading import SideChooser
from pumpcheck.tools.coarse_check.start import READINGS


class ParsedTitle(NamedTuple):
    # Or a quantity of SIDES.
    field: str
    unit: str
    # Of the words around it, such as "plate" or "motor".
    roles: frozenset[str] = frozenset()

    def with_role(self, role: str) -> "ParsedTitle":
        return self._replace(roles=self.roles | {role})


_OF_THE_PUMP = ("pump", "manufacturer", "model", "serial_number", "year_built")
_MOST_QUALIFIERS = 3
_GROUP_ENDING = re.compile("(?:werte?|daten|punkt|angaben|data)$")


def _key(text: str) -> str:
    return word_key(text.replace("η", "eta").replace("ϕ", "φ"))


class ColumnMapper:
    def __init__(self, wanted: Sequence[WantedColumn]) -> None:
        self.wanted = {target.declared.name: target for target in wanted}
        self.titles = Titles(wanted)
        self._quantities = Titles(
            replace(
                self.wanted[plate or measured],
                declared=replace(self.wanted[plate or measured].declared, name=quantity),
                label=replace(self.wanted[plate or measured].label, text=quantity),
                titles=vocabulary.QUANTITIES[quantity],
            )
            for quantity, (plate, measured) in SIDES.items()
        )
        self._qualifiers = {
            _key(word): role for role, words in vocabulary.QUALIFIERS.items() for word in words
        }
        self._stand_ins = list(map(_key, vocabulary.PUMP_STAND_INS))
        self._parse = functools.cache(self._parse_key)

    def is_title(self, text: str) -> bool:
        name = split_title(text)[0]
        if not name or name[0].isdigit():
            return False
        is_group = " " not in name and not self._roles(name).isdisjoint(("plate", "measured"))
        return bool(self._parse(_key(name))) or is_group or _key(name) in self._stand_ins

    def meanings(
        self, columns: Sequence[Column], said: Mapping[str, str], remembered: Mapping[str, str]
    ) -> list[ColumnMeaning]:
        """`said` and `remembered` give `FIELD`, `FIELD:UNIT` or "" by `title_key`."""
        meanings = list(map(self._by_title, columns))
        untold = SideChooser(meanings, self.wanted).settled() if remembered else []
        plainly_titled = {
            meaning.name: meaning.column.title for meaning in untold if meaning.basis == "title"
        }
        for index, meaning in enumerate(meanings):
            key = title_key(meaning.column.title)
            # What was said of another file yields to a column that plainly is that field.
            rival = plainly_titled.get(remembered.get(key, "").partition(":")[0])
            if key in said:
                meanings[index] = self._as_told(meaning, said[key], "said")
            elif key in remembered and rival in (None, meaning.column.title):
                meanings[index] = self._as_told(meaning, remembered[key], "remembered")
        return self._with_names(SideChooser(meanings, self.wanted).settled())

    def in_sections(self, columns: Sequence[Column]) -> list[Column]:
        """In a turned table, a line with only `Nameplate` in it heads the lines below."""
        grouped, group = [], ""
        for column in columns:
            if (
                self._roles(column.name)
                and not any(column.cells)
                and not self._parse(_key(column.name))
            ):
                group = column.name
            else:
                grouped.append(replace(column, group=column.group or group))
        return grouped

    def _as_told(self, meaning: ColumnMeaning, told: str, basis: Basis) -> ColumnMeaning:
        name, _colon, unit = told.partition(":")
        if name not in self.wanted:
            return ColumnMeaning(meaning.column, "", basis)
        own_unit = meaning.column.unit or meaning.named_unit
        # A title's own unit was part of the question, but a row of units may be new.
        is_news = own_unit and own_unit == meaning.column.row_unit and basis == "remembered"
        if unit and not (is_news and word_key(own_unit) not in DAY_OR_YEAR):
            return ColumnMeaning(replace(meaning.column, unit=unit), name, basis, told_unit=True)
        fits = self.wanted[name].size_of(meaning.named_unit)
        return ColumnMeaning(meaning.column, name, basis, meaning.named_unit if fits else "")

    def _parse_key(self, key: str, depth: int = 0) -> ParsedTitle | None:
        """`depth` counts the qualifiers that have been taken off."""
        is_group_title = _GROUP_ENDING.sub("", key) in self._qualifiers.keys() - {key}
        if is_group_title and not depth:
            return None
        return (
            self._as_plain_title(key)
            or self._with_qualifier_at_an_end(key, depth)
            or (None if depth else self._with_qualifier_inside(key))
        )

    def _as_plain_title(self, key: str) -> ParsedTitle | None:
        if unit := vocabulary.UNIT_TITLES.get(key):
            return ParsedTitle("flow" if unit == "gpm" else "power", unit)
        found = [
            ParsedTitle(wanted.declared.name, unit)
            for wanted, unit in filter(None, (self._quantities.find(key), self.titles.find(key)))
        ]
        # One that needs no unit comes first: PW is a Pumpwerk before it is P in watts.
        return min(found, key=lambda parsed: bool(parsed.unit), default=None)

    def _with_qualifier_at_an_end(self, key: str, depth: int) -> ParsedTitle | None:
        if depth >= _MOST_QUALIFIERS or key in self._qualifiers:
            return None
        for word, role in self._qualifiers.items():
            for rest in {key.removeprefix(word), key.removesuffix(word)} - {key, ""}:
                # Pumpen is not the pump's n, nor DIN an Italian one.
                is_chance = len(rest) < 3 and not (role or depth)
                if not is_chance and (inner := self._parse(rest, depth + 1)):
                    return inner.with_role(role)
        return None

    def _with_qualifier_inside(self, key: str) -> ParsedTitle | None:
        """It may stand before a unit without brackets, as in `Q gemessen l/s`."""
        for word, role in self._qualifiers.items():
            is_inside = role in ("plate", "measured") and word in key[1:]
            if is_inside and (inner := self._parse(key.replace(word, "", 1), 1)):
                return inner.with_role(role)
        return None

    def _roles(self, text: str) -> set[str]:
        """The roles that a group's words have: `Typenschild Motor`, `Messung vom 3.4.2025`."""
        roles = set()
        for word in map(_key, re.findall(r"[^\W\d]+", text)):
            stem = _GROUP_ENDING.sub("", word)
            roles.add(self._qualifiers.get(word) or self._qualifiers.get(stem, ""))
        return roles - {""}

    def _parse_column(self, column: Column) -> tuple[ParsedTitle | None, Column]:
        """Return the column with the unit that is left once its title is understood."""
        group, group_unit = split_title(column.group)
        name, unit = column.name, column.unit
        # Brackets may hold a qualifier in place of a unit, or before it: Q (Typenschild) [l/s].
        if unit != column.row_unit and self._roles(unit):
            name, unit = f"{name} {unit}", column.row_unit
        if parsed := (self._parse(_key(f"{group} {name}")) if group else None):
            unit = unit or ("" if self._roles(group_unit) else group_unit)
        elif not (parsed := self._parse(_key(name))):
            parsed = self._parse(_key(f"{name} {unit}"))
            unit = "" if parsed else unit
        return parsed, replace(column, unit=unit)

    def _by_title(self, column: Column) -> ColumnMeaning:
        parsed, column = self._parse_column(column)
        # N° is no speed.
        if not parsed or (column.name.endswith(("°", "º")) and len(column.name) == 2):
            return ColumnMeaning(column, "", "unknown")
        if not parsed.roles & {"plate", "measured"}:
            parsed = parsed._replace(roles=parsed.roles | self._roles(column.group))
        if parsed.field in ("vfd_frequency_hz", "frequency") and _holds_yes_or_no(column):
            return ColumnMeaning(column, "converter", "title")
        if parsed.field in SIDES:
            return self._quantity(
                ColumnMeaning(column, "", "guess", parsed.unit, parsed.field), parsed.roles
            )
        if _is_of_no_use(parsed, column):
            return ColumnMeaning(column, "", "no_use")
        return ColumnMeaning(column, parsed.field, "title", parsed.unit)

    def _quantity(self, meaning: ColumnMeaning, roles: frozenset[str]) -> ColumnMeaning:
        quantity = meaning.quantity
        plate, measured = SIDES[quantity]
        fits = self.wanted[plate or measured].size_of(meaning.column.unit)
        # Strom [kWh] is no current. A flow in a strange unit is still a flow, and is refused.
        if not fits and quantity not in ("flow", "head"):
            return ColumnMeaning(meaning.column, "", "unknown")
        # A key such as flow_l_s means the reading.
        is_key = "_" in meaning.column.name and meaning.named_unit and quantity in ("flow", "head")
        is_horsepower = word_key(meaning.column.unit or meaning.named_unit) in ("hp", "ps", "cv")
        if quantity == "efficiency":
            name = plate if "motor" in roles and "measured" not in roles else ""
            if name:
                return replace(meaning, name=name, basis="title", quantity="")
            basis: Basis = "no_use" if roles - {"plate"} else "guess"
            return replace(meaning, name="", basis=basis, quantity="")
        if "measured" in roles or (is_key and "plate" not in roles):
            name = measured
        # Horsepower is what a motor is rated at. Nobody meters it.
        elif "plate" in roles or (quantity == "power" and ("motor" in roles or is_horsepower)):
            name = plate
        elif quantity == "power" and "pump" in roles:
            name = ""
        else:
            return meaning
        return replace(meaning, name=name, basis="title" if name else "no_use", quantity="")

    def _has_no_choice(self, meaning: ColumnMeaning) -> bool:
        wanted = self.wanted[meaning.name]
        words = (*wanted.words, *wanted.declared.choices, *wanted.label.choices.values())
        cells = {word_key(str(cell)) for cell in set(meaning.column.cells)}
        is_open = meaning.basis == "title" and "_" not in meaning.column.name and meaning.is_filled
        return is_open and cells.isdisjoint(keys_in_every_language(words))

    def _with_names(self, meanings: list[ColumnMeaning]) -> list[ColumnMeaning]:
        """Station and pump are needed, so a vaguer title may stand in for them."""

        def first(name: str) -> int | None:
            return next((i for i, meaning in enumerate(meanings) if meaning.name == name), None)

        def guess(index: int, name: str) -> None:
            meanings[index] = replace(meanings[index], name=name, basis="guess")

        # Type de pompe mostly holds the model, and a French Installation the station.
        for name, other in (("pump_type", "model"), ("installation", "station")):
            index = first(name)
            if index is not None and first(other) is None and self._has_no_choice(meanings[index]):
                guess(index, other)
        stations = [i for i, meaning in enumerate(meanings) if meaning.name == "station"]
        places = [i for i in stations if _key(meanings[i].column.name) in ("standort", "site")]
        if (
            len(stations) > 1
            and places
            and first("place") is None
            and meanings[places[-1]].basis == "title"
        ):
            guess(places[-1], "place")
        place = first("place")
        if not stations and place is not None and meanings[place].basis == "title":
            guess(place, "station")
        if first("pump") is None:
            unknown = {
                _key(meaning.column.name): index
                for index, meaning in enumerate(meanings)
                if meaning.basis == "unknown"
            }
            stand_in = next(
                (unknown[key] for key in (*self._stand_ins, "n") if key in unknown), None
            )
            if stand_in is not None:
                guess(stand_in, "pump")
        return meanings


def _is_of_no_use(parsed: ParsedTitle, column: Column) -> bool:
    """The motor's maker, a measured speed, or a reading that stands under the plate's group."""
    field, roles = parsed.field, parsed.roles
    is_motors = "motor" in roles and "pump" not in roles and field in _OF_THE_PUMP
    is_measured_rating = (
        "measured" in roles and field in RATINGS_ONLY and not _is_rated(column.name)
    )
    return is_motors or is_measured_rating or ("plate" in roles and field in READINGS)


def _holds_yes_or_no(column: Column) -> bool:
    words = {str(cell).lower().removesuffix(".0") for cell in column.cells if not is_empty(cell)}
    return bool(words) and words <= FLAGS.keys()


def _is_rated(title: str) -> bool:
    """Un and Nennspannung are the plate's under any group."""
    return _key(title).startswith(("un", "vn", "nn", "nenn", "rated"))
