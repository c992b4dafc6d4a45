"""Timing the product, and holding each figure against its target."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from harness.server import (
    MANAGE,
    RELEASE_PASSWORD,
    RELEASES,
    ROOT,
    Client,
    Server,
    scratch_home,
    serving,
    with_release_data,
)

RELEASE_1_1_0 = "6a2dfec3bc3a0422833017bef6703d71a2b18f09"


@contextmanager
def installed() -> Iterator[Server]:
    with scratch_home() as environment:
        with_release_data(environment)
        with serving(environment) as server:
            yield server


@contextmanager
def last_release_installed() -> Iterator[Server]:
    with scratch_home() as environment, last_release() as command:
        restore = [*command, "restore", str(RELEASES / "1.0.0.zip")]
        subprocess.run(restore, env=environment, capture_output=True, check=True)
        with serving(environment, manage=command) as server:
            yield server


def new_engineer(url: str, admin: Client, number: int) -> Client:
    name = f"engineer{number}"
    admin.post(
        "/admin/users/new/",
        {
            "name": name,
            "username": name,
            "new_password": RELEASE_PASSWORD,
            "role": "engineer",
            "utilities": 1,
            "is_active": "on",
        },
    )
    return Client(url, name)


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


@contextmanager
def last_release() -> Iterator[list[str]]:
    """Yield the command of release 1.1.0, from this repository's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", str(ROOT), "archive", RELEASE_1_1_0])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield [sys.executable, f"{folder}/manage.py"]


def measured_run(
    arguments: Sequence[str], environment: Mapping[str, str], command: Sequence[str] = MANAGE
) -> Run:
    """Run a command of the product to its end."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [*command, *arguments], env=environment, stdout=output, stderr=subprocess.DEVNULL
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
