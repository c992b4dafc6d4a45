"""The real server and worker, while things fail around them."""

import json
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil

from harness.coarse_check import start_audit, type_flow
from harness.server import MANAGE, Client, serving, with_release_data
from pumpcheck.site.middleware import LARGEST_REQUEST_BYTES
from pumpcheck.site.serving import THREADS
from tests.site.services import free_port, needs_servers, own_postgresql, own_redis
from tests.support import wait_until

SHORT_SILENCE = {"PUMPCHECK_RUN_SILENCE_S": "6"}


def connect(server):
    return HTTPConnection(urlsplit(server.url).netloc, timeout=60)


def health(server):
    connection = connect(server)
    connection.request("GET", "/health/")
    response = connection.getresponse()
    return json.load(response) | {"code": response.status}


def start_study(client, time_limit_s):
    station = client.get("/stations/1/").decode()
    client.post(re.findall(r'href="(/studies/network/[^"/]{36}/)"', station)[0] + "revise/")
    form = client.last_path
    client.post(form, client.filled_in(form) | {"time_limit_s": time_limit_s, "action": "review"})
    return client.last_path


def has_ended(client, run):
    client.get(run)
    return "/run/" not in client.last_path


def worker_of(server):
    children = psutil.Process(server.process.pid).children()
    return next(child for child in children if "worker" in child.cmdline())


@contextmanager
def working(environment, log, *command):
    with log.open("w") as file:
        process = subprocess.Popen(command, env=environment, stderr=file)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_studies_go_on_whichever_process_is_killed(installation):
    environment = installation() | SHORT_SILENCE
    environment.pop("REDIS_URL", None)
    with_release_data(environment)
    with serving(environment) as server:
        wait_until(lambda: health(server)["workers"])
        # An idle worker has no process that could die holding a lock.
        assert worker_of(server).children() == []
        worker_of(server).kill()

        client = Client(server.url, "engineer")
        run = start_study(client, 5)
        wait_until(lambda: b"Best cost so far" in client.get(run))
        worker_of(server).children()[0].kill()
        wait_until(lambda: has_ended(client, run))
        assert b"Issue the report" in client.get(client.last_path)
        assert health(server).items() >= {"code": 200, "workers": 1, "processes_lost": 1}.items()

        worker_of(server).suspend()
        wait_until(lambda: health(server)["code"] == 503)
        assert health(server).items() >= {"database": True, "workers": 0}.items()


def test_a_worker_ends_with_a_server_that_is_not_its_parent(installation, tmp_path):
    """On Windows, its parent is the virtual environment's launcher."""
    environment = installation() | {"REDIS_URL": f"redis://127.0.0.1:{free_port()}"}
    log, idling = tmp_path / "log", (sys.executable, "-c", "import time; time.sleep(600)")
    with (
        working(environment, tmp_path / "other", *idling) as server,
        working(environment, log, *MANAGE, "worker", "--parent", str(server.pid)) as worker,
    ):
        wait_until(lambda: "waits for Redis" in log.read_text())
        assert worker.poll() is None
        server.kill()
        assert worker.wait(60) == 0


@needs_servers
def test_a_worker_waits_for_redis_with_one_line(installation, tmp_path):
    port, log = free_port(), tmp_path / "log"
    environment = installation() | {"REDIS_URL": f"redis://127.0.0.1:{port}"}
    with_release_data(environment)
    with (
        serving(environment, "--no-worker") as server,
        working(environment, log, *MANAGE, "worker"),
    ):
        wait_until(log.read_text)
        time.sleep(4)
        [line] = log.read_text().splitlines()
        assert "The worker waits for Redis" in line
        assert health(server)["workers"] == 0
        with own_redis(port, tmp_path):
            client = Client(server.url, "engineer")
            run = start_study(client, 5)
            wait_until(lambda: has_ended(client, run))


@needs_servers
def test_a_study_outlasts_a_restart_of_postgresql_and_health_a_hang(installation, tmp_path):
    log = tmp_path / "log"
    with own_postgresql() as database:
        environment = installation(on_sqlite=True) | SHORT_SILENCE | {"DATABASE_URL": database.url}
        del environment["REDIS_URL"]
        with_release_data(environment)
        with (
            serving(environment, "--no-worker") as server,
            working(environment, log, *MANAGE, "worker"),
        ):
            client = Client(server.url, "engineer")
            run = start_study(client, 8)
            wait_until(lambda: b"Best cost so far" in client.get(run))
            database.stop()
            wait_until(lambda: "Work waits for the database" in log.read_text())
            database.start()
            wait_until(lambda: has_ended(client, run))
            assert "is done" in log.read_text()
            assert "redone" not in log.read_text()

            with ThreadPoolExecutor(THREADS + 1) as pool, database.frozen():
                for _ in range(THREADS + 1):
                    pool.submit(client.get, "/portfolio/")
                time.sleep(1)
                assert health(server).items() >= {"code": 503, "database": False}.items()
            wait_until(lambda: health(server)["code"] == 200)


def test_typing_goes_on_while_every_usual_thread_waits_for_a_pdf(installation):
    environment = installation()
    with_release_data(environment)
    with serving(environment, "--no-worker") as server, ThreadPoolExecutor(THREADS) as pool:
        client = Client(server.url, "engineer")
        form = start_audit(client)
        client.post("/sizings/new/", {"utility": 1})
        booster_form = client.last_path
        client.get("/portfolio/download.pdf")
        printers = psutil.Process(server.process.pid).children()
        with ExitStack() as halted:
            for printer in printers:
                printer.suspend()
                halted.callback(printer.resume)
            prints = [pool.submit(client.get, "/portfolio/download.pdf") for _ in range(THREADS)]
            time.sleep(1)
            type_flow(client, form, 7)
            assert b'id="glance"' in client.post(booster_form, {"editor": "abc"}, htmx=True)
            assert not any(each.done() for each in prints)
            server.process.kill()


def test_idle_browsers_and_huge_uploads_get_an_answer(installation):
    environment = installation()
    with serving(environment, "--no-worker") as server, ExitStack() as open_connections:
        for _ in range(600):
            idle = connect(server)
            idle.connect()
            open_connections.callback(idle.close)
        assert health(server)["code"] == 200
        open_connections.close()

        block = bytes(1 << 20)
        count = LARGEST_REQUEST_BYTES // len(block) + 20
        for length in ({"Content-Length": str(count * len(block))}, {}):
            upload = connect(server)
            upload.request("POST", "/portfolio/import/", [block] * count, length)
            response = upload.getresponse()
            assert response.status == 413
            assert b"A file may have at most 50 MB" in response.read()


def test_behind_https_the_server_names_its_public_address(installation):
    environment = installation() | {"PUMPCHECK_URL": "https://pumpen.example.org"}
    with serving(environment, "--no-worker") as server:
        said = server.process.stdout.readline()
    assert said == "Pumpencheck is running at https://pumpen.example.org/\n"
