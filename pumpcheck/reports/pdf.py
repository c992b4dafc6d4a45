"""Reports as A4 PDFs."""

import multiprocessing
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from django.template.loader import render_to_string

from pumpcheck.reports.numbers import NO_BREAK_SPACE
from pumpcheck.reports.printing import become_printer, data_url, print_on_one_page, print_pdf
from pumpcheck.reports.report import Imprint, Report

Printed = TypeVar("Printed")

_SPACE_IN_AN_AMOUNT = re.compile(r" (?:(?<=± )|(?<=\d )(?=(?:kWh?|l/s|m³|bar|Hz|mm|m|%)(?![\w’])))")
_UNIT_OF_A_COLUMN = re.compile(r"\[[^\[\]<>/]+/[^\[\]<>]+\](?=</th>)")


class _Printer:
    """A process that prints one PDF after the other. It starts when needed, and again if killed."""

    def __init__(self, *, gives_way: bool) -> None:
        self._gives_way = gives_way
        self._one_at_a_time = threading.Lock()
        self._process: ProcessPoolExecutor | None = None

    def start(self) -> ProcessPoolExecutor:
        spawn = multiprocessing.get_context("spawn")
        self._process = ProcessPoolExecutor(1, spawn, become_printer, (self._gives_way,))
        return self._process

    def run(self, work: Callable[..., Printed], *arguments: Any) -> Printed:
        with self._one_at_a_time:
            try:
                return (self._process or self.start()).submit(work, *arguments).result()
            except BrokenExecutor:
                return self.start().submit(work, *arguments).result()


# A server has two, by whether they give way. Commands and workers have none.
_printers: dict[bool, _Printer] = {}
_gives_way = ContextVar("gives_way", default=False)
# Neither Pango's font map nor matplotlib may be used by two threads at once.
_one_at_a_time = threading.Lock()


def render_pdf(reports: Sequence[Report], imprint: Imprint) -> bytes:
    """Render in the active language."""
    return print_html([_html(report, imprint) for report in reports])


def render_one_page(report: Report, imprint: Imprint) -> bytes:
    """Its summary and its inputs, set as small as that takes."""
    return in_printer(print_on_one_page, _html(report, imprint, "reports/one_page.html"))


def print_html(pages: Sequence[str]) -> bytes:
    return in_printer(print_pdf, pages)


def in_printer(work: Callable[..., Printed], *arguments: Any) -> Printed:
    """For all that lays out pages or draws charts. `work` must need no database or settings."""
    if _printers:
        return _printers[_gives_way.get()].run(work, *arguments)
    with _one_at_a_time:
        return work(*arguments)


def has_printers() -> bool:
    return bool(_printers)


@contextmanager
def giving_way() -> Iterator[None]:
    """Send the PDFs of this block to the printer for long work, so that no new report waits."""
    before = _gives_way.set(True)
    try:
        yield
    finally:
        _gives_way.reset(before)


def print_in_another_process() -> ProcessPoolExecutor:
    """A PDF holds Python's lock for a second, in which a server could answer nobody."""
    _printers.update({False: _Printer(gives_way=False), True: _Printer(gives_way=True)})
    process = _printers[False].start()
    process.submit(bool)  # starts it now, so that the first report does not wait
    return process


def _html(report: Report, imprint: Imprint, template: str = "reports/pdf.html") -> str:
    context = {
        "report": report,
        "imprint": imprint,
        "logo": imprint.logo and data_url(imprint.logo, "image/png"),
        "photos": [data_url(photo, "image/jpeg") for photo in report.photos],
    }
    return for_printing(render_to_string(template, context))


def for_printing(html: str) -> str:
    """No line may end between 29.7 and kW, or at the slash of [m³/h]."""
    html = _SPACE_IN_AN_AMOUNT.sub(NO_BREAK_SPACE, html)
    return _UNIT_OF_A_COLUMN.sub(r'<span class="unbroken">\g<0></span>', html)
