"""A file's rows, checked and calculated. Nothing here writes."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.models import Utility
from pumpcheck.accounts.names import name_key
from pumpcheck.audits.exchange.columns import read_pumps
from pumpcheck.audits.layout import PROBLEM_TEXTS
from pumpcheck.audits.start import READINGS
from pumpcheck.core.audit.check import check_pump
from pumpcheck.core.audit.inputs import AuditInput, Nameplate
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.tables import AuditTables
from pumpcheck.core.fields import InvalidInputError, Problem, fields_of, refusal
from pumpcheck.intake.sheets.records import Records
from pumpcheck.intake.typed_units import units_in
from pumpcheck.intake.values import build, read
from pumpcheck.records.tool import Calculation
from pumpcheck.tables.models import TableVersion

_TEXTS = PROBLEM_TEXTS | {
    "unknown_utility": _(
        "You belong to no utility called “{name}”. Correct the name, or ask an admin to add it."
    ),
    "other_currency": _("The amounts are in {given}, but this utility reckons in {expected}."),
}


@dataclass(frozen=True)
class Row:
    """A pump, and its audit if the row holds readings."""

    number: int
    utility: Utility
    station: str
    pump: str
    nameplate: dict[str, Any]
    calculation: Calculation[AuditInput, AuditTables, AuditResult] | None
    has_own_date: bool
    # Fields of the pump itself that the row gives: year_built and place.
    details: dict[str, Any] = field(default_factory=dict)


@dataclass
class Upload:
    records: Records
    rows: list[Row] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_upload(
    content: bytes, utilities: list[Utility], default: Utility, measured_on: date
) -> Upload:
    """`default` and `measured_on` serve the rows that name no utility or date."""
    upload = Upload(read_pumps(content))
    version = TableVersion.active()
    tables = version.load(AuditTables)
    by_name = {name_key(each.name): each for each in utilities}

    for number, raw in upload.records.rows.items():
        try:
            utility = by_name.get(name_key(raw["utility"])) if "utility" in raw else default
            if utility is None:
                raise refusal("utility", "unknown_utility", name=raw["utility"])
            values = _values(raw, utility)
            calculation = None
            if not raw.keys().isdisjoint(READINGS):
                defaults = {"measured_on": measured_on, "currency": utility.currency}
                inputs = build(AuditInput, defaults | raw | {"utility": utility.name})
                calculation = Calculation(
                    inputs, tables, check_pump(inputs, tables), version, units_in(raw)
                )
        except InvalidInputError as error:
            upload.errors += [upload.records.error(number, each, _TEXTS) for each in error.problems]
            continue
        nameplate = {name: values[name] for name in fields_of(Nameplate) if name in values}
        upload.rows.append(
            Row(
                number,
                utility,
                values["station"],
                values["pump"],
                nameplate,
                calculation,
                "measured_on" in raw,
            )
        )
    return upload


def _values(raw: dict[str, Any], utility: Utility) -> dict[str, Any]:
    """Read a row that may be only a pump: what is there must be right, and the names are needed."""
    reading = read(AuditInput, raw)
    is_audit = not raw.keys().isdisjoint(READINGS)
    problems = [each for each in reading.problems if is_audit or each.field in raw]
    problems += [Problem(name, "required") for name in ("station", "pump") if name not in raw]
    if is_audit and raw.get("currency", utility.currency) != utility.currency:
        currencies = {"given": raw["currency"], "expected": utility.currency}
        problems.append(Problem("currency", "other_currency", currencies))
    if problems:
        raise InvalidInputError(problems)
    return reading.values
