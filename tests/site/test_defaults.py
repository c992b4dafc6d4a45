"""What `serve` does with no setting at all."""

import os
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from harness.coarse_check import issue_and_download, start_audit, type_flow
from harness.server import MANAGE, Client, serving, with_release_data
from pumpcheck.system.paths import make_home
from tests.site.backups import command
from tests.support import CASES, wait_until


def open_to_others(home):
    return [path for path in (home, *home.rglob("*")) if path.stat().st_mode & 0o077]


def test_a_folder_made_by_hand_becomes_private_and_gets_backups(installation):
    environment = installation()
    with_release_data(environment)
    home = Path(environment["PUMPCHECK_HOME"])
    for path in (home, *home.rglob("*")):
        path.chmod(0o755 if path.is_dir() else 0o644)
    with serving(environment, "--no-worker") as server:
        client = Client(server.url, "engineer")
        type_flow(client, form := start_audit(client), 0)
        issue_and_download(client, form)
        wait_until(lambda: list(home.glob("backups/pumpcheck-*.zip")))
    assert open_to_others(home) == []


def test_a_command_keeps_its_data_private_and_not_its_pdf(installation, tmp_path):
    environment, pdf = installation(), tmp_path / "report.pdf"
    (home := Path(environment["PUMPCHECK_HOME"])).mkdir(0o755)
    command(environment, "audit", CASES / "audit" / "worn-dry.json", "--pdf", pdf)
    (usual := tmp_path / "usual").touch()
    assert (open_to_others(home), pdf.stat().st_mode) == ([], usual.stat().st_mode)


def test_what_is_not_ours_stays_as_it_is(tmp_path):
    tmp_path.chmod(0o1777)
    for name in ("notes.txt", "secret-key"):
        (tmp_path / name).touch()
        (tmp_path / name).chmod(0o644)
    make_home(tmp_path)
    assert open_to_others(tmp_path) == [tmp_path, tmp_path / "notes.txt"]


def test_the_start_says_where_backups_go(installation):
    environment = installation()
    serve = [*MANAGE, "serve", "--port", "0", "--no-worker"]
    with subprocess.Popen(serve, env=environment, stdout=subprocess.PIPE, text=True) as server:
        said = ""
        while "running at" not in said:
            said += next(server.stdout)
        server.terminate()
    assert f"Daily backups: {environment['PUMPCHECK_HOME']}{os.sep}backups" in said
    assert "another disk is safer" in said


@pytest.mark.parametrize(
    ("url", "options", "message"),
    [
        ("", [], "passwords would travel in clear"),
        ("http://pumpen.example.org", [], "passwords would travel in clear"),
        # These get as far as the port, which does not exist.
        ("", ["--plain-http"], "Cannot listen"),
        ("https://pumpen.example.org", [], "Cannot listen"),
    ],
)
def test_other_devices_need_https_or_the_flag(installation, url, options, message):
    environment = installation() | {"PUMPCHECK_URL": url}
    with_release_data(environment)
    started = command(environment, "serve", "--host", "0.0.0.0", "--port", "-1", *options)
    assert (started.returncode, message in started.stderr) == (2, True)


def test_sigterm_lets_every_accepted_request_finish(installation):
    environment = installation()
    with_release_data(environment)
    with serving(environment, "--no-worker") as server, ThreadPoolExecutor(20) as browsers:
        client, address = Client(server.url, "manager"), ("127.0.0.1", urlsplit(server.url).port)
        # More than there are threads, so that some wait in the queue.
        pdfs = [browsers.submit(client.get, "/portfolio/download.pdf") for _ in range(20)]
        with socket.create_connection(address) as slow, socket.create_connection(address):
            slow.sendall(b"GET /health/ HTTP/1.1\r\nHost: localhost\r\n")
            wait_until(lambda: any(pdf.done() for pdf in pdfs))
            server.process.terminate()
            time.sleep(1)
            with pytest.raises(ConnectionRefusedError):
                socket.create_connection(address)
            slow.sendall(b"\r\n")
            assert slow.recv(12) == b"HTTP/1.1 200"
            assert all(pdf.result().rstrip().endswith(b"%%EOF") for pdf in pdfs)
            assert server.process.wait(30) == 0
