"""Values that are allowed, but look like a slip. They are pointed out, and the admin decides."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import Field
from pumpcheck.reports.numbers import exact, with_unit
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.models import Table
from pumpcheck.tables.per_cent import PerCentView, as_per_cent

# A point of a curve may leave the line through its neighbours by this share of its value,
SCATTER = 0.02
SCATTER_AT_ENDS = 0.04
# more below its start, since efficiencies fall off steeply towards the smallest sizes,
SCATTER_BELOW_THE_START = 0.085
# and by half of their difference, but at most this share, since a steep curve may bend.
BEND = 0.06
# Values that form no curve may differ from the next by less than this factor.
LEAP = 4
# Keys thin out towards the ends of a table. A slipped decimal point still leaps further.
KEY_LEAP = 7
MOST_FOUND = 10
# Among fewer, nothing tells which one is odd.
LEAST_ROWS = 4

# The logarithm of a row's key, over which tables are interpolated, and the row's value.
Point = tuple[float, float]
FRACTION_TEXT = gettext_lazy("This value is in per cent. If you mean {meant} %, type {meant}.")


def off_the_curve(keys: Sequence[float], values: Sequence[float]) -> list[int]:
    """Return the places of the values without which the curve is smooth. Keys must rise."""
    if len(keys) < LEAST_ROWS or keys[0] <= 0:
        return []
    points = {place: (math.log(key), values[place]) for place, key in enumerate(keys)}
    found: list[int] = []
    while len(points) >= LEAST_ROWS and len(found) < MOST_FOUND and (culprits := _culprits(points)):
        found += culprits
        points = {place: point for place, point in points.items() if place not in culprits}
    return sorted(found)


def far_from_the_rest(values: Sequence[float], least_leap: float) -> list[int]:
    """Return the places of the least and the greatest value, if they leap from the next one."""
    places = sorted(
        (place for place, value in enumerate(values) if value > 0), key=values.__getitem__
    )
    if len(places) < LEAST_ROWS:
        return []
    ranked = [values[place] for place in places]
    found = []
    for end, second, third in ((0, 1, 2), (-1, -2, -3)):
        leap = abs(math.log(ranked[end] / ranked[second]))
        # A series may well run 1, 10, 100.
        usual = abs(math.log(ranked[second] / ranked[third]))
        if leap >= math.log(least_leap) and leap > 1.5 * usual:
            found.append(places[end])
    return found


def _culprits(points: dict[int, Point]) -> list[int]:
    """A wrong value puts its neighbours off their lines too: blame those whose going helps most."""
    places, curve = list(points), list(points.values())
    excesses = [excess for _miss, excess in _misses(curve)]
    if not any(excesses):
        return []
    worst = excesses.index(max(excesses))

    def left_over(run: range) -> tuple[float, int, float]:
        rest = _misses(curve[: run.start] + curve[run.stop :])
        return sum(excess for _miss, excess in rest), len(run), sum(miss for miss, _excess in rest)

    runs = [
        range(start, start + length)
        for length in ((1, 2) if len(curve) > 5 else (1,))
        for start in range(max(worst - 2, 0), min(worst + 2, len(curve) - length) + 1)
    ]
    return [places[index] for index in min(runs, key=left_over)]


def _misses(curve: list[Point]) -> list[tuple[float, float]]:
    """For each point, how far it is from where its neighbours put it, and how much too far."""
    misses = []
    for index, (key, value) in enumerate(curve):
        ends = {0: (1, 2), len(curve) - 1: (index - 1, index - 2)}
        (near_key, near), (far_key, far) = (
            curve[other] for other in ends.get(index, (index - 1, index + 1))
        )
        on_line = near + (far - near) * (key - near_key) / (far_key - near_key or 1)
        # At its ends, a curve may as well level off.
        low, high = sorted((on_line, near if index in ends else on_line))
        miss = max(low - value, value - high, 0)
        scatter = SCATTER_AT_ENDS if index in ends else SCATTER
        if index == 0 and value < low:
            scatter = SCATTER_BELOW_THE_START
        allowed = scatter * abs(on_line) + min(abs(far - near) / 2, BEND * abs(on_line))
        misses.append((abs(value - on_line), max(miss - allowed, 0)))
    return misses


@dataclass(frozen=True)
class Doubt:
    """`row` counts the rows in use, from 0. Constants have none."""

    row: int | None
    column: str
    text: str


def meant_per_cent(declared: Field, value: float) -> float | None:
    """Return 91 for 0.91 in a per-cent cell."""
    is_fraction = declared.limits.unit == "%" and 0 < value <= 1
    return as_per_cent(value) if is_fraction and as_per_cent(value) in declared.limits else None


def doubts_in(view: PerCentView, shown: Any) -> list[Doubt]:
    """`shown` is the table's content as the editor has it, in per cent."""
    if view.original.is_constants:
        default = view.shown(view.original.default_content())
        return list(_in_constants(view.definition, shown, default))
    return sorted(_in_rows(view.definition, shown), key=lambda doubt: doubt.row or 0)


def new_doubts(table: Table, active: Table) -> list[str]:
    """Leave out what the active version has too: the admin has decided on that."""
    view = PerCentView.of(table.definition)
    accepted = {doubt.text for doubt in doubts_in(view, view.shown(active.content))}
    texts = (doubt.text for doubt in doubts_in(view, view.shown(table.content)))
    return [text for text in texts if text not in accepted]


def _written(declared: Field, value: Any) -> str:
    return value if isinstance(value, str) else with_unit(exact(value), declared.limits.unit)


def _in_constants(definition: TableDefinition, values: Any, default: Any) -> Iterator[Doubt]:
    for name, declared in definition.columns.items():
        value, usual = values.get(name), default[name]
        if declared.kind not in ("number", "integer") or not value or value == usual:
            continue
        is_far = bool(usual) and not 1 / LEAP < value / usual < LEAP
        meant = meant_per_cent(declared, value)
        # 1 % is an ordinary share, and stands for 100 % only where the default is high.
        if meant and (value < 1 or usual >= 50):
            cause = FRACTION_TEXT.format(meant=exact(meant))
        elif is_far:
            cause = _("This is far from the default, {value}.").format(
                value=_written(declared, usual)
            )
        else:
            continue
        label = definition.labels[name].text
        yield Doubt(None, name, f"{label}: {_written(declared, value)}. {cause}")


def _in_rows(definition: TableDefinition, rows: Any) -> Iterator[Doubt]:
    columns = definition.columns
    key = next(iter(columns))
    keys = [row[key] for row in rows]
    for name, declared in columns.items():
        if declared.kind not in ("number", "integer"):
            continue
        values = [row[name] for row in rows]
        if not definition.plots or name == key:
            far = far_from_the_rest(values, KEY_LEAP if name == key else LEAP)
        else:
            far = off_the_curve(keys, values) if keys == sorted(set(keys)) else []
        for index, value in enumerate(values):
            if meant := meant_per_cent(declared, value):
                cause = FRACTION_TEXT.format(meant=exact(meant))
            elif index in far:
                cause = _("This is far from its neighbours.")
            else:
                continue
            place = str(definition.labels[name].text)
            if name != key:
                row_name = f"{definition.labels[key].text} {_written(columns[key], keys[index])}"
                place = f"{row_name}, {place}"
            yield Doubt(index, name, f"{place}: {_written(declared, value)}. {cause}")
