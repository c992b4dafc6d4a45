"""A report as plain data: every word, figure and point that it shows, in one language.

This is a stored format. A field that is added to a report's parts needs a default.
"""

import zlib
from collections.abc import Callable, Sequence
from typing import Any

import msgspec
from django.utils.safestring import SafeString

from pumpcheck.reports.charts import Chart
from pumpcheck.reports.printing import plain_value
from pumpcheck.reports.quick_gettext import language_held
from pumpcheck.reports.report import (
    Annex,
    Block,
    Chapter,
    Figure,
    Figures,
    Grid,
    Notes,
    Paragraph,
    Photos,
    Report,
    Source,
    Step,
    Text,
    Verdict,
)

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
_BLOCKS: dict[str, Callable[[dict[str, Any]], Block]] = {
    "Paragraph": lambda values: Paragraph(**values),
    "Verdict": lambda values: Verdict(**values),
    "Notes": lambda values: Notes(**values),
    "Grid": lambda values: Grid(**values),
    "Figures": lambda values: Figures([Figure(**figure) for figure in values["figures"]]),
    "Photos": lambda values: msgspec.convert(values, Photos),
    "Chart": lambda values: msgspec.convert(values, Chart),
}


def pack(report: Report) -> bytes:
    """Build every part in the active language. MessagePack, as JSON has no NaN to break a line."""
    with language_held():
        content = {name: getattr(report, name) for name in _ATTRIBUTES}
        content |= {name: getattr(report, name)() for name in _PARTS}
        if chapters := report.chapters():
            content |= {"chapters": list(map(plain_chapter, chapters)), "annexes": report.annexes()}
        return zlib.compress(msgspec.msgpack.encode(content, enc_hook=plain_value), level=1)


def plain_chapter(chapter: Chapter) -> dict[str, Any]:
    blocks = [(type(block).__name__, block) for block in chapter.blocks]
    return {"title": chapter.title, "level": chapter.level, "blocks": blocks}


def chapter_from(plain: dict[str, Any]) -> Chapter:
    blocks = [_BLOCKS[kind](values) for kind, values in plain["blocks"]]
    return Chapter(plain["title"], blocks, plain["level"])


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

    def chapters(self) -> Sequence[Chapter]:
        return list(map(chapter_from, self._content.get("chapters", ())))

    def annexes(self) -> Sequence[Annex]:
        return [Annex(**annex) for annex in self._content.get("annexes", ())]

    def _each(self, part_type: Any, name: str) -> list[Any]:
        return [part_type(**part) for part in self._content[name]]
