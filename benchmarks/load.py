"""A hundred engineers, twenty of them typing, while a study runs and a portfolio prints.

Run with `python -m benchmarks.load`, and for PostgreSQL with `.ci/with-servers` before that.
"""

import random
import re
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks.audit_form import PAUSES_S
from benchmarks.measuring import installed, new_engineer, percentile_95, report
from harness.coarse_check import (
    confirm_and_wait,
    issue_and_download,
    preview,
    start_audit,
    type_flow,
    typed_flow,
    write_fleet,
)
from harness.server import Client, seconds

PRESENT, ENGINEERS, ISSUERS = 100, 20, 2
CONNECTIONS_OF_A_BROWSER = 6
PUMPS = 300
DURATION_S = 40
READING_PAUSES_S = (10, 50)


def start_study(client: Client) -> str:
    """A schedule is the heaviest study, since it uses every core."""
    study = re.findall(
        r'href="(/studies/network/[^"/]{36}/)"', client.get("/stations/1/").decode()
    )[0]
    client.post(f"{study}revise/")
    form = client.last_path
    client.post(
        form, client.filled_in(form) | {"time_limit_s": DURATION_S + 10, "action": "review"}
    )
    run = client.last_path
    while b"Best cost so far" not in client.get(run):
        assert "/run/" in client.last_path
        time.sleep(0.5)
    return run


def keep_typing(client: Client, until: float) -> list[float]:
    form, times = start_audit(client), list[float]()
    while time.monotonic() < until:
        time.sleep(random.uniform(*PAUSES_S))
        times.append(seconds(partial(type_flow, client, form, len(times) + 1)))
    assert typed_flow(client, form) == len(times), "a write was lost"
    return times


def keep_issuing(client: Client, until: float) -> list[float]:
    times = []
    while time.monotonic() < until:
        form = start_audit(client)
        type_flow(client, form, 0)
        times.append(issue_and_download(client, form))
    return times


def keep_reading(client: Client, until: float) -> None:
    while (pause := random.uniform(*READING_PAUSES_S)) < until - time.monotonic():
        time.sleep(pause)
        client.get("/stations/1/")


def keep_printing(client: Client, until: float) -> int:
    count = 0
    while time.monotonic() < until:
        assert client.get("/portfolio/download.pdf").startswith(b"%PDF")
        count += 1
    return count


def use(connection: HTTPConnection) -> None:
    """The connection stays open. One that the server has closed raises."""
    connection.request("GET", "/static/icons/icon.svg")
    response = connection.getresponse()
    response.read()
    assert response.status == 200


def main() -> bool:
    """Any error or lost write ends the run with a traceback."""
    with (
        installed() as server,
        ThreadPoolExecutor(PRESENT + 1) as pool,
        tempfile.TemporaryDirectory() as folder,
    ):
        admin = Client(server.url, "admin")
        confirm_and_wait(admin, preview(admin, write_fleet(Path(folder, "fleet.csv"), PUMPS)))
        with ThreadPoolExecutor(2) as hashing:
            clients = list(hashing.map(partial(new_engineer, server.url, admin), range(PRESENT)))
        typists, others = clients[:ENGINEERS], clients[ENGINEERS:]
        connections = [
            HTTPConnection(urlsplit(server.url).netloc, timeout=30)
            for _ in range(PRESENT * CONNECTIONS_OF_A_BROWSER)
        ]
        for connection in connections:
            use(connection)

        run, until = start_study(admin), time.monotonic() + DURATION_S
        typing = [pool.submit(keep_typing, client, until) for client in typists]
        issuing = [pool.submit(keep_issuing, client, until) for client in others[:ISSUERS]]
        reading = [pool.submit(keep_reading, client, until) for client in others[ISSUERS:]]
        printing = pool.submit(keep_printing, admin, until)
        keystrokes = [taken for typist in typing for taken in typist.result()]
        assert b"Calculating" in admin.get(run), "the study did not last"
        for connection in connections:
            use(connection)
        reports = [taken for issuer in issuing for taken in issuer.result()]
        for reader in reading:
            reader.result()
        print(f"{printing.result()} portfolios printed, {len(connections)} connections kept open")
    print(f"{len(keystrokes)} keystrokes, median {1000 * statistics.median(keystrokes):.0f} ms")
    print(f"{len(reports)} reports issued, median {statistics.median(reports):.1f} s")
    return report(
        "Live recalculation, 95th percentile", 1000 * percentile_95(keystrokes), 300, "ms"
    )


if __name__ == "__main__":
    sys.exit(not main())
