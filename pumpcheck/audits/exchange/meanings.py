"""What each column of a pump list holds: by its title, by its neighbours, or as the user said."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pumpcheck.audits.exchange import vocabulary
from pumpcheck.audits.start import READINGS
from pumpcheck.intake.sheets.quantities import rough_number, split_quantity
from pumpcheck.intake.sheets.records import is_empty
from pumpcheck.intake.sheets.sheet import Column, split_title
from pumpcheck.intake.sheets.titles import Titles, Wanted, keys_in_every_language, word_key
from pumpcheck.intake.values import FLAGS, clean_text

# A quantity's field on the plate, and its field as a reading. "" is none.
SIDES = {
    "flow": ("design_flow_l_s", "flow_l_s"),
    "head": ("design_head_m", "head_m"),
    "current": ("rated_current_a", "current_l1_a"),
    "power": ("rated_power_kw", "measured_power_kw"),
    "input_power": ("", "measured_power_kw"),
    "frequency": ("rated_frequency_hz", "vfd_frequency_hz"),
    "efficiency": ("rated_efficiency_pct", ""),
}
_OF_THE_PUMP = ("pump", "manufacturer", "model", "serial_number", "year_built")
DAY_OR_YEAR = ("hj", "m3j")
_MAINS_HZ = (50, 60)
_MOST_SLIP = 0.08
_MOST_QUALIFIERS = 3
_GROUP_ENDING = re.compile("(?:werte?|daten|punkt|angaben|data)$")

Basis = Literal["title", "guess", "unknown", "no_use", "said", "remembered"]


@dataclass(frozen=True)
class Meaning:
    """`name` is the field, or "" for a column that is left out."""

    column: Column
    name: str
    basis: Basis
    # The unit that the title spells out without brackets.
    named_unit: str = ""
    # Set where the title alone does not tell the plate's value from a reading.
    quantity: str = ""
    # The user has said which unit it has.
    told_unit: bool = False

    @property
    def is_filled(self) -> bool:
        return not all(map(is_empty, self.column.cells))


def title_key(title: str) -> str:
    return " ".join(clean_text(title).casefold().split())


def _key(text: str) -> str:
    return word_key(text.replace("η", "eta").replace("ϕ", "φ"))


class Interpreter:
    def __init__(self, wanted: Sequence[Wanted]) -> None:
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
    ) -> list[Meaning]:
        """`said` and `remembered` give `FIELD`, `FIELD:UNIT` or "" by `title_key`."""
        meanings = list(map(self._by_title, columns))
        untold = _Sides(meanings, self.wanted).settled() if remembered else []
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
        return self._with_names(_Sides(meanings, self.wanted).settled())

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

    def _as_told(self, meaning: Meaning, told: str, basis: Basis) -> Meaning:
        name, _colon, unit = told.partition(":")
        if name not in self.wanted:
            return Meaning(meaning.column, "", basis)
        own_unit = meaning.column.unit or meaning.named_unit
        # A title's own unit was part of the question, but a row of units may be new.
        is_news = own_unit and own_unit == meaning.column.row_unit and basis == "remembered"
        if unit and not (is_news and word_key(own_unit) not in DAY_OR_YEAR):
            return Meaning(replace(meaning.column, unit=unit), name, basis, told_unit=True)
        fits = self.wanted[name].size_of(meaning.named_unit)
        return Meaning(meaning.column, name, basis, meaning.named_unit if fits else "")

    def _parse_key(self, key: str, depth: int = 0) -> tuple[str, str, frozenset[str]] | None:
        """Return a title's field or quantity, its unit, and the roles of the words around it."""
        if not depth and _GROUP_ENDING.sub("", key) in self._qualifiers.keys() - {key}:
            return None
        if unit := vocabulary.UNIT_TITLES.get(key):
            return "flow" if unit == "gpm" else "power", unit, frozenset()
        if found := self._quantities.find(key):
            # PW is a Pumpwerk before it is P in watts.
            plain = self.titles.find(key)
            if not (found[1] and plain and not plain[1]):
                return found[0].declared.name, found[1], frozenset()
        if found := self.titles.find(key):
            return found[0].declared.name, found[1], frozenset()
        for word, role in self._qualifiers.items() if depth < _MOST_QUALIFIERS else ():
            for rest in {key.removeprefix(word), key.removesuffix(word)} - {key, ""}:
                # Pumpen is not the pump's n, nor DIN an Italian one.
                is_chance = len(rest) < 3 and not (role or depth)
                if (
                    not is_chance
                    and key not in self._qualifiers
                    and (inner := self._parse(rest, depth + 1))
                ):
                    return inner[0], inner[1], inner[2] | {role}
        # A qualifier may stand before a unit without brackets, as in `Q gemessen l/s`.
        for word, role in self._qualifiers.items() if not depth else ():
            if (
                role in ("plate", "measured")
                and word in key[1:]
                and (inner := self._parse(key.replace(word, "", 1), 1))
            ):
                return inner[0], inner[1], inner[2] | {role}
        return None

    def _roles(self, text: str) -> set[str]:
        """The roles that a group's words have: `Typenschild Motor`, `Messung vom 3.4.2025`."""
        roles = set()
        for word in map(_key, re.findall(r"[^\W\d]+", text)):
            stem = _GROUP_ENDING.sub("", word)
            roles.add(self._qualifiers.get(word) or self._qualifiers.get(stem, ""))
        return roles - {""}

    def _by_title(self, column: Column) -> Meaning:
        group, group_unit = split_title(column.group)
        name, own_unit = column.name, column.unit
        # Brackets may hold a qualifier in place of a unit, or before it: Q (Typenschild) [l/s].
        if own_unit != column.row_unit and self._roles(own_unit):
            name, own_unit = f"{name} {own_unit}", column.row_unit
        parsed = self._parse(_key(f"{group} {name}")) if group else None
        if parsed and not self._roles(group_unit):
            own_unit = own_unit or group_unit
        parsed = parsed or self._parse(_key(name))
        if not parsed and (whole := self._parse(_key(f"{name} {own_unit}"))):
            parsed, own_unit = whole, ""
        column = replace(column, unit=own_unit)
        # N° is no speed.
        if not parsed or (column.name.endswith(("°", "º")) and len(column.name) == 2):
            return Meaning(column, "", "unknown")

        field, unit, roles = parsed
        if not roles & {"plate", "measured"}:
            roles = roles | self._roles(column.group)
        if field in ("vfd_frequency_hz", "frequency") and _holds_yes_or_no(column):
            return Meaning(column, "converter", "title")
        if field in SIDES:
            return self._quantity(Meaning(column, "", "guess", unit, field), roles)
        is_motors = "motor" in roles and "pump" not in roles and field in _OF_THE_PUMP
        is_measured_rating = "measured" in roles and field in _RATINGS_ONLY and not _is_rated(name)
        if is_motors or is_measured_rating:
            return Meaning(column, "", "no_use")
        if "plate" in roles and field in READINGS:
            return Meaning(column, "", "no_use")
        return Meaning(column, field, "title", unit)

    def _quantity(self, meaning: Meaning, roles: frozenset[str]) -> Meaning:
        quantity = meaning.quantity
        plate, measured = SIDES[quantity]
        fits = self.wanted[plate or measured].size_of(meaning.column.unit)
        # Strom [kWh] is no current. A flow in a strange unit is still a flow, and is refused.
        if not fits and quantity not in ("flow", "head"):
            return Meaning(meaning.column, "", "unknown")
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

    def _has_no_choice(self, meaning: Meaning) -> bool:
        wanted = self.wanted[meaning.name]
        words = (*wanted.words, *wanted.declared.choices, *wanted.label.choices.values())
        cells = {word_key(str(cell)) for cell in set(meaning.column.cells)}
        is_open = meaning.basis == "title" and "_" not in meaning.column.name and meaning.is_filled
        return is_open and cells.isdisjoint(keys_in_every_language(words))

    def _with_names(self, meanings: list[Meaning]) -> list[Meaning]:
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


