"""Issuing and importing, beside release 1.1.0. Run with `python -m benchmarks.last_release`."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.audit_command import write_list
from benchmarks.measuring import installed, last_release_installed, report
from harness.coarse_check import (
    confirm_and_wait,
    issue_and_download,
    preview,
    start_audit,
    type_flow,
)
from harness.server import Client, Server, seconds

ROWS = 20_000
ISSUES = 9


def measure(server: Server, file: Path) -> tuple[float, float]:
    """Return the seconds of issuing a report, and from a list's upload to the end of its import."""
    client, issuing = Client(server.url, "engineer"), []
    for keystroke in range(ISSUES):
        type_flow(client, form := start_audit(client), keystroke)
        issuing.append(issue_and_download(client, form))

    def import_all() -> None:
        page = confirm_and_wait(client, preview(client, file))
        assert f"New report: {ROWS}<" in page.replace("’", ""), "not all rows were imported"

    return statistics.median(issuing), seconds(import_all)


def main() -> bool:
    taken = {}
    with tempfile.TemporaryDirectory() as folder:
        write_list(file := Path(folder, "fleet.csv"), ROWS)
        for name, start in (("Now", installed), ("1.1.0", last_release_installed)):
            with start() as server:
                taken[name] = measure(server, file)
            print("{}: issuing {:.3f} s, importing {:.1f} s".format(name, *taken[name]), flush=True)
    issuing, importing = (now / then for now, then in zip(*taken.values(), strict=True))
    met = [
        report("Issuing, against 1.1.0", issuing, 1 / 5, "x"),
        report(f"Importing {ROWS:,} rows, against 1.1.0", importing, 1 / 3, "x"),
    ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
