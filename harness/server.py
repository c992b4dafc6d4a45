"""A real server on a scratch data folder, and a client that logs in to it."""

import atexit
import functools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from html import unescape
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psycopg

ROOT = Path(__file__).resolve().parent.parent
MANAGE = [sys.executable, str(ROOT / "manage.py")]
RELEASES = ROOT / "tests/cases/releases"
RELEASE_PASSWORD = "correct horse battery"


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[str]


@contextmanager
def scratch_home(*, on_sqlite: bool = False) -> Iterator[dict[str, str]]:
    """Yield an environment with no data. With DATABASE_URL, it gets a new database there."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {
            "PUMPCHECK_HOME": str(Path(folder, "home")),
            "DJANGO_SETTINGS_MODULE": "pumpcheck.settings",
        }
        environment.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)  # the tests set it for themselves
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installation has its bytecode
        url = environment.pop("DATABASE_URL", None)
        if on_sqlite or not url:
            yield environment
            return
        name = f"scratch_{uuid.uuid4().hex}"
        with psycopg.connect(url, autocommit=True) as database:
            database.execute(f"CREATE DATABASE {name}")
            try:
                yield environment | {"DATABASE_URL": urlsplit(url)._replace(path=name).geturl()}
            finally:
                database.execute(f"DROP DATABASE {name} WITH (FORCE)")


def with_release_data(environment: Mapping[str, str]) -> None:
    """Its users are admin, engineer and manager, all with RELEASE_PASSWORD."""
    if "DATABASE_URL" in environment:
        _restore_release(environment)
    else:
        shutil.copytree(_restored_once(), environment["PUMPCHECK_HOME"], dirs_exist_ok=True)


@functools.cache
def _restored_once() -> str:
    """Restoring takes seconds, and copying a home on SQLite does not."""
    until_exit = ExitStack()
    atexit.register(until_exit.close)
    environment = until_exit.enter_context(scratch_home(on_sqlite=True))
    _restore_release(environment)
    return environment["PUMPCHECK_HOME"]


def _restore_release(environment: Mapping[str, str]) -> None:
    command = [*MANAGE, "restore", str(RELEASES / "1.0.0.zip")]
    subprocess.run(command, env=environment, capture_output=True, check=True)


@contextmanager
def serving(
    environment: Mapping[str, str], *options: str, manage: Sequence[str] = MANAGE
) -> Iterator[Server]:
    command = [*manage, "serve", "--port", "0", *options]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            for line in process.stdout or ():
                if address := re.search(r"(?:running at http://|proxy on )([^/\s]+)", line):
                    yield Server(f"http://{address[1]}", process)
                    return
            raise RuntimeError("The server did not start.")
        finally:
            process.terminate()


class Client:
    def __init__(self, url: str, username: str, password: str = RELEASE_PASSWORD) -> None:
        self.url, self.last_path = url, ""
        self._cookies = CookieJar()
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self._cookies))
        self.get("/login/")
        self.post("/login/", {"username": username, "password": password})

    def get(self, path: str) -> bytes:
        return self._send(Request(self.url + path))

    def post(self, path: str, data: Mapping[str, object] = {}, *, htmx: bool = False) -> bytes:
        headers = self._csrf_header() | ({"HX-Request": "true"} if htmx else {})
        return self._send(Request(self.url + path, urlencode(data).encode(), headers))

    def post_json(self, path: str, content: object) -> bytes:
        headers = self._csrf_header() | {"Content-Type": "application/json"}
        return self._send(Request(self.url + path, json.dumps(content).encode(), headers))

    def upload(self, path: str, data: Mapping[str, object], file: Path) -> bytes:
        boundary = uuid.uuid4().hex
        start = f"--{boundary}\r\nContent-Disposition: form-data; name="
        fields = "".join(f'{start}"{name}"\r\n\r\n{value}\r\n' for name, value in data.items())
        body = f'{fields}{start}"file"; filename="{file.name}"\r\n\r\n'.encode()
        body += file.read_bytes() + f"\r\n--{boundary}--\r\n".encode()
        headers = self._csrf_header() | {
            "Content-Type": f"multipart/form-data; boundary={boundary}"
        }
        return self._send(Request(self.url + path, body, headers))

    def filled_in(self, form: str) -> dict[str, str]:
        """Return what a draft's form would send as it stands."""
        tags = re.findall(r"<input [^>]*>", self.get(form).decode())
        inputs = (
            dict(re.findall(r'(\w+)="([^"]*)"', tag))
            for tag in tags
            if "radio" not in tag or " checked" in tag
        )
        named = (each for each in inputs if each.get("name") and each.get("value"))
        return {each["name"]: unescape(each["value"]) for each in named}

    def _csrf_header(self) -> dict[str, str]:
        token = next(cookie.value or "" for cookie in self._cookies if cookie.name == "csrftoken")
        return {"X-CSRFToken": token}

    def _send(self, request: Request) -> bytes:
        with self._opener.open(request, timeout=120) as response:
            self.last_path = response.url.removeprefix(self.url)
            content: bytes = response.read()
            return content


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start
