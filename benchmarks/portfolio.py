"""Large fleets, on the command line and on the page. Run with `python -m benchmarks.portfolio`."""

import re
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.measuring import measured_run, report
from harness.coarse_check import write_fleet
from harness.server import MANAGE, Client, scratch_home, seconds, serving, with_release_data

PUMPS = 10_000
IMPORT = """
from datetime import date
from pathlib import Path
from pumpcheck.pump_lists import importing, reading
utility = Utility.objects.get(pk=1)
upload = reading.read_upload(Path({path!r}).read_bytes(), [utility], utility, date.today())
importing.carry_out(upload.rows, User.objects.get(username="engineer"))
"""


def main() -> bool:
    with scratch_home() as environment:
        home = Path(environment["PUMPCHECK_HOME"]).parent
        with_release_data(environment)
        runs = {}
        for pumps in (PUMPS // 2, PUMPS, 2 * PUMPS):
            file = write_fleet(home / f"{pumps}.csv", pumps)
            runs[pumps] = measured_run(["audit", str(file), "--json"], environment)
            print(f"{pumps} pumps: {runs[pumps].seconds:.1f} s, {runs[pumps].megabytes:.0f} MB")

        script = IMPORT.format(path=str(home / f"{PUMPS}.csv"))
        command = [*MANAGE, "shell", "-v0", "-c", script]
        taken = seconds(lambda: subprocess.run(command, env=environment, check=True))
        print(f"Importing {PUMPS} audits: {taken:.1f} s")
        with serving(environment, "--no-worker") as server:
            page = partial(Client(server.url, "manager").get, "/portfolio/")
            assert re.search(r"\d’\d\d\d of \S+ checked pumps waste energy", page().decode())
            page_s = statistics.median(seconds(page) for _ in range(20))

    return all(
        [
            report("10,000 pumps through `audit --json`", runs[PUMPS].seconds, 15, "s"),
            report("... their peak memory", runs[PUMPS].megabytes, 500, "MB"),
            report(
                "... time for twice as many",
                runs[2 * PUMPS].seconds / runs[PUMPS].seconds,
                2.2,
                "x",
            ),
            report("Portfolio page at 10,000 audits, median", 1000 * page_s, 300, "ms"),
        ]
    )


if __name__ == "__main__":
    sys.exit(not main())
