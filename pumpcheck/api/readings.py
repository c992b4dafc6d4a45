"""The readings of one request as rows of the register's pumps, or all that is wrong with them."""

from collections.abc import Sequence
from typing import Any

from pumpcheck.accounts.models import Utility
from pumpcheck.api.schemas import ReadingIn
from pumpcheck.plants.register import Register
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.models import Plant
from pumpcheck.readings.storing import is_possible_day

# By the API's key, the field of a row.
_COUNTERS = {
    "energy_meter_kwh": "energy_kwh",
    "night_meter_kwh": "night_kwh",
    "water_meter_m3": "volume_m3",
    "hours_meter_h": "hours_h",
}
_SUMS = {name: name for name in ("energy_kwh", "volume_m3", "hours_h")}


class RefusedRowsError(Exception):
    def __init__(self, errors: list[dict[str, Any]]) -> None:
        self.errors = errors


def rows_of(sent: Sequence[ReadingIn], utility: Utility) -> list[tuple[Plant, Row]]:
    """A program's typing error must add no pump, so the names must be known."""
    register, rows, errors = Register([utility]), [], []
    seen: dict[Any, Row] = {}
    for number, reading in enumerate(sent, start=1):
        plant = register.plant_called(utility, reading.station, reading.pump or "")
        counters, sums = (_given(reading, keys) for keys in (_COUNTERS, _SUMS))
        row = Row(
            reading.date,
            reading.since,
            head_m=reading.head_m,
            factor=reading.factor,
            **counters | sums,
        )
        faults = {
            (
                "pump" if reading.pump else "station",
                "The utility has no such station and pump.",
            ): not plant.pk,
            ("date", "This date lies in the future, or too far back."): not is_possible_day(
                row.day
            ),
            (None, "Give at least one counter or sum."): not (counters or sums),
            (None, "Give counters or sums, not both."): counters and sums,
            ("since", "Sums need this first day, and counters have none."): bool(sums)
            != bool(row.since),
            ("since", "This must be a possible day, and not after the date."): row.since
            and not (is_possible_day(row.since) and row.since <= row.day),
            (None, "An earlier row gives this reading other values."): row
            != seen.setdefault((id(plant), row.day, row.since), row),
        }
        if fault := next((fault for fault, holds in faults.items() if holds), None):
            errors.append({"row": number, "field": fault[0], "cause": fault[1]})
        rows.append((plant, row))
    if errors:
        raise RefusedRowsError(errors)
    return rows


def _given(reading: ReadingIn, keys: dict[str, str]) -> dict[str, Any]:
    return {
        name: value for key, name in keys.items() if (value := getattr(reading, key)) is not None
    }
