"""An engineer typing while another imports a long list.

Run with `python -m benchmarks.importing [ROWS]`, and for PostgreSQL with `.ci/with-servers` before
that.
"""

import random
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.audit_form import PAUSES_S
from benchmarks.measuring import installed, new_engineer, percentile_95, report
from harness.coarse_check import (
    confirm_and_wait,
    preview,
    start_audit,
    type_flow,
    typed_flow,
    write_fleet,
)
from harness.server import Client, seconds

ROWS = 20_000


def keep_typing(client: Client, form: str, stop: threading.Event) -> list[tuple[float, float]]:
    """Return when each save began, and how long it took."""
    saves: list[tuple[float, float]] = []
    while not stop.wait(random.uniform(*PAUSES_S)):
        saves.append((time.monotonic(), seconds(partial(type_flow, client, form, len(saves) + 1))))
    assert typed_flow(client, form) == len(saves), "a write was lost"
    return saves


def describe(phase: str, duration_s: float, times: list[float]) -> None:
    print(f"{phase}: {duration_s:.0f} s, {len(times)} saves")
    if len(times) > 1:
        figures = (
            statistics.median(times),
            statistics.quantiles(times, n=20, method="inclusive")[-1],
            max(times),
        )
        print("  median {:.3f} s, 95th percentile {:.3f} s, longest {:.3f} s".format(*figures))


def main(rows: int = ROWS) -> bool:
    """Any failed save or lost write ends the run with a traceback."""
    with (
        installed() as server,
        tempfile.TemporaryDirectory() as folder,
        ThreadPoolExecutor() as pool,
    ):
        file = write_fleet(Path(folder, "fleet.csv"), rows)
        importer = Client(server.url, "engineer")
        typist = new_engineer(server.url, Client(server.url, "admin"), 0)
        form, stop = start_audit(typist), threading.Event()
        type_flow(typist, form, 0)
        typing, began = pool.submit(keep_typing, typist, form, stop), time.monotonic()
        try:
            token, confirmed = preview(importer, file), time.monotonic()
            page, ended = confirm_and_wait(importer, token), time.monotonic()
        finally:
            stop.set()
        saves = typing.result()
    assert f"New report: {rows}<" in page.replace("’", ""), "not all rows were imported"

    for phase, start, end in (("Preview", began, confirmed), ("Import", confirmed, ended)):
        describe(phase, end - start, [taken for when, taken in saves if start <= when < end])
    slow_ms = 1000 * percentile_95([taken for _when, taken in saves])
    return report(f"Saves while {rows:,} rows are imported, 95th percentile", slow_ms, 300, "ms")


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
