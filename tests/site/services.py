"""A PostgreSQL and a Redis that one test may stop, start and freeze."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psutil
import pytest

needs_servers = pytest.mark.skipif(
    not os.environ.get("REDIS_URL"), reason="It runs under .ci/with-servers."
)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class PostgreSQL:
    def __init__(self, folder):
        self._folder, self._port = folder, free_port()
        self.url = f"postgres://pumpcheck@127.0.0.1:{self._port}/postgres"
        # PostgreSQL does not run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(folder, self._user)
        self._run("initdb", "--no-sync", "-U", "pumpcheck", "--auth", "trust", "-E", "UTF8")

    def start(self):
        options = f"-h 127.0.0.1 -p {self._port} -k {self._folder}"
        self._run("pg_ctl", "--wait", "--log", "log", "--options", options, "start")

    def stop(self, mode="fast"):
        self._run("pg_ctl", "--mode", mode, "stop")

    @contextlib.contextmanager
    def frozen(self):
        pid = (self._folder / "data/postmaster.pid").read_text().split()[0]
        server = psutil.Process(int(pid))
        server.suspend()
        children = server.children()
        for child in children:
            child.suspend()
        try:
            yield
        finally:
            for process in (*children, server):
                process.resume()

    def _run(self, program, *arguments):
        installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{program}"))
        command = [installed[-1] if installed else program, "-D", "data", *arguments]
        subprocess.run(
            command, cwd=self._folder, user=self._user, stdout=subprocess.DEVNULL, check=True
        )


@contextlib.contextmanager
def own_postgresql():
    with tempfile.TemporaryDirectory() as folder:
        server = PostgreSQL(Path(folder))
        server.start()
        try:
            yield server
        finally:
            with contextlib.suppress(subprocess.CalledProcessError):  # a failed test stopped it
                server.stop("immediate")


@contextlib.contextmanager
def own_redis(port, folder):
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            yield
        finally:
            server.terminate()


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):  # noqa: N802 - aiosmtpd's name
        self.append((envelope.rcpt_tos, session.ssl is not None))
        return "250 OK"
