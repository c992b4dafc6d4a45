import os
import signal
import subprocess
import sys
from contextlib import suppress
from datetime import timedelta
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest
from django.core.files.storage import default_storage
from django.db import connection
from django.utils import timezone

from harness.server import scratch_home, serving
from pumpcheck.intake.file_errors import FileError
from pumpcheck.jobs.life_cycle import execute, revive_jobs
from pumpcheck.studies.files import add_file
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Run
from pumpcheck.system.outages import _database_started_after
from pumpcheck.tools.lift_station.tool import LIFT_STATION
from tests.catalogues import LANGUAGES, said_in
from tests.studies.support import draft_study, finished_study, inflow_log
from tests.support import ROOT, issue_quickly, type_into, wait_until


@pytest.fixture
def start_worker(transactional_db, settings, tmp_path):
    """Start `pumpcheck worker` as a process group of its own, on the tests' database."""
    (tmp_path / "worker_settings.py").write_text(
        "from pumpcheck.settings import *\nDATABASES['default']['NAME'] = "
        f"{connection.settings_dict['NAME']!r}\n"
    )
    changes = {
        # As on another machine, it shares only the database, the queue, the key and the files.
        "PUMPCHECK_HOME": str(tmp_path / "home"),
        "PUMPCHECK_SECRET_KEY": settings.SECRET_KEY,
        "PUMPCHECK_FILES": str(settings.MEDIA_ROOT),
        "DJANGO_SETTINGS_MODULE": "worker_settings",
        "PYTHONPATH": str(tmp_path),
        "PUMPCHECK_RUN_SILENCE_S": "3",
    }
    started = []

    def start():
        command = [sys.executable, ROOT / "manage.py", "worker", "--parent", str(os.getpid())]
        started.append(subprocess.Popen(command, env=os.environ | changes, start_new_session=True))
        return started[-1]

    yield start
    for worker in started:
        if worker.poll() is None:
            os.killpg(worker.pid, signal.SIGKILL)
            worker.wait()


def test_a_run_whose_worker_is_killed_is_redone(start_worker, station, engineer):
    # Half a year, so that it is still running when its first progress is seen.
    log = inflow_log([20, 35] * 12 * 180, minutes=60)
    study = draft_study("lift-station", station, engineer, {"log": log})
    LIFT_STATION.start_calculating(study)
    worker = start_worker()
    wait_until(lambda: Run.objects.get().progress > 0)
    os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()
    assert Run.objects.get().state == "running"

    start_worker()
    wait_until(lambda: not Run.objects.get().is_open)
    run = Run.objects.get()
    assert (run.state, run.attempt) == ("done", 2)
    assert run.results["scenarios"]["flexible"]["feasible"]


def test_a_run_that_loses_two_workers_is_given_up(as_user, station, engineer):
    study = draft_study("lift-station", station, engineer)
    LIFT_STATION.start_calculating(study)
    Run.objects.update(state="running", attempt=2, heartbeat=timezone.now() - timedelta(hours=1))
    assert "could not be redone" in as_user(engineer).get(study.url("run")).text


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite never restarts.")
@pytest.mark.parametrize(("share_of_uptime", "state"), [(10, "running"), (0.1, "interrupted")])
def test_silence_is_excused_until_postgresql_has_run_for_as_long(
    station, engineer, monkeypatch, settings, share_of_uptime, state
):
    monkeypatch.setattr("pumpcheck.system.outages._database_started_after", _database_started_after)
    LIFT_STATION.start_calculating(draft_study("lift-station", station, engineer))
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp() - pg_postmaster_start_time()")
        [uptime] = cursor.fetchone()
    settings.RUN_SILENCE_S = share_of_uptime * uptime.total_seconds()
    Run.objects.update(state="running", attempt=2, heartbeat=timezone.now() - 20 * uptime)
    revive_jobs()
    assert Run.objects.get().state == state


@pytest.mark.slow
def test_cancelling_stops_the_work(transactional_db, monkeypatch, station, engineer):
    study = draft_study("lift-station", station, engineer)
    LIFT_STATION.start_calculating(study)

    def endless(inputs, tables, files, progress):
        Run.objects.get().cancel()
        wait_until(lambda: progress(0.5))

    monkeypatch.setattr(LIFT_STATION, "run", endless)
    execute(str(Run.objects.get().pk))
    assert Run.objects.get().state == "cancelled"


