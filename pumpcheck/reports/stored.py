"""A report as plain data: every word, figure and point that it shows, in one language.

This is a stored format. A field that is added to a report's parts needs a default.
"""

import zlib
from collections.abc import Sequence
from typing import Any

import msgspec
from django.utils.safestring import SafeString

from pumpcheck.reports.charts import Chart
from pumpcheck.reports.languages import formats_held
from pumpcheck.reports.printing import plain_value
from pumpcheck.reports.report import Figure, Grid, Notes, Report, Source, Step, Text, Verdict

_ATTRIBUTES = (
    "kind",
    "scope",
    "sources",
    "table_version",
    "has_revisions",
    "tables_first",
    "revision_note",
)
_PARTS = (
    "subject",
    "client",
    "facts",
    "verdict",
    "figures",
    "warnings",
    "findings",
    "next_step",
    "recommendation",
    "lead_chart",
    "charts",
    "details",
    "drawing",
    "inputs",
    "wide_inputs",
    "remarks",
    "steps",
)


def pack(report: Report) -> bytes:
    """Build every part in the active language. MessagePack, as JSON has no NaN to break a line."""
    content = {name: getattr(report, name) for name in _ATTRIBUTES}
    with formats_held():
        content |= {name: getattr(report, name)() for name in _PARTS}
    return zlib.compress(msgspec.msgpack.encode(content, enc_hook=plain_value))


class StoredReport(Report):
    """Shows what `pack` wrote. It knows no inputs and no formula, so it cannot calculate."""

    def __init__(self, packed: bytes) -> None:
        self._content: dict[str, Any] = msgspec.msgpack.decode(zlib.decompress(packed))
        for name in _ATTRIBUTES:
            setattr(self, name, self._content[name])
        self.sources = self._each(Source, "sources")

    def subject(self) -> str:
        return str(self._content["subject"])

    def client(self) -> str:
        return str(self._content["client"])

    def facts(self) -> Sequence[Figure]:
        return self._each(Figure, "facts")

    def verdict(self) -> Verdict:
        return Verdict(**self._content["verdict"])

    def figures(self) -> Sequence[Figure]:
        return self._each(Figure, "figures")

    def warnings(self) -> Sequence[Text]:
        return list(self._content["warnings"])

    def findings(self) -> Sequence[Notes]:
        return self._each(Notes, "findings")

    def next_step(self) -> Text:
        return str(self._content["next_step"])

    def recommendation(self) -> str:
        return str(self._content["recommendation"])

    def lead_chart(self) -> Chart | None:
        chart = self._content["lead_chart"]
        return msgspec.convert(chart, Chart) if chart else None

    def charts(self) -> Sequence[Chart]:
        return msgspec.convert(self._content["charts"], list[Chart])

    def details(self) -> Sequence[Grid]:
        return self._each(Grid, "details")

    def drawing(self) -> str:
        # One of our templates drew it, and escaped any text in it then.
        return SafeString(self._content["drawing"])

    def inputs(self) -> Sequence[Grid]:
        return self._each(Grid, "inputs")

    def wide_inputs(self) -> Sequence[Grid]:
        return self._each(Grid, "wide_inputs")

    def remarks(self) -> Sequence[Notes]:
        return self._each(Notes, "remarks")

    def steps(self) -> Sequence[Step]:
        return self._each(Step, "steps")

    def _each(self, part_type: Any, name: str) -> list[Any]:
        return [part_type(**part) for part in self._content[name]]