_RATINGS_ONLY = ("rated_voltage_v", "rated_speed_rpm", "rated_power_factor")


def _holds_yes_or_no(column: Column) -> bool:
    words = {str(cell).lower().removesuffix(".0") for cell in column.cells if not is_empty(cell)}
    return bool(words) and words <= FLAGS.keys()


def _is_rated(title: str) -> bool:
    """Un and Nennspannung are the plate's under any group."""
    return _key(title).startswith(("un", "vn", "nn", "nenn", "rated"))


class _Sides:
    """Tells the plate's values from readings, for titles such as Q, P1 and Frequency."""

    def __init__(self, meanings: Iterable[Meaning], wanted: Mapping[str, Wanted]) -> None:
        self.meanings, self.wanted = list(meanings), wanted
        self.plain = {meaning.name: meaning for meaning in self.meanings if meaning.name}
        self._titled = set(self.plain)
        self.filled = {name for name, meaning in self.plain.items() if meaning.is_filled}

    def settled(self) -> list[Meaning]:
        has_readings = self._has_readings()
        # Each quantity may look at those before it.
        for quantity in SIDES:
            for index, meaning in enumerate(self.meanings):
                if meaning.quantity == quantity:
                    self.meanings[index] = self._settle(meaning, has_readings)
            self.plain |= {meaning.name: meaning for meaning in self.meanings if meaning.name}
        return self.meanings

    def _open(self, quantity: str) -> list[Meaning]:
        return [
            meaning
            for meaning in self.meanings
            if meaning.quantity == quantity and meaning.is_filled
        ]

    def _has_readings(self) -> bool:
        if not self.filled.isdisjoint(READINGS):
            return True
        if any(
            self._open(quantity) and SIDES[quantity][0] in self.plain
            for quantity in ("flow", "head", "current")
        ):
            return True
        if self._lacks_a_plate() and "measured_on" in self.filled and self._open("flow"):
            return True
        has_cost = not self.filled.isdisjoint(("price_per_kwh", "energy_cost_per_year"))
        return has_cost and any(map(self._is_metered, self._open("input_power")))

    def _lacks_a_plate(self) -> bool:
        """Such a list of readings leaves the plates to the register."""
        of_a_plate = (*_RATINGS_ONLY, *(plate for plate, _measured in SIDES.values()))
        return self._titled.isdisjoint(of_a_plate)

    def _settle(self, meaning: Meaning, has_readings: bool) -> Meaning:
        quantity = meaning.quantity
        plate, measured = SIDES[quantity]
        is_power = quantity in ("power", "input_power")
        if is_power and (not plate or plate in self.plain):
            is_metered = has_readings and measured not in self.plain and self._is_metered(meaning)
            return replace(meaning, name=measured if is_metered else "")
        if plate in self.plain and measured in self.plain:
            return meaning
        if plate in self.plain or measured in self.plain:
            name = measured if plate in self.plain else plate
            is_plain = quantity in ("flow", "head")
            return replace(meaning, name=name, basis="title" if is_plain else "guess")
        if quantity == "frequency":
            is_reading = has_readings and not self._is_mains(meaning)
        elif quantity == "current":
            # A current is of use only beside the plate's, so a lone one is mostly the plate's.
            is_reading = has_readings and self._lacks_a_plate()
        else:
            is_reading = has_readings and (not is_power or self._lacks_a_plate())
        return replace(meaning, name=measured if is_reading else plate)

    def _values(self, meaning: Meaning, name: str) -> list[float | None]:
        wanted = self.wanted[name]

        @functools.cache
        def value(cell: object) -> float | None:
            unit = split_quantity(cell)[1] or meaning.column.unit or meaning.named_unit
            number, size = rough_number(cell), wanted.size_of(unit)
            return number * size[0] if number and size else None

        return list(map(value, meaning.column.cells))

    def _is_metered(self, meaning: Meaning) -> bool:
        """A plate's P1 lies above its P2, in every row. A motor at work mostly takes less."""
        shaft = self.plain.get("rated_power_kw") or next(iter(self._open("power")), None)
        if shaft is None or shaft is meaning:
            return True
        powers = zip(
            *(self._values(meaning, "rated_power_kw") for meaning in (meaning, shaft)), strict=True
        )
        below = [taken < given for taken, given in powers if taken and given]
        return bool(below) and 2 * sum(below) >= len(below) and any(below)

    def _is_mains(self, meaning: Meaning) -> bool:
        """Whether each frequency is one of the mains, and gives the rated speed beside it."""
        frequencies = self._values(meaning, "rated_frequency_hz")
        speed = self.plain.get("rated_speed_rpm")
        speeds = self._values(speed, speed.name) if speed else [None] * len(frequencies)
        return all(
            hertz in _MAINS_HZ and (not rpm or _runs_at(rpm, hertz))
            for hertz, rpm in set(zip(frequencies, speeds, strict=True))
            if hertz
        )


def _runs_at(speed_rpm: float, frequency_hz: float) -> bool:
    slips = (1 - speed_rpm * pole_pairs / (60 * frequency_hz) for pole_pairs in range(1, 9))
    return any(0 <= slip <= _MOST_SLIP for slip in slips)
