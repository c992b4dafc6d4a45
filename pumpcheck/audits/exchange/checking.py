"""One row of a list, checked: a pump, and its coarse check if the row holds readings."""

import functools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pumpcheck.audits.exchange.columns import DETAIL_COLUMNS
from pumpcheck.audits.start import READINGS
from pumpcheck.core.audit.check import check_pump
from pumpcheck.core.audit.inputs import AuditInput, Nameplate
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.core.fields import InvalidInputError, Problem, assembled, fields_of
from pumpcheck.intake.values import is_blank, read, read_value

_DETAILS = {column.declared.name: column.declared for column in DETAIL_COLUMNS}
_FIELDS = fields_of(AuditInput)
_NUMBERS = {name for name, declared in _FIELDS.items() if declared.kind == "number"}
_DEFAULTS = {name: declared.default for name, declared in _FIELDS.items()}
_REQUIRED = {name for name, declared in _FIELDS.items() if declared.required}


@dataclass(frozen=True)
class CheckedRow:
    values: dict[str, Any]
    details: dict[str, Any]
    audit: tuple[AuditInput, AuditResult] | None

    @property
    def nameplate(self) -> dict[str, Any]:
        return {name: self.values[name] for name in fields_of(Nameplate) if name in self.values}


def check_row(raw: dict[str, Any], tables: AuditTables, needed: Sequence[str] = ()) -> CheckedRow:
    """Raise InvalidInputError with all that is wrong. Of a bare pump, only `needed` is needed."""
    details = {name: read_value(_DETAILS[name], raw[name]) for name in _DETAILS if name in raw}
    if details:
        raw = {name: cell for name, cell in raw.items() if name not in details}
    is_audit = not raw.keys().isdisjoint(READINGS)

    # The core checks each range and rule itself. Only a row that fails is read again, for all
    # its problems in the file's own units.
    if is_audit and raw.keys() >= _REQUIRED:
        with suppress(InvalidInputError):
            values = {
                name: cell if type(cell) is float and name in _NUMBERS else _value(name, cell)
                for name, cell in raw.items()
            }
            if all(values.get(name) for name in needed):
                inputs = assembled(AuditInput, **(_DEFAULTS | values))
                return CheckedRow(values, details, (inputs, check_pump(inputs, tables)))

    reading = read(AuditInput, raw)
    problems = [each for each in reading.problems if is_audit or each.field in raw]
    refused = {problem.field for problem in problems}
    problems += [
        Problem(name, "required")
        for name in needed
        if is_blank(reading.values.get(name)) and name not in refused
    ]
    if problems:
        raise InvalidInputError(problems)
    if not is_audit:
        return CheckedRow(reading.values, details, None)
    inputs = AuditInput(**reading.values)
    return CheckedRow(reading.values, details, (inputs, check_pump(inputs, tables)))


@functools.lru_cache(maxsize=1024, typed=True)
def _value(name: str, cell: Any) -> Any:
    """Choices, dates and most names repeat down their columns."""
    return read_value(_FIELDS[name], cell)
