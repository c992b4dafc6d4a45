"""A table's curves, beside those of the active version."""

from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.reports.charts import SERIES_COLOURS, Axis, Chart, Series
from pumpcheck.reports.numbers import titled
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tables.editor import column_titles


def table_chart(definition: TableDefinition, rows: Any, active_rows: Any) -> Chart | None:
    if not definition.plots:
        return None
    titles = column_titles(definition)
    key, *columns = titles

    def values(table: Any, column: str) -> list[float]:
        return [row[column] for row in table]

    unit = definition.columns[columns[0]].limits.unit
    series = []
    if rows != active_rows:
        series = [
            Series(
                _("Active version") if column == columns[0] else "",
                values(active_rows, key),
                values(active_rows, column),
                "grey",
                "dashed",
            )
            for column in columns
        ]
    series += [
        Series(titles[column], values(rows, key), values(rows, column), colour, "line_and_dots")
        for column, colour in zip(columns, SERIES_COLOURS, strict=False)
    ]
    return Chart(
        title=str(definition.title),
        caption=_(
            "Values between two rows are interpolated. Beyond the first and last row, their "
            "values apply."
        ),
        x=Axis(titles[key], logarithmic=True),
        y=Axis(titled(str(definition.plots), unit) if unit else str(definition.plots)),
        series=series,
        height_px=340,
    )
