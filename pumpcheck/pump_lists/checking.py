"""One row of a list, checked: a pump, and its coarse check if the row holds readings."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from pumpcheck.core.fields import (
    InvalidInputError,
    Problem,
    assembled,
    conflicts_in,
    fields_of,
    refusal,
)
from pumpcheck.core.nameplate import Nameplate
from pumpcheck.intake.values import is_blank, read, read_value
from pumpcheck.pump_lists.columns import CONVERTER_COLUMN, DETAIL_COLUMNS
from pumpcheck.tools.coarse_check.core.check import check_valid_pump
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.start import READINGS

_DETAILS = {column.declared.name: column.declared for column in DETAIL_COLUMNS}
_FIELDS = fields_of(AuditInput)
# What needs no further reading: a number in its range, or a choice.
_ALLOWED = {
    name: (declared.limits.low, declared.limits.high, ())
    if declared.kind == "number"
    else (1, 0, declared.choices)
    for name, declared in _FIELDS.items()
}
_DEFAULTS = SimpleNamespace(**{name: declared.default for name, declared in _FIELDS.items()})
_REQUIRED = {name for name, declared in _FIELDS.items() if declared.required}


@dataclass(frozen=True)
class CheckedRow:
    values: dict[str, Any]
    details: dict[str, Any]
    audit: tuple[AuditInput, AuditResult] | None

    @property
    def nameplate(self) -> dict[str, Any]:
        return {name: self.values[name] for name in fields_of(Nameplate) if name in self.values}


def check_row(
    raw: dict[str, Any],
    tables: AuditTables,
    needed: Sequence[str] = (),
    known_plate: Mapping[str, Any] = {},
) -> CheckedRow:
    """Raise InvalidInputError with all that is wrong. Of a bare pump, only `needed` is needed.

    Readings take from `known_plate` what their row lacks.
    """
    details = {name: read_value(_DETAILS[name], raw[name]) for name in _DETAILS if name in raw}
    if details:
        raw = {name: cell for name, cell in raw.items() if name not in details}
    is_audit = not raw.keys().isdisjoint(READINGS)
    if "converter" in raw:
        raw = _without_converter(raw, is_audit=is_audit)
    if is_audit and known_plate:
        raw = {**known_plate, **raw}

    values = _sound_audit(raw) if is_audit else None
    if values is None or not all(values.get(name) for name in needed):
        values = _values(raw, needed, is_audit=is_audit)
    if not is_audit:
        return CheckedRow(values, details, None)
    inputs = assembled(AuditInput, _DEFAULTS, **values)
    return CheckedRow(values, details, (inputs, check_valid_pump(inputs, tables)))


def _without_converter(raw: dict[str, Any], *, is_audit: bool) -> dict[str, Any]:
    """A column of yes and no only tells whether readings need the converter's frequency."""
    has_converter = read_value(CONVERTER_COLUMN.declared, raw["converter"])
    if has_converter and is_audit and "vfd_frequency_hz" not in raw:
        raise refusal("vfd_frequency_hz", "converter_frequency_needed")
    return {name: cell for name, cell in raw.items() if name != "converter"}


def _sound_audit(raw: dict[str, Any]) -> dict[str, Any] | None:
    """The quick way for a row with no fault, whose numbers the list's reader has parsed."""
    values = dict(raw)
    try:
        for name, cell in raw.items():
            low, high, choices = _ALLOWED[name]
            if not (low <= cell <= high if type(cell) is float else cell in choices):
                values[name] = _value(name, cell)
    except InvalidInputError:
        return None
    is_sound = values.keys() >= _REQUIRED and not conflicts_in(AuditInput, values)
    return values if is_sound else None


def _values(raw: dict[str, Any], needed: Sequence[str], *, is_audit: bool) -> dict[str, Any]:
    reading = read(AuditInput, raw)
    problems = [problem for problem in reading.problems if is_audit or problem.field in raw]
    refused = {problem.field for problem in problems}
    problems += [
        Problem(name, "required")
        for name in needed
        if is_blank(reading.values.get(name)) and name not in refused
    ]
    if problems:
        raise InvalidInputError(problems)
    return reading.values


@functools.lru_cache(maxsize=1024, typed=True)
def _value(name: str, cell: Any) -> Any:
    """Choices, dates and most names repeat down their columns."""
    return read_value(_FIELDS[name], cell)
