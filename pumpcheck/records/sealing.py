"""An issued report never calculates: all that it shows is stored with it, in its languages."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.utils import translation

from pumpcheck.records.archive import ArchiveReport
from pumpcheck.records.models import Record, SealedReport
from pumpcheck.records.revisions import revision_note
from pumpcheck.records.tool import AnyTool, Calculation
from pumpcheck.reports.languages import in_usual_order, locale_of, nearest_language
from pumpcheck.reports.report import Report
from pumpcheck.reports.stored import StoredReport, pack

LANGUAGES = tuple(code for code, _name in settings.LANGUAGES)
_BATCH = 200


def seal(
    tool: AnyTool, record: Record, calculation: Calculation[Any, Any, Any]
) -> list[SealedReport]:
    """Build a frozen record's report in its utility's languages. Store these with the record."""
    chosen = [code for code in LANGUAGES if code in record.utility.report_languages]
    sealed = []
    for language in chosen or [settings.LANGUAGE_CODE]:
        with translation.override(locale_of(language, record.country)):
            report = tool.report(calculation)
            report.revision_note = revision_note(tool, record, calculation.version)
            sealed.append(SealedReport(record=record.pk, language=language, content=pack(report)))
    return sealed


def store(sealed: Iterable[SealedReport]) -> None:
    """What is sealed already stays as it is."""
    SealedReport.objects.bulk_create(sealed, _BATCH, ignore_conflicts=True)


def sealed_languages(record: Record) -> list[str]:
    """The languages that an issued record has, and will ever have."""
    sealed = SealedReport.objects.filter(record=record.pk)
    return in_usual_order(list(sealed.values_list("language", flat=True)))


def issued_language(record: Record, wanted: str) -> str:
    return nearest_language(wanted, sealed_languages(record))


def issued_report(tool: AnyTool, record: Record, language: str) -> Report:
    """In another of its languages if it was not issued in this one."""
    sealed = SealedReport.objects.get(record=record.pk, language=issued_language(record, language))
    return StoredReport(bytes(sealed.content)) if sealed.content else ArchiveReport(tool, record)
