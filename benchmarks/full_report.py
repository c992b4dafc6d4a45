"""A large utility's full report, over HTTP. Run with `python -m benchmarks.full_report`."""

import csv
import io
import re
import subprocess
import sys
import time
from pathlib import Path

from pypdf import PdfReader

from benchmarks.measuring import report
from benchmarks.portfolio import IMPORT
from harness.coarse_check import issue, write_fleet
from harness.server import MANAGE, Client, scratch_home, serving, with_release_data

STATIONS = 50
PUMPS_IN_A_STATION = 4


def write_stations(file: Path, stations: int) -> Path:
    write_fleet(file, stations * PUMPS_IN_A_STATION)
    rows = list(csv.DictReader(file.read_text("utf-8").splitlines()))
    with file.open("w", encoding="utf-8", newline="") as output:
        writer = csv.DictWriter(output, list(rows[0]))
        writer.writeheader()
        for number, row in enumerate(rows):
            writer.writerow(row | {"station": f"Station {number // PUMPS_IN_A_STATION}"})
    return file


def printed(engineer: Client, address: str) -> tuple[float, int, bytes]:
    """Return the seconds, how many different states of progress were shown, and the file."""
    start, shown = time.perf_counter(), set()
    engineer.get(address)
    job = engineer.last_path
    while bar := re.search(rb"<progress[^>]*>", engineer.get(job)):
        shown.add(bar[0])
        time.sleep(0.2)
    content = engineer.get(address)
    return time.perf_counter() - start, len(shown), content


def measure(stations: int) -> dict[str, float]:
    with scratch_home() as environment:
        with_release_data(environment)
        file = write_stations(Path(environment["PUMPCHECK_HOME"]).parent / "fleet.csv", stations)
        script = IMPORT.format(path=str(file))
        subprocess.run([*MANAGE, "shell", "-v0", "-c", script], env=environment, check=True)
        with serving(environment) as server:
            engineer = Client(server.url, "engineer")
            engineer.post("/reports/new/1/")
            form = engineer.last_path
            taken = {"issuing": issue(engineer, form)}
            for kind in ("pdf", "docx"):
                address = form.replace("edit/", f"report-en.{kind}")
                taken[kind], states, content = printed(engineer, address)
                assert states > 1
                if kind == "pdf":
                    pages = len(PdfReader(io.BytesIO(content)).pages)
    times = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in taken.items())
    print(f"{stations} stations, {pages} pages: {times}", flush=True)
    return taken


def main() -> bool:
    few, many = measure(STATIONS), measure(10 * STATIONS)
    met = [
        report(f"Ten times the stations: {name}", many[name] / few[name], 12, "x") for name in few
    ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
