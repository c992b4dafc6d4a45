"""The real server, killed with no warning."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException
from itertools import count
from urllib.error import HTTPError

import pytest

from harness.coarse_check import issue_and_download, start_audit, type_flow, typed_flow
from harness.server import Client, serving, with_release_data
from tests.site.backups import command
from tests.support import pdf_pages

HALF_ISSUED = """
from pumpcheck.tools.coarse_check.models import Audit
for each in Audit.objects.filter(entries__flow_l_s__startswith="30,"):
    sealed = SealedReport.objects.filter(record=each.pk)
    assert all(report.pdf.read(4) == b"%PDF" for report in sealed.exclude(pdf=""))
    parts = (each.issued_at, each.inputs, each.results, each.letterhead, sealed.count() == 2)
    assert len({bool(part) for part in parts}) == 1, each.pk
"""


def until_the_server_dies(action):
    with suppress(OSError, HTTPException):
        try:
            action()
        except HTTPError as error:
            pytest.fail(str(error))


def work_until_killed(server, delay_s, saved, issued):
    """Kill the server this long after its first report of the round."""
    has_issued = threading.Event()
    typist, issuer = Client(server.url, "engineer"), Client(server.url, "engineer")

    def keep_typing():
        form = start_audit(typist)
        for keystroke in count(1):
            type_flow(typist, form, keystroke)
            saved[form] = keystroke
            # Prints give way to typing, so the first report would take long on a busy machine.
            has_issued.wait(120)

    def keep_issuing():
        while True:
            type_flow(issuer, form := start_audit(issuer), 1)
            issued[form] = False
            issue_and_download(issuer, form)
            issued[form] = True
            has_issued.set()

    with ThreadPoolExecutor() as pool:
        working = [pool.submit(until_the_server_dies, each) for each in (keep_typing, keep_issuing)]
        is_under_way = has_issued.wait(120)
        time.sleep(delay_s)
        server.process.kill()
    for each in working:
        each.result()
    assert is_under_way


def test_what_was_acknowledged_survives_and_no_report_is_half_issued(installation):
    environment, saved, issued = installation(), {}, {}
    with_release_data(environment)
    for delay_s in (0.4, 1.5, 2.4):
        with serving(environment, "--no-worker") as server:
            work_until_killed(server, delay_s, saved, issued)

    assert command(environment, "shell", "-c", HALF_ISSUED).returncode == 0
    assert len(saved) == 3
    assert not all(issued.values())
    with serving(environment, "--no-worker") as server:
        client = Client(server.url, "engineer")
        for form, keystroke in saved.items():
            assert typed_flow(client, form) in (keystroke, keystroke + 1)
        for form, was_acknowledged in issued.items():
            if b"Issue the report" in client.get(form.removesuffix("edit/")):
                assert not was_acknowledged
                issue_and_download(client, form)
            assert "Grobcheck" in pdf_pages(client.get(form.replace("edit/", "report-de.pdf")))[0]
