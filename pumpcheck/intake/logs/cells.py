"""What kind of thing a column holds, told from its first cells."""

import re
from datetime import date, time
from itertools import islice
from typing import Any

import numpy as np

from pumpcheck.core.series import Array
from pumpcheck.intake.logs.words import state_in
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.dates import read_moments

_TIME_OF_DAY = re.compile(r"(?i)\d\d?(:\d\d(:\d\d([.,]\d+)?)?|\.\d\d\.\d\d) ?([ap]m)?")


def first_filled(cells: list[Any], count: int = 20) -> list[Any]:
    return list(islice((cell for cell in cells if cell != ""), count))


def is_date(cell: Any) -> bool:
    """A bare number does not count, though a spreadsheet may mean a date by it."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    return not readings(cell) and read_moments([cell.strip()], day_first=True) + read_moments(
        [cell.strip()], day_first=False
    ) != [None, None]


def is_time_of_day(cell: Any) -> bool:
    return isinstance(cell, time) or bool(isinstance(cell, str) and _TIME_OF_DAY.fullmatch(cell))


def holds_moments(cells: list[Any]) -> bool:
    sample = first_filled(cells)
    return sum(is_date(cell) or is_time_of_day(cell) for cell in sample) > len(sample) / 2


def holds_states(cells: list[Any]) -> bool:
    distinct = {cell for cell in cells if cell != ""}
    states = sum(
        state_in(cell) is not None or readings(str(cell)) in ((0,), (1,))
        for cell in islice(distinct, 20)
    )
    return 0 < len(distinct) < 10 and states > len(distinct) / 2


def sampled_numbers(cells: list[Any], count: int = 5000) -> Array:
    sample = first_filled(cells, count)
    known = {cell: found[0] for cell in set(sample) if (found := readings(str(cell)))}
    return np.array([known[cell] for cell in sample if cell in known], dtype=float)
