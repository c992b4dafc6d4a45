"""Every edit form notices that someone else has saved since it was opened."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.db import models, transaction
from django.http import Http404, HttpRequest

from pumpcheck.intake.form import EntryForm
from pumpcheck.reports.numbers import MISSING
from pumpcheck.reports.report import Text


@dataclass(frozen=True)
class StoredValue:
    label: Text
    shown: Text
    # The same in every language.
    raw: object


class EditGuard:
    """`seen` goes into the form, and stands for the stored values as the user last knew them.

    It stays as it is through saves that are refused for a typing error, until the user has been
    shown what has changed.
    """

    def __init__(self, request: HttpRequest, stored: Mapping[str, StoredValue]) -> None:
        self._stored = {
            f"{zlib.crc32(repr((name, value.raw)).encode()):08x}": value
            for name, value in stored.items()
        }
        self.seen = request.POST.get("seen") or self._as_stored
        self.has_refused = False
        self.changes: list[StoredValue] = []

    def allows_saving(self) -> bool:
        """Ask last, when nothing else is wrong. After a no, saving again is allowed."""
        if self.seen == self._as_stored:
            return True
        known = set(self.seen.split("-"))
        self.changes = [value for digest, value in self._stored.items() if digest not in known]
        self.seen, self.has_refused = self._as_stored, True
        return False

    @property
    def _as_stored(self) -> str:
        return "-".join(sorted(self._stored))


@contextmanager
def locked_for_saving(request: HttpRequest, row: models.Model | None) -> Iterator[None]:
    """Nobody may save between the guard's look at a row and our own save."""
    is_saving = request.method == "POST" and "HX-Request" not in request.headers
    if not is_saving or row is None or row._state.adding:
        yield
        return
    with transaction.atomic():
        lock_row(row)
        yield


class DeletedMeanwhileError(Http404):
    """Unless it is caught, it leads to the page that says so."""


def lock_row(row: models.Model, only: Iterable[str] | None = None) -> None:
    try:
        row.refresh_from_db(None, only, type(row)._default_manager.select_for_update())
    except ObjectDoesNotExist:
        raise DeletedMeanwhileError from None


def stored_entries(form: EntryForm) -> dict[str, StoredValue]:
    """Give it the form as it would be shown fresh."""
    return {
        row.item.name: StoredValue(
            row.label.text,
            row.as_text if row.text else MISSING,
            (form.entries.get(row.item.name), form.entries.get(row.item.unit_entry)),
        )
        for row in form.rows
    }


def stored_fields(form: forms.BaseForm) -> dict[str, StoredValue]:
    """What a Django form starts from, whatever was posted to it."""
    return {field.name: _stored_field(field) for field in form if not field.is_hidden}


def _stored_field(bound: forms.BoundField) -> StoredValue:
    value = bound.field.prepare_value(bound.initial)
    parts = sorted(map(str, value)) if isinstance(value, list | tuple) else [str(value or "")]
    names: dict[str, Any] = {str(key): name for key, name in getattr(bound.field, "choices", ())}
    shown = "✓" if value is True else ", ".join(str(names.get(part, part)) for part in parts)
    return StoredValue(bound.label, shown or MISSING, parts)
