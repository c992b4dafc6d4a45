"""Reports as A4 PDFs."""

import multiprocessing
import threading
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

from django.template.loader import render_to_string

from pumpcheck.reports.printing import become_printer, data_url, print_pdf
from pumpcheck.reports.report import Imprint, Report

# Neither Pango's font map nor matplotlib may be used by two threads at once.
_one_at_a_time = threading.Lock()
_printer: ProcessPoolExecutor | None = None


def render_pdf(reports: Sequence[Report], imprint: Imprint) -> bytes:
    """Render in the active language."""
    pages = [_html(report, imprint) for report in reports]
    with _one_at_a_time:
        if _printer is None:
            return print_pdf(pages)
        try:
            return _printer.submit(print_pdf, pages).result()
        except BrokenExecutor:
            return print_in_another_process().submit(print_pdf, pages).result()


def print_in_another_process() -> ProcessPoolExecutor:
    """A PDF holds Python's lock for a second, in which a server could answer nobody."""
    global _printer
    _printer = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), become_printer)
    _printer.submit(bool)  # starts it now, so that the first report does not wait
    return _printer


def _html(report: Report, imprint: Imprint) -> str:
    context = {
        "report": report,
        "imprint": imprint,
        "logo": imprint.logo and data_url(imprint.logo, "image/png"),
        "photos": [data_url(photo, "image/jpeg") for photo in report.photos],
    }
    return render_to_string("reports/pdf.html", context)
