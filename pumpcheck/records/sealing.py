"""An issued report never calculates: all that it shows is stored with it, in its languages."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import translation

from pumpcheck.records.models import FIRST_EDITION, Record, SealedReport
from pumpcheck.records.revisions import revision_note
from pumpcheck.records.tool import AnyTool, Calculation
from pumpcheck.reports.languages import FIRST_EDITION_CATALOGUES, in_usual_order, nearest_language
from pumpcheck.reports.stored import StoredReport, pack

LANGUAGES = tuple(code for code, _name in settings.LANGUAGES)
_BATCH = 200


def seal(
    tool: AnyTool, record: Record, calculation: Calculation[Any, Any, Any]
) -> list[SealedReport]:
    """Build a frozen record's report in its utility's languages. Store these with the record."""
    sealed = []
    for language in _languages_to_seal(record):
        with translation.override(catalogue_for(record, language)):
            if record.edition == FIRST_EDITION:
                report = tool.first_edition_report(calculation)
            else:
                report = tool.report(calculation)
                report.revision_note = revision_note(tool, record, calculation.version)
            sealed.append(SealedReport(record=record.pk, language=language, content=pack(report)))
    return sealed


def _languages_to_seal(record: Record) -> list[str]:
    if record.edition == FIRST_EDITION:
        return list(FIRST_EDITION_CATALOGUES)
    chosen = [code for code in LANGUAGES if code in record.utility.report_languages]
    return chosen or [settings.LANGUAGE_CODE]


def catalogue_for(record: Record, language: str) -> str:
    """What to activate for a record's report. Those of release 1.0.0 keep that release's words."""
    if record.edition == FIRST_EDITION:
        return FIRST_EDITION_CATALOGUES.get(language, language)
    return language


def store(sealed: Iterable[SealedReport]) -> None:
    """What is sealed already stays as it is."""
    SealedReport.objects.bulk_create(sealed, _BATCH, ignore_conflicts=True)


def sealed_languages(tool: AnyTool, record: Record) -> list[str]:
    """The languages that an issued record has, and will ever have."""
    sealed = SealedReport.objects.filter(record=record.pk).values_list("language", flat=True)
    if not sealed:
        store(seal(tool, record, tool.frozen(record)))
        sealed = sealed.all()
    return in_usual_order(list(sealed))


def issued_language(tool: AnyTool, record: Record, wanted: str) -> str:
    return nearest_language(wanted, sealed_languages(tool, record))


def issued_report(tool: AnyTool, record: Record, language: str) -> StoredReport:
    """In another of its languages if it was not issued in this one."""
    sealed = SealedReport.objects.get(
        record=record.pk, language=issued_language(tool, record, language)
    )
    return StoredReport(bytes(sealed.content))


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
