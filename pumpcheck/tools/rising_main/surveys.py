"""Operating points from beyond the form: an uploaded table, and the station's earlier studies."""

from dataclasses import replace
from typing import Any

from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.core.fields import InvalidInputError, fields_of
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.layout import Label
from pumpcheck.intake.sheets.records import read_records
from pumpcheck.intake.sheets.titles import WantedColumn
from pumpcheck.intake.values import build
from pumpcheck.records.models import IN_FORCE
from pumpcheck.studies.models import Study
from pumpcheck.tools.rising_main.core.inputs import Measurement, RisingMainInput
from pumpcheck.tools.rising_main.form import POINT_LABELS, PROBLEM_TEXTS

MOST_ROWS = 2000
MOST_ERRORS = 5
_OTHER_TITLES = {
    "date": ("Tag", "Day", "Messdatum"),
    "frequency_hz": ("f",),
    "flow_m3_h": ("Q", "Durchfluss", "Förderstrom"),
    "power_kw": ("P",),
    "head_m": ("H",),
}


def read_survey(content: bytes) -> tuple[list[Measurement], list[str]]:
    """Return the points, and notes on how the file was read."""
    labels = POINT_LABELS | {"date": Label(gettext_lazy("Date"))}
    wanted = [
        WantedColumn(declared_field, labels[name], _OTHER_TITLES[name])
        for name, declared_field in fields_of(Measurement).items()
        if name in labels
    ]
    records = read_records(content, wanted, most_rows=MOST_ROWS)
    points, errors = [], []
    for number, row in records.rows.items():
        try:
            points.append(build(Measurement, row))
        except InvalidInputError as error:
            errors += [(number, problem) for problem in error.problems]

    def in_words() -> str:
        return " ".join(records.error(*error, PROBLEM_TEXTS) for error in errors[:MOST_ERRORS])

    if errors:
        raise FileError("bad_values", problems=lazy(in_words, str)())
    columns = ", ".join(
        f"{column.title} [{column.unit}]".removesuffix(" []")
        if "[" not in column.title
        else column.title
        for column in records.columns.values()
    )
    read = _("Read: {count} operating points, with the columns {columns}.")
    return points, [read.format(count=len(points), columns=columns), *records.notes]


def with_points(inputs: RisingMainInput, points: list[Measurement]) -> RisingMainInput:
    return replace(inputs, measurements=(*inputs.measurements, *points))


def earlier_points(study: Study) -> list[dict[str, Any]]:
    """Return the dated points of the station's issued studies. Each survey has its number.

    Points pass on, and not heights, so that every survey is judged with today's roughness.
    """
    own_chain = [revision.pk for revision in study.revisions()]
    issued = Study.objects.filter(IN_FORCE, station=study.station, kind=study.kind).exclude(
        pk__in=own_chain
    )
    surveys = [
        [
            {name: point[name] for name in ("date", "flow_m3_h", "head_m")}
            for point in survey["points"]
            if not point["refusal"]
        ]
        for results in issued.order_by("issued_at").values_list("results", flat=True)
        for survey in (results or {})["surveys"]
        if survey["date"] and not survey["is_earlier"]
    ]
    # Two studies may have been given the same table.
    distinct = [points for index, points in enumerate(surveys) if points not in surveys[:index]]
    return [
        point | {"survey": number}
        for number, points in enumerate(distinct, start=1)
        for point in points
    ]
