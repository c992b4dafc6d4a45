"""Whether a column such as Q, P1 or Frequency holds the plate's value or a reading."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import replace

from pumpcheck.intake.sheets.quantities import rough_number, split_quantity
from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.pump_lists.column_meaning import RATINGS_ONLY, SIDES, ColumnMeaning
from pumpcheck.tools.coarse_check.start import READINGS

_MAINS_HZ = (50, 60)
_MOST_SLIP = 0.08


class SideChooser:
    """Tells the plate's values from readings, for titles such as Q, P1 and Frequency."""

    def __init__(
        self, meanings: Iterable[ColumnMeaning], wanted: Mapping[str, WantedColumn]
    ) -> None:
        self.meanings, self.wanted = list(meanings), wanted
        self.plain = {meaning.name: meaning for meaning in self.meanings if meaning.name}
        self._titled = set(self.plain)
        self.filled = {name for name, meaning in self.plain.items() if meaning.is_filled}

    def settled(self) -> list[ColumnMeaning]:
        has_readings = self._has_readings()
        # Each quantity may look at those before it.
        for quantity in SIDES:
            for index, meaning in enumerate(self.meanings):
                if meaning.quantity == quantity:
                    self.meanings[index] = self._settle(meaning, has_readings)
            self.plain |= {meaning.name: meaning for meaning in self.meanings if meaning.name}
        return self.meanings

    def _open(self, quantity: str) -> list[ColumnMeaning]:
        return [
            meaning
            for meaning in self.meanings
            if meaning.quantity == quantity and meaning.is_filled
        ]

    def _has_readings(self) -> bool:
        if not self.filled.isdisjoint(READINGS):
            return True
        if any(
            self._open(quantity) and SIDES[quantity].plate in self.plain
            for quantity in ("flow", "head", "current")
        ):
            return True
        if self._lacks_a_plate() and "measured_on" in self.filled and self._open("flow"):
            return True
        has_cost = not self.filled.isdisjoint(("price_per_kwh", "energy_cost_per_year"))
        return has_cost and any(map(self._is_metered, self._open("input_power")))

    def _lacks_a_plate(self) -> bool:
        """Such a list of readings leaves the plates to the register."""
        of_a_plate = (*RATINGS_ONLY, *(sides.plate for sides in SIDES.values()))
        return self._titled.isdisjoint(of_a_plate)

    def _settle(self, meaning: ColumnMeaning, has_readings: bool) -> ColumnMeaning:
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

    def _values(self, meaning: ColumnMeaning, name: str) -> list[float | None]:
        wanted = self.wanted[name]

        @functools.cache
        def value(cell: object) -> float | None:
            unit = split_quantity(cell)[1] or meaning.column.unit or meaning.named_unit
            number, size = rough_number(cell), wanted.size_of(unit)
            return number * size[0] if number and size else None

        return list(map(value, meaning.column.cells))

    def _is_metered(self, meaning: ColumnMeaning) -> bool:
        """A plate's P1 lies above its P2, in every row. A motor at work mostly takes less."""
        shaft = self.plain.get("rated_power_kw") or next(iter(self._open("power")), None)
        if shaft is None or shaft is meaning:
            return True
        powers = zip(
            *(self._values(meaning, "rated_power_kw") for meaning in (meaning, shaft)), strict=True
        )
        below = [taken < given for taken, given in powers if taken and given]
        return bool(below) and 2 * sum(below) >= len(below) and any(below)

    def _is_mains(self, meaning: ColumnMeaning) -> bool:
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
