"""An issued report's PDF and DOCX. Each is printed once from what was sealed, and then kept."""

import logging
import queue
import threading
from collections.abc import Callable
from typing import Any, Literal
from weakref import WeakValueDictionary

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import translation

from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.records.letterhead import imprint_of
from pumpcheck.records.models import Record, SealedReport
from pumpcheck.records.sealing import LANGUAGES, issued_language, issued_report, sealed_languages
from pumpcheck.records.tool import AnyTool
from pumpcheck.reports.languages import locale_of
from pumpcheck.reports.pdf import has_printers

Kind = Literal["pdf", "docx"]

logger = logging.getLogger(__name__)
# A download that comes while its file is being printed waits for that.
_locks: WeakValueDictionary[tuple[Any, ...], Any] = WeakValueDictionary()
_waiting: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
_bookkeeping = threading.Lock()


def printed_name(record: Record, language: str, kind: Kind = "pdf") -> str:
    """Empty while there is no such file yet."""
    sealed = SealedReport.objects.filter(record=record.pk, language=language)
    return str(sealed.values_list(kind, flat=True).get())


def stored_file(
    tool: AnyTool, record: Record, language: str, kind: Kind = "pdf", progress: Progress = unwatched
) -> str:
    """Return the file's name, in this language or else another of the record's own."""
    language = issued_language(record, language)
    if name := printed_name(record, language, kind):
        return name
    with _bookkeeping:
        lock = _locks.setdefault((record.pk, language, kind), threading.Lock())
    with lock:
        return printed_name(record, language, kind) or _print(
            tool, record, language, kind, progress
        )


def _print(tool: AnyTool, record: Record, language: str, kind: Kind, progress: Progress) -> str:
    with translation.override(locale_of(language, record.country)):
        report = issued_report(tool, record, language)
        content = tool.printed(record, report, imprint_of(record), kind, progress)
    name = default_storage.save(
        f"reports/{tool.name}/{record.pk}-{language}.{kind}", ContentFile(content)
    )
    unprinted = SealedReport.objects.filter(record=record.pk, language=language, **{str(kind): ""})
    if not unprinted.update(**{str(kind): name}):  # another server was quicker
        default_storage.delete(name)
    return printed_name(record, language, kind)


def without_pdf(records: QuerySet[Any], language: str) -> QuerySet[Any]:
    """Those of the issued records for which `stored_file` would have to print one."""
    is_missing, lacks_earlier = Q(pk__in=[]), Q()
    for code in dict.fromkeys((language, *LANGUAGES)):
        sealed = SealedReport.objects.filter(record=OuterRef("pk"), language=code)
        is_missing |= lacks_earlier & Q(Exists(sealed.filter(pdf="")))
        lacks_earlier &= ~Q(Exists(sealed))
    return records.filter(is_missing)


def print_soon(tool: AnyTool, record: Record) -> None:
    """A server prints a new report's PDFs behind its answer. What fails, a download makes up."""
    if not (has_printers() and tool.prints_quickly):
        return

    def print_all() -> None:
        own = tool.records().get(pk=record.pk)
        for language in sealed_languages(own):
            stored_file(tool, own, language)

    _waiting.put(print_all)
    with _bookkeeping:
        if not _printing.is_alive():
            _printing.start()


def _keep_printing() -> None:
    while True:
        task = _waiting.get()
        try:
            task()
        except Exception:
            if not threading.main_thread().is_alive():
                return  # the server is ending, and its printer has gone
            logger.exception("A new report's PDF could not be printed. Its download tries again.")
        finally:
            connection.close()


_printing = threading.Thread(target=_keep_printing, name="printing", daemon=True)
