"""An issued report never calculates: all that it shows is stored with it, in each language."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import translation

from pumpcheck.records.models import FIRST_EDITION, Record, SealedReport
from pumpcheck.records.revisions import revision_note
from pumpcheck.records.tool import AnyTool, Calculation
from pumpcheck.reports.stored import StoredReport, pack

LANGUAGES = tuple(code for code, _name in settings.LANGUAGES)
_BATCH = 200


def seal(
    tool: AnyTool, record: Record, calculation: Calculation[Any, Any, Any]
) -> list[SealedReport]:
    """Build a frozen record's report in each language. Store these with the record."""
    sealed = []
    for language in LANGUAGES:
        with translation.override(language):
            if record.edition == FIRST_EDITION:
                report = tool.first_edition_report(calculation)
            else:
                report = tool.report(calculation)
                report.revision_note = revision_note(tool, record, calculation.version)
            sealed.append(SealedReport(record=record.pk, language=language, content=pack(report)))
    return sealed


def store(sealed: Iterable[SealedReport]) -> None:
    """What is sealed already stays as it is."""
    SealedReport.objects.bulk_create(sealed, _BATCH, ignore_conflicts=True)


def issued_report(tool: AnyTool, record: Record, language: str) -> StoredReport:
    sealed = SealedReport.objects.filter(record=record.pk, language=language)
    if not sealed.exists():
        store(seal(tool, record, tool.frozen(record)))
    return StoredReport(bytes(sealed.get().content))


def seal_earlier_records(tool: AnyTool) -> int:
    """Seal what release 1.0.0 issued, which stored inputs and results alone. Return how many."""
    issued = tool.records().filter(issued_at__isnull=False)
    waiting = list(
        issued.exclude(pk__in=SealedReport.objects.values("record")).values_list("pk", flat=True)
    )
    for start in range(0, len(waiting), _BATCH):
        records = issued.filter(pk__in=waiting[start : start + _BATCH])
        sealed = [
            each
            for record in records.select_related("table_version")
            for each in seal(tool, record, tool.frozen(record))
        ]
        with transaction.atomic():
            store(sealed)
    return len(waiting)
