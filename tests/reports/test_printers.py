"""A server's two printing processes."""

import multiprocessing
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

from pumpcheck.reports import pdf
from tests.support import body, draft_audit, issue, issued_audit, pdf_pages


@pytest.fixture
def printers(monkeypatch):
    monkeypatch.setattr(pdf, "_printers", {})
    others = set(multiprocessing.active_children())
    pdf.print_in_another_process()

    def started():
        return set(multiprocessing.active_children()) - others

    yield started
    for process in started():
        process.kill()


@pytest.mark.skipif(os.name != "posix", reason="halts a process by a signal")
@pytest.mark.slow
def test_issuing_goes_on_while_a_long_print_is_stuck_and_killed_printers_recover(
    printers, transactional_db, as_user, manager, engineer, pump
):
    client = as_user(manager)
    [first] = printers()
    body(client.get("/portfolio/download.pdf"))
    [second] = printers() - {first}
    assert psutil.Process(second.pid).nice() == min(19, psutil.Process().nice() + 15)

    os.kill(second.pid, signal.SIGSTOP)
    with ThreadPoolExecutor(1) as browser:
        portfolio = browser.submit(lambda: body(client.get("/portfolio/download.pdf")))
        try:
            first.kill()
            assert issue(draft_audit(pump, engineer), engineer).is_issued
            assert not portfolio.done()
        finally:
            second.kill()
        assert "Short report" in pdf_pages(portfolio.result())[0]


def test_overviews_and_bulk_give_way_and_a_single_report_does_not(
    monkeypatch, as_user, manager, engineer, pump
):
    def printer(name):
        return SimpleNamespace(run=lambda *_work: used.append(name) or b"%PDF")

    used = []
    monkeypatch.setattr(pdf, "_printers", {False: printer("first"), True: printer("second")})
    audit = issued_audit(pump, engineer)
    for url, expected in {
        "/portfolio/download.pdf": "second",
        "/portfolio/download.zip": "second",
        f"/plan/{pump.station.utility_id}/download.pdf": "second",
        f"{audit.get_absolute_url()}report-de.pdf": "first",
    }.items():
        body(as_user(manager).get(url))
        assert used == [expected], url
        used.clear()
