"""Values that are allowed, but look like a slip. They are pointed out, and the admin decides."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import Field
from pumpcheck.reports.numbers import exact, with_unit
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.models import Table
from pumpcheck.tables.outliers import KEY_LEAP, LEAP, far_from_the_rest, off_the_curve
from pumpcheck.tables.per_cent import PerCentView, as_per_cent

FRACTION_TEXT = gettext_lazy("This counts in per cent. If you mean {meant} %, type {meant}.")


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
