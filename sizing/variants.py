"""Sizings side by side, in the reader's language. An issued one shows its stored figures."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from pumpcheck.intake.echo import shown_value
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.numbers import MISSING, with_unit
from pumpcheck.reports.report import Grid, Text
from pumpcheck.tables.models import TableVersion
from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.core.tables import BoosterTables
from sizing.form import layout_for
from sizing.models import Sizing
from sizing.report import notes
from sizing.report.summary import SizingReport
from sizing.report.wording import VERDICTS
from sizing.tool import SIZING

MOST_VARIANTS = 4

Sized = Calculation[BoosterInput, BoosterTables, BoosterResult]
# By a key that all sizings share, the row's label and its value.
Column = dict[str, tuple[Text, str]]


def side_by_side(sizings: Sequence[Sizing]) -> list[Grid]:
    calculations = list(map(_calculation_of, sizings))
    header = ["", *map(str, sizings)]
    answers = _rows([_answer(*pair) for pair in zip(sizings, calculations, strict=True)])
    inputs = _rows([_inputs(each) if each else {} for each in calculations])
    differing = [row for row in inputs if len(set(row[1:])) > 1]
    widths = [100 // len(header)] * len(header)
    grids = [
        Grid(_("Results"), answers, header, widths=widths),
        Grid(_("Inputs that differ"), differing, header, widths=widths),
    ]
    return [grid for grid in grids if grid.rows]


def _calculation_of(sizing: Sizing) -> Sized | None:
    if sizing.is_issued:
        return SIZING.frozen(sizing)
    return SIZING.evaluate(sizing, sizing.entries, TableVersion.active())[1]


def _answer(sizing: Sizing, sized: Sized | None) -> Column:
    state = _("Issued") if sizing.is_issued else _("Draft")
    answer = {_("Status"): _("Withdrawn") if sizing.is_withdrawn else state}
    if sized is None:
        answer[_("Verdict")] = _("Cannot be calculated")
    else:
        answer[_("Verdict")] = str(VERDICTS[sized.result.verdict].title)
        for figure in SizingReport(sized).figures():
            amount = with_unit(figure.value, figure.unit) if figure.value else figure.unit
            answer[str(figure.label)] = amount
        if zones := notes.zone_notes(sized.inputs, sized.result):
            answer[_("Pressure zones")] = zones[0]
        answer[_("Warnings")] = str(len(sized.result.warnings))
    return {label: (label, value) for label, value in answer.items()}


def _inputs(sized: Sized) -> Column:
    layout, values = layout_for(sized.tables), SizingReport(sized).input_values()
    column: Column = {}
    for section in layout.sections:
        for item in section.items:
            counts = not layout.is_switch(item.name) and item.shows(values.get)
            if counts and (value := shown_value(layout, values, item.name)):
                column[item.name] = (layout.labels[item.name].text, str(value))
        for table in section.tables:
            rows = range(len(values[table.name]))
            cells = (
                [shown_value(layout, values, cell.name) for cell in table.cells(row)]
                for row in rows
            )
            if text := "; ".join(", ".join(map(str, filter(None, row))) for row in cells):
                column[table.name] = (table.title, text)
    column.pop("name", None)
    return column


def _rows(columns: Sequence[Mapping[str, tuple[Text, str]]]) -> list[list[Text]]:
    """A key that an earlier column lacks stands after the one that it follows in its own."""
    keys: list[str] = []
    labels: dict[str, Text] = {}
    for column in columns:
        position = 0
        for key, (label, _value) in column.items():
            if key not in labels:
                keys.insert(position, key)
                labels[key] = label
            position = keys.index(key) + 1
    return [
        [labels[key], *(column[key][1] if key in column else MISSING for column in columns)]
        for key in keys
    ]
