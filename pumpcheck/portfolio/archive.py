"""Every kind of report that is in force for a selection, as one zip file."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.utils import translation

from pumpcheck.plan.lines import PlanLine
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.plan.verification.report import VerificationReport
from pumpcheck.portfolio.selection import Selection
from pumpcheck.records.files import stored_file, without_pdf
from pumpcheck.records.models import IN_FORCE, Record
from pumpcheck.records.overviews import printed_today
from pumpcheck.records.tool import AnyTool
from pumpcheck.reports.languages import locale_of
from pumpcheck.reports.pdf import giving_way
from pumpcheck.studies.models import Study
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import measured_on
from pumpcheck.tools.coarse_check.tool import AUDIT
from sizing.tool import SIZING

TOOLS_WITH_REPORTS: list[AnyTool] = [AUDIT, *PROPOSING_TOOLS.values(), SIZING]


def reports_of(tool: AnyTool, selection: Selection) -> QuerySet[Any]:
    """A search or filter asks about pumps, and so leaves out what has none."""
    reports = tool.records().filter(IN_FORCE, utility__in=selection.account.utilities)
    if tool is SIZING:
        return reports.none() if selection.is_narrowed else reports
    if tool.model is not Study:
        return reports.filter(pump__in=selection.pumps)
    if selection.is_narrowed:
        return reports.filter(station__in=selection.pumps.values("station"))
    return reports.filter(station__retired_on=None)


def verified_measures(selection: Selection) -> list[PlanLine]:
    return selection.plan.group("achieved", "not_proven")


def count_files(selection: Selection) -> int:
    issued = sum(reports_of(tool, selection).count() for tool in TOOLS_WITH_REPORTS)
    return issued + len(verified_measures(selection))


def not_yet_printed(selection: Selection, language: str) -> list[tuple[AnyTool, Any]]:
    """Each as its tool and its key."""
    return [
        (tool, key)
        for tool in TOOLS_WITH_REPORTS
        for key in without_pdf(reports_of(tool, selection), language).values_list("pk", flat=True)
    ]


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self._chunks: list[bytes] = []

    def write(self, chunk: Any) -> int:
        self._chunks.append(bytes(chunk))
        return len(chunk)

    def drain(self) -> bytes:
        chunks, self._chunks = self._chunks, []
        return b"".join(chunks)


def zipped_reports(selection: Selection, language: str) -> Iterator[bytes]:
    """Yield one piece for each report, and a last one that ends the zip."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pdf in _files(selection, language):
            archive.writestr(name, pdf)
            yield pipe.drain()
    yield pipe.drain()


def _files(selection: Selection, language: str) -> Iterator[tuple[str, bytes]]:
    for tool in TOOLS_WITH_REPORTS:
        for key in list(reports_of(tool, selection).values_list("pk", flat=True)):
            record = tool.records().get(pk=key)
            with giving_way(), translation.override(language):
                name, pdf = _name_of(tool, record), stored_file(tool, record, language)
            with default_storage.open(pdf) as file:
                yield name, file.read()
    for line in verified_measures(selection):
        with translation.override(locale_of(language, line.measure.utility.country)):
            report, measure = VerificationReport(line), line.measure
            words = (measure.where, report.kind, report.found.after_on, measure.pk)
            name, content = _path(measure.utility, *words), printed_today(report)
        yield name, content


def _name_of(tool: AnyTool, record: Record) -> str:
    if isinstance(record, Audit):
        return _path(record.utility, record, measured_on(record), record.reference)
    issued_on = f"{record.issued_local:%Y-%m-%d}"
    return _path(record.utility, record, tool.title, issued_on, record.reference)


def _path(folder: object, *parts: object) -> str:
    first, *others = (re.sub(r"\W+", "-", str(part)).strip("-") or "_" for part in (folder, *parts))
    return f"{first}/{'_'.join(others)}.pdf"
