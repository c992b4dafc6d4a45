"""Sizings side by side. Each column repeats what that sizing's own report says."""

from collections.abc import Mapping, Sequence

from django.utils import translation
from django.utils.translation import gettext as _

from pumpcheck.records.sealing import issued_report
from pumpcheck.reports.numbers import MISSING, with_unit
from pumpcheck.reports.report import Grid, Report
from pumpcheck.tables.models import TableVersion
from sizing.models import Sizing
from sizing.tool import SIZING

MOST_VARIANTS = 4


def side_by_side(sizings: Sequence[Sizing]) -> list[Grid]:
    reports = [_report_of(sizing) for sizing in sizings]
    header = ["", *map(str, sizings)]
    answers = _rows([_answer(*pair) for pair in zip(sizings, reports, strict=True)])
    inputs = _rows([_inputs(report) if report else {} for report in reports])
    differing = [row for row in inputs if len(set(row[1:])) > 1]
    widths = [100 // len(header)] * len(header)
    grids = [
        Grid(_("Results"), answers, header, widths=widths),
        Grid(_("Inputs that differ"), differing, header, widths=widths),
    ]
    return [grid for grid in grids if grid.rows]


def _report_of(sizing: Sizing) -> Report | None:
    if sizing.is_issued:
        return issued_report(SIZING, sizing, translation.get_language())
    _form, calculation = SIZING.evaluate(sizing, sizing.entries, TableVersion.active())
    return SIZING.report(calculation) if calculation else None


def _answer(sizing: Sizing, report: Report | None) -> dict[str, str]:
    state = _("Issued") if sizing.is_issued else _("Draft")
    if sizing.is_withdrawn:
        state = _("Withdrawn")
    if report is None:
        return {_("Status"): state, _("Verdict"): _("Cannot be calculated")}
    answer = {_("Status"): state, _("Verdict"): str(report.verdict().title)}
    for figure in report.figures():
        amount = with_unit(figure.value, figure.unit) if figure.value else figure.unit
        answer[str(figure.label)] = amount
    return answer | {_("Warnings"): str(len(report.warnings()))}


def _inputs(report: Report) -> dict[str, str]:
    values = {}
    for grid in report.inputs():
        if grid.header:
            values[str(grid.title)] = "; ".join(", ".join(map(str, row)) for row in grid.rows)
        else:
            values |= {str(label): str(value) for label, value in grid.rows}
    values.pop(_("Project"), None)
    return values


def _rows(columns: Sequence[Mapping[str, str]]) -> list[list[str]]:
    """A label that an earlier column lacks stands after the one that it follows in its own."""
    labels: list[str] = []
    for column in columns:
        position = 0
        for label in column:
            if label not in labels:
                labels.insert(position, label)
            position = labels.index(label) + 1
    return [[label, *(column.get(label, MISSING) for column in columns)] for label in labels]
