"""One row for each audit in force, and one for each pump that has none."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet

from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.plants.models import Pump
from pumpcheck.pump_lists.columns import (
    COLUMNS,
    DETAIL_COLUMNS,
    GROUP_COLUMN,
    RARE_NAMES,
    RESULT_COLUMNS,
)
from pumpcheck.reports.numbers import CURRENCY_SIGN, unit_name
from pumpcheck.reports.report import Text
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.report.wording import VERDICTS
from pumpcheck.tools.coarse_check.status import as_counted, in_force


def input_header() -> list[str]:
    columns = (*COLUMNS, *DETAIL_COLUMNS)
    return [_title(column.label.text, column.declared.limits.unit) for column in columns]


def header() -> list[str]:
    results = [_title(*column) for column in RESULT_COLUMNS.values()]
    return [*_in_order(input_header(), results), str(GROUP_COLUMN)]


def rows(pumps: QuerySet[Pump], groups: Mapping[int, Text]) -> Iterator[list[Any]]:
    """A pump's group stands in the one row that counts in the portfolio's totals."""
    audits = defaultdict(list)
    issued = in_force(Audit.objects.filter(pump__in=pumps.order_by())).order_by("started_at")
    for audit in issued.only("pump", "inputs", "results").iterator():
        input_cells = [_cell(column, audit.inputs) for column in COLUMNS]
        audits[audit.pump_id].append((audit.pk, input_cells, _result_cells(as_counted(audit)[1])))

    for pump in pumps.select_related("station__utility", "status"):
        # Today's names, so that the file finds a renamed pump again.
        names = [pump.station.utility.name, pump.station.name, pump.name]
        details = [getattr(pump, column.declared.name) or None for column in DETAIL_COLUMNS]
        plate = [_cell(column, pump.nameplate) for column in COLUMNS]
        bare = None, plate, [None] * len(RESULT_COLUMNS)
        counting = pump.status.audit_id if hasattr(pump, "status") else None
        for key, input_cells, result_cells in audits.get(pump.pk, [bare]):
            cells = _in_order([*names, *input_cells[len(names) :], *details], result_cells)
            yield [*cells, str(groups.get(pump.pk, "")) if key == counting else None]


def _in_order(inputs: list[Any], results: list[Any]) -> list[Any]:
    usual = len(COLUMNS) - len(RARE_NAMES)
    return [*inputs[:usual], *results, *inputs[usual:]]


def _title(text: Text, unit: str) -> str:
    if unit == f"{CURRENCY_SIGN}/kWh":
        return f"{text} [/kWh]"
    return f"{text} [{unit_name(unit)}]" if unit and CURRENCY_SIGN not in unit else str(text)


def _cell(column: WantedColumn, values: Any) -> Any:
    declared = column.declared
    value = values.get(declared.name)
    if value in (None, "", []):
        return None
    if declared.kind == "words":
        return ", ".join(value)
    if declared.kind == "date":
        return date.fromisoformat(value)
    if declared.kind == "flag":
        value = "yes" if value else "no"
    return (
        str(LAYOUT.choices(declared.name)[value]) if declared.kind in ("flag", "choice") else value
    )


def _result_cells(result: AuditResult) -> list[Any]:
    """People sum these columns, so a doubted check leaves them empty."""
    words = {
        "verdict": str(VERDICTS[result.shown_verdict].title),
        "warnings": " ".join(result.warnings),
    }

    def figure(name: str) -> float | None:
        value = None if result.is_doubted else getattr(result, name)
        return value and float(f"{value:.4g}")

    return [words[name] if name in words else figure(name) for name in RESULT_COLUMNS]
