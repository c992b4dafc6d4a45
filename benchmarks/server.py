"""A real server on a scratch data folder, and a client that logs in to it."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parent.parent
MANAGE = [sys.executable, str(ROOT / "manage.py")]


@dataclass(frozen=True)
class Server:
    url: str
    passwords: dict[str, str]
    process: subprocess.Popen[str]


@contextmanager
def scratch_home() -> Iterator[dict[str, str]]:
    """Yield an environment whose data folder is empty."""
    with tempfile.TemporaryDirectory() as home:
        yield os.environ | {"PUMPCHECK_HOME": home}


@contextmanager
def serving(environment: Mapping[str, str]) -> Iterator[Server]:
    command = [*MANAGE, "serve", "--demo", "--port", "0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            passwords = {}
            for line in process.stdout or ():
                if account := re.match(r"User: (\S+) +Password: (\S+)", line):
                    passwords[account[1]] = account[2]
                if address := re.search(r"running at (\S+)/", line):
                    yield Server(address[1], passwords, process)
                    return
            raise RuntimeError("The server did not start.")
        finally:
            process.terminate()


class Client:
    def __init__(self, url: str, username: str, password: str) -> None:
        self.url, self.last_path = url, ""
        self._cookies = CookieJar()
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self._cookies))
        self.get("/login/")
        self.post("/login/", {"username": username, "password": password})

    def get(self, path: str) -> bytes:
        return self._send(Request(self.url + path))

    def post(self, path: str, data: Mapping[str, object] = {}, *, htmx: bool = False) -> bytes:
        token = next(cookie.value or "" for cookie in self._cookies if cookie.name == "csrftoken")
        headers = {"X-CSRFToken": token} | ({"HX-Request": "true"} if htmx else {})
        return self._send(Request(self.url + path, urlencode(data).encode(), headers))

    def _send(self, request: Request) -> bytes:
        with self._opener.open(request, timeout=120) as response:
            self.last_path = response.url.removeprefix(self.url)
            content: bytes = response.read()
            return content


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


def measured_run(arguments: Sequence[str], environment: Mapping[str, str]) -> Run:
    """Run a command of the product to its end."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [*MANAGE, *arguments], env=environment, stdout=output, stderr=subprocess.DEVNULL
        )
        _pid, status, usage = os.wait4(process.pid, 0)
        taken = time.perf_counter() - start
        process.returncode = status
        assert status == 0, arguments
        output.seek(0)
        return Run(taken, usage.ru_maxrss / 1024, output.read())


def percentile_95(samples: Sequence[float]) -> float:
    return statistics.quantiles(samples, n=20)[-1]


def report(name: str, value: float, target: float, unit: str) -> bool:
    met = value <= target
    print(f"{name:<58}{value:>10.6g} {unit:<3} target {target:g}  {'ok' if met else 'MISSED'}")
    return met
