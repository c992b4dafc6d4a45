"""Issuing beside long prints, over HTTP. Run with `python -m benchmarks.issuing`."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.measuring import report
from benchmarks.portfolio import IMPORT
from harness.coarse_check import issue_and_download, start_audit, type_flow, write_fleet
from harness.server import MANAGE, Client, scratch_home, serving, with_release_data

PUMPS = 500  # as many as a portfolio's PDF lists
ROUNDS = 3
# It lists them only for a search.
ALL_PUMPS = "q=P"


def print_in_the_request(manager: Client) -> None:
    assert manager.get(f"/portfolio/download.pdf?{ALL_PUMPS}").startswith(b"%PDF")


def print_in_the_background(manager: Client) -> None:
    manager.post(f"/portfolio/downloads/new.pdf?{ALL_PUMPS}")
    page = manager.last_path
    while b"<progress" in manager.get(page):
        time.sleep(1)
    assert manager.get(f"{page}file/").startswith(b"%PDF")


def issuing_seconds(engineer: Client) -> float:
    form = start_audit(engineer)
    type_flow(engineer, form, 0)
    return issue_and_download(engineer, form)


def issuing_seconds_beside(long_print: Callable[[], None], engineer: Client) -> float:
    """Issue one report after the other, and average those that the print outlasted."""
    samples: list[float] = []
    with ThreadPoolExecutor(1) as browser:
        printing = browser.submit(long_print)
        while not printing.done():
            samples.append(issuing_seconds(engineer))
        printing.result()
    return statistics.mean(samples[:-1] or samples)


def main() -> bool:
    with scratch_home() as environment:
        with_release_data(environment)
        fleet = write_fleet(Path(environment["PUMPCHECK_HOME"]).parent / "fleet.csv", PUMPS)
        script = IMPORT.format(path=str(fleet))
        subprocess.run([*MANAGE, "shell", "-v0", "-c", script], env=environment, check=True)
        with serving(environment) as server:
            engineer, manager = (Client(server.url, name) for name in ("engineer", "manager"))
            prints = {
                "in the background": partial(print_in_the_background, manager),
                "through the released route": partial(print_in_the_request, manager),
            }
            issuing_seconds(engineer)
            alone: list[float] = []
            beside: dict[str, list[float]] = {way: [] for way in prints}
            for _ in range(ROUNDS):
                for way, long_print in prints.items():
                    alone.append(issuing_seconds(engineer))
                    beside[way].append(issuing_seconds_beside(long_print, engineer))
                    print(f"Alone {alone[-1]:.2f} s, {way} {beside[way][-1]:.2f} s", flush=True)

    alone_s = statistics.median(alone)
    print(f"Issuing alone: {alone_s:.2f} s")
    ratios = {way: statistics.median(samples) / alone_s for way, samples in beside.items()}
    met = [report(f"... beside a print {way}", ratio, 1.5, "x") for way, ratio in ratios.items()]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
