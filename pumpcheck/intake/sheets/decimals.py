"""Whether 1.250 is a little over one or over a thousand, by what the other cells show."""

from collections.abc import Iterable
from typing import Any

from pumpcheck.intake.numbers import readings

_OTHER = {".": ",", ",": "."}


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """Return the decimal marks that the cells with only one reading use, or imply."""
    marks = set()
    for cell in {each for each in cells if isinstance(each, str)}:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and len(readings(cell)) == 1:
            mark = cell[last]
            marks.add(mark if cell.count(mark) == 1 else _OTHER[mark])
    return marks


def by_marks(text: str, marks: set[str]) -> float | None:
    """Settle a text with two readings. None unless the marks agree on one."""
    if len(marks) != 1:
        return None
    as_decimal, as_thousands = readings(text)
    return as_decimal if next(iter(marks)) in text else as_thousands
