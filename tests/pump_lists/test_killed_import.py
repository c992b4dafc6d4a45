"""An import's process, killed with no warning. The real server then redoes it and clears up."""

import re
import signal
import time

import pytest

from harness.coarse_check import confirm_and_wait, preview, write_fleet
from harness.server import Client, serving, with_release_data
from pumpcheck.pump_lists.importing import LEAST_ROWS_FOR_ALL_CORES
from pumpcheck.pump_lists.views import MOST_ROWS_AT_ONCE
from tests.site.backups import command
from tests.support import pdf_pages

PUMPS = 20
# By then the reports are stored, and all other rows are written but not committed.
KILLED_AT_THE_LAST_MOMENT = """
import os, signal
from pumpcheck.jobs.life_cycle import execute
from pumpcheck.pump_lists import jobs
jobs.StagedImport.finish = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
execute(ImportJob.objects.get().pk)
"""
COUNT = """
for model in (Station, Pump, Audit, PumpStatus, SealedReport, StagedReports):
    print(model.objects.count())
"""


def long_list(path):
    """Repeated rows make it long enough for a worker, and cost next to nothing."""
    header, *rows = write_fleet(path, PUMPS).read_text("utf-8").splitlines()
    path.write_text("\n".join([header, *rows * (MOST_ROWS_AT_ONCE // PUMPS + 1)]), "utf-8")
    return path


def counts(environment):
    return [int(line) for line in command(environment, "shell", "-v0", "-c", COUNT).stdout.split()]


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs kill -9")
def test_a_long_import_seals_on_all_cores(installation, tmp_path):
    environment = installation()
    with_release_data(environment)
    with serving(environment) as server:
        client = Client(server.url, "engineer")
        file = write_fleet(tmp_path / "fleet.csv", LEAST_ROWS_FOR_ALL_CORES)
        assert "New report: 3’000<" in confirm_and_wait(client, preview(client, file))
        pump = re.findall(r'"(/pumps/\d+/)"', client.get("/portfolio/?q=299").decode())[-1]
        report = re.findall(r'"(/audits/[\w-]+/)"', client.get(pump).decode())[0]
        assert b"Hydraulic power" in client.get(report)
        assert "Grobcheck" in pdf_pages(client.get(f"{report}report-de.pdf"))[0]


def test_a_killed_import_leaves_nothing_and_is_redone(installation, tmp_path):
    environment = installation() | {"PUMPCHECK_RUN_SILENCE_S": "5"}
    with_release_data(environment)
    *visible, sealed, _staged = before = counts(environment)
    with serving(environment, "--no-worker") as server:
        client = Client(server.url, "engineer")
        token = preview(client, long_list(tmp_path / "fleet.csv"))
        client.post("/portfolio/import/confirm/", {"token": token})
        job_page = client.last_path
        killed = command(environment, "shell", "-c", KILLED_AT_THE_LAST_MOMENT)
        assert killed.returncode == -signal.SIGKILL, killed.stderr
    assert counts(environment)[:-1] == [*visible, sealed + 2 * PUMPS]

    with serving(environment) as server:
        client.url, patience = server.url, time.monotonic() + 120
        while b"<progress" in (page := client.get(job_page)):
            assert time.monotonic() < patience, "the import was not redone"
            time.sleep(0.5)
        assert f"New report: {PUMPS}".encode() in page
        while (after := counts(environment))[-1] != before[-1]:
            assert time.monotonic() < patience, "the leftovers were not cleared"
    assert (after[2], after[4]) == (before[2] + PUMPS, sealed + 2 * PUMPS)