def test_a_failure_is_told_in_the_readers_language(as_user, station, engineer):
    study = draft_study("lift-station", station, engineer, {"log": inflow_log([20] * 3)})
    LIFT_STATION.start_calculating(study)
    execute(str(Run.objects.get().pk))
    assert "weniger als zehn Minuten" in as_user(engineer, "de").get(study.url("run")).text


def test_a_files_fault_is_worded_in_every_language_from_one_run(station, engineer, monkeypatch):
    LIFT_STATION.start_calculating(draft_study("lift-station", station, engineer))
    run = Mock(side_effect=FileError("no_rows").within("log.csv"))
    monkeypatch.setattr(LIFT_STATION, "run", run)
    execute(str(Run.objects.get().pk))
    assert run.call_count == 1
    assert Run.objects.get().errors == {
        code: [f"log.csv: {said_in(code, 'The table has a header but no rows.')}"]
        for code in LANGUAGES
    }


@pytest.mark.parametrize("change", ["entries", "log"])
def test_a_result_does_not_outlive_its_inputs(as_user, station, engineer, change):
    study, client = finished_study("lift-station", station, engineer), as_user(engineer)
    assert client.get(study.url("show")).status_code == 200
    if change == "entries":
        type_into(client, study, study.entries | {"static_head_m": "3,7"})
    else:
        add_file(study, "log", "other.csv", inflow_log([30] * 40), log_needs="inflow")
    assert client.get(study.url("show"))["Location"] == study.url("edit")


def test_an_issued_study_keeps_its_files(as_user, station, engineer):
    study = issue_quickly(finished_study("lift-station", station, engineer), engineer, LIFT_STATION)
    as_user(engineer).post(f"{study.url('show')}files/log/", {"remove": ""})
    assert study.files.get().content() == inflow_log([20] * 40)


@pytest.mark.slow
def test_a_manager_finds_issued_studies_with_their_verdict(as_user, station, engineer, manager):
    draft = finished_study("rising-main", station, engineer, {})
    issued = finished_study("rising-main", station, engineer, {}, annual_volume_m3=300_000)
    issue_quickly(issued, engineer, TOOLS["rising-main"])
    # The portfolio also leads with it, as the measure to do first.
    for url, count in (("/portfolio/", 2), (station.get_absolute_url(), 1)):
        page = as_user(manager, "de").get(url).text
        assert page.count("Frequenzumrichter einbauen und mit") == count
        assert "2’210 CHF/Jahr" in page
        assert str(draft.pk) not in page


def test_a_replaced_run_takes_its_files_along(
    station, engineer, django_capture_on_commit_callbacks
):
    study = finished_study("lift-station", station, engineer)
    plan = study.run.downloads["plan.csv"]
    assert default_storage.exists(plan)
    with django_capture_on_commit_callbacks(execute=True):
        LIFT_STATION.start_calculating(study)
    assert not default_storage.exists(plan)


def workers_of(server):
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):  # it has ended meanwhile
            if f"worker\0--parent\0{server}\0".encode() in file.read_bytes():
                found.append(int(file.parent.name))
    return found


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc.")
@pytest.mark.slow
def test_the_servers_worker_yields_to_it_and_ends_with_it():
    with scratch_home() as environment:
        environment.pop("REDIS_URL", None)
        with serving(environment) as server:
            pid = server.process.pid
            wait_until(lambda: workers_of(pid))
            [worker] = workers_of(pid)
            niceness = partial(os.getpriority, os.PRIO_PROCESS)
            wait_until(lambda: niceness(worker) > niceness(pid))
            # Linux weighs priorities only within one session.
            assert os.getsid(worker) == os.getsid(pid)
            assert os.getpgid(worker) != os.getpgid(pid)
        wait_until(lambda: not workers_of(pid))


@pytest.mark.parametrize("kind", TOOLS)
def test_a_new_study_does_not_inherit_the_last_ones_recommendation(station, engineer, kind):
    draft_study(kind, station, engineer, {}, recommendation="Buy it.", notes="Key at the gate.")
    entries = TOOLS[kind].new_study(station, engineer).entries
    assert (entries["notes"], entries.get("recommendation")) == ("Key at the gate.", None)
