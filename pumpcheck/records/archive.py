"""The report on a record of release 1.0.0, which stored its inputs and results but no wording.

It lists what was stored. A tool's own report would not do: it derives figures by today's method.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.intake.layout import Layout
from pumpcheck.records.models import Record
from pumpcheck.records.tool import AnyTool
from pumpcheck.reports.numbers import MISSING, exact, labelled, with_unit
from pumpcheck.reports.report import Figure, Grid, Report, Text, Verdict

DIGITS = 6
# A longer series is one of a chart's lines.
LONGEST_SERIES = 48
MOST_ROWS = 500
MOST_VALUES_IN_A_ROW = 12


class ArchiveReport(Report):
    scope = gettext_lazy(
        "This is an archived report of release 1.0.0. It lists the inputs and results that were "
        "stored when it was issued, and nothing is calculated anew. The results have the names "
        "that the commands print, each with its unit."
    )

    def __init__(self, tool: AnyTool, record: Record) -> None:
        self.kind, self._tool, self._record = tool.title, tool, record
        self._inputs: dict[str, Any] = record.inputs or {}

    def subject(self) -> str:
        return str(self._record)

    def client(self) -> str:
        return str(self._inputs.get("utility", ""))

    def verdict(self) -> Verdict:
        stored, _figures = self._tool.stored_answer(self._record)
        return Verdict(stored.tone, stored.title, _("Archived from release 1.0.0."))

    def figures(self) -> Sequence[Figure]:
        return self._tool.stored_answer(self._record)[1]

    def warnings(self) -> Sequence[Text]:
        codes = ", ".join(dict.fromkeys(_warnings_in(self._record.results)))
        return [_("It was issued with warnings: {codes}.").format(codes=codes)] if codes else []

    def next_step(self) -> Text:
        return _("Before you act on it, ask for a revision by today’s method.")

    def details(self) -> Sequence[Grid]:
        return _grids(_("Results"), self._record.results or {})

    def wide_inputs(self) -> Sequence[Grid]:
        assert self._record.table_version is not None
        layout = self._tool.layout(self._record.table_version.load(self._tool.tables_type))
        given = [pair for pair in self._inputs.items() if pair[1] not in (None, "")]
        return _grids(_("Inputs"), dict(self._as_in_the_form(layout, *pair) for pair in given))

    def _as_in_the_form(self, layout: Layout, name: str, value: Any) -> tuple[str, Any]:
        if name not in layout.labels or isinstance(value, dict | list):
            return name, value
        if isinstance(value, str):
            return str(layout.labels[name].text), str(layout.choices(name).get(value, value))
        unit = layout.declaration(name).limits.unit
        return str(layout.labels[name].text), with_unit(_text(value), unit, self._record.currency)


def _grids(title: str, values: Mapping[str, Any]) -> list[Grid]:
    """One table for the single values, and one for each group."""
    single = [[name, _text(value)] for name, value in values.items() if _is_plain(value)]
    grids = [Grid(title, single, widths=(45, 55))] if single else []
    for name, group in values.items():
        if not _is_plain(group):
            rows = list(_rows(group))
            more = _("… and {count} more.").format(count=exact(len(rows) - MOST_ROWS))
            caption = more if len(rows) > MOST_ROWS else ""
            grids.append(Grid(name, rows[:MOST_ROWS], (), caption, numbers_from=2, widths=(45, 55)))
    return grids


def _rows(group: dict[str, Any] | list[Any], path: str = "") -> Iterator[list[str]]:
    for name, value in group.items() if isinstance(group, dict) else enumerate(group, 1):
        if _is_plain(value):
            yield [f"{path}{name}", _text(value)]
        elif _fits_one_row(value):
            parts = (labelled(key, _text(part)) for key, part in value.items() if part is not None)
            yield [f"{path}{name}", "; ".join(parts)]
        else:
            yield from _rows(value, f"{path}{name} · ")


def _is_plain(value: Any) -> bool:
    if isinstance(value, list):
        return not any(isinstance(part, dict | list) for part in value)
    return not (isinstance(value, dict) and value)


def _fits_one_row(value: Any) -> bool:
    is_short = isinstance(value, dict) and len(value) <= MOST_VALUES_IN_A_ROW
    return is_short and all(map(_is_plain, value.values()))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, int | float):
        return exact(value, DIGITS)
    if isinstance(value, list) and len(value) > LONGEST_SERIES:
        return _("A series of {count} values").format(count=exact(len(value)))
    if isinstance(value, list):
        value = "; ".join(map(_text, value))
    return str(value or MISSING)


def _warnings_in(results: Any) -> Iterator[str]:
    if isinstance(results, dict):
        yield from results.get("warnings", ())
        for part in results.values():
            yield from _warnings_in(part)
