"""Who changed what, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.accounts.models import User
from pumpcheck.intake.edit_guard import StoredValue
from pumpcheck.reports.numbers import exact, with_unit
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.models import TableVersion
from pumpcheck.tables.per_cent import PerCentView


@dataclass(frozen=True)
class Event:
    at: datetime
    user: User | None
    title: str
    changes: tuple[str, ...] = ()


def events_of(version: TableVersion) -> list[Event]:
    if version.copied_from:
        origin = _("Copied from version {number}").format(number=version.copied_from.number)
    else:
        origin = _("Default tables loaded")
    events = [Event(version.created_at, version.created_by, origin)]

    for old, new in pairwise(version.history.order_by("history_id")):
        if new.is_active != old.is_active:
            title = _("Activated") if new.is_active else _("Replaced by another version")
            events.append(Event(new.history_date, new.history_user, title))
    for table in version.by_key.values():
        for old, new in pairwise(table.history.order_by("history_id")):
            changes = list(content_changes(table.definition, old.content, new.content))
            if (old.source, old.standing) != (new.source, new.standing):
                changes.append(f"{_('Source')}: {new.source or table.definition.source}")
            events.append(Event(new.history_date, new.history_user, str(table), tuple(changes)))
    return sorted(events, key=lambda event: event.at, reverse=True)


def content_changes(definition: TableDefinition, old: Any, new: Any) -> Iterator[str]:
    view = PerCentView.of(definition)
    definition, old, new = view.definition, view.shown(old), view.shown(new)
    if definition.is_constants:
        yield from _cell_changes(definition, old, new)
        return
    key = next(iter(definition.columns))
    old_rows, new_rows = ({row[key]: row for row in rows} for rows in (old, new))
    for name in old_rows | new_rows:
        if name not in new_rows:
            yield _("Row removed: {cells}").format(cells=_cells(definition, old_rows[name]))
        elif name not in old_rows:
            yield _("Row added: {cells}").format(cells=_cells(definition, new_rows[name]))
        else:
            for change in _cell_changes(definition, old_rows[name], new_rows[name]):
                yield f"{definition.labels[key].text} {_shown(definition, key, name)}, {change}"


def stored_lines(definition: TableDefinition, content: Any) -> dict[str, StoredValue]:
    """Each constant, or each row."""
    view = PerCentView.of(definition)
    definition, content = view.definition, view.shown(content)
    if definition.is_constants:
        return {
            name: StoredValue(label.text, _shown(definition, name, content[name]), content[name])
            for name, label in definition.labels.items()
        }
    key = next(iter(definition.columns))
    return {
        str(row[key]): StoredValue(definition.title, _cells(definition, row), row)
        for row in content
    }


def _cell_changes(definition: TableDefinition, old: Any, new: Any) -> Iterator[str]:
    for column, label in definition.labels.items():
        if old.get(column) != new.get(column):
            before, after = (_shown(definition, column, row.get(column)) for row in (old, new))
            yield f"{label.text}: {before} → {after}"


def _cells(definition: TableDefinition, row: dict[str, Any]) -> str:
    return " | ".join(_shown(definition, column, value) for column, value in row.items())


def _shown(definition: TableDefinition, column: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    is_per_cent = definition.columns[column].limits.unit == "%"
    return with_unit(exact(value), "%" if is_per_cent else "")
