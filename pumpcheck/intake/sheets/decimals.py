"""Whether 1.250 is a little over one or over a thousand, by what the other cells show."""

from collections.abc import Iterable, Sequence
from typing import Any

from pumpcheck.core.fields import Limits
from pumpcheck.intake.numbers import readings

_OTHER = {".": ",", ",": "."}


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """Return the decimal marks that the cells with only one reading use, or imply."""
    marks = set()
    for cell in {cell for cell in cells if isinstance(cell, str)}:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and len(readings(cell)) == 1:
            mark = cell[last]
            marks.add(mark if cell.count(mark) == 1 else _OTHER[mark])
    return marks


def settled_numbers(
    cells: Sequence[Any], limits: Limits, size: float, file_marks: set[str]
) -> dict[str, float]:
    """Settle each 1.250 by its column, else by the field's range, else by the other columns."""
    marks, settled = decimal_marks(cells), {}
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if len(meanings := readings(text)) == 2:
            value = _by_marks(text, marks)
            possible = [meaning for meaning in meanings if meaning * size in limits]
            if value is None and len(possible) == 1:
                value = possible[0]
            if value is None and not marks:
                value = _by_marks(text, file_marks)
            if value is not None:
                settled[text] = value
    return settled


def _by_marks(text: str, marks: set[str]) -> float | None:
    """Settle a text with two readings. None unless the marks agree on one."""
    if len(marks) != 1:
        return None
    as_decimal, as_thousands = readings(text)
    return as_decimal if next(iter(marks)) in text else as_thousands
