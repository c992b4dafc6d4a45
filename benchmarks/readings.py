"""Meter readings of large fleets. Run with `python -m benchmarks.readings`."""

import random
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.audit_command import beside_pandas
from benchmarks.measuring import report
from harness.meters import WEAR, fleet, simulate, write_meter_list
from harness.server import MANAGE, Client, scratch_home, seconds, serving, with_release_data
from pumpcheck.readings.core.rows import Row
from pumpcheck.readings.core.summary import summarise

IMPORT = """
from pathlib import Path
from pumpcheck.pump_lists.meters.importing import import_meter_list
chosen = {{"utility": 1, "measured_on": "2027-01-01"}}
assert import_meter_list(User.objects.get(username="engineer"), Path({path!r}).read_bytes(), chosen)
"""
SIMULATED_PUMPS = 5000


def share_called_worse(kind: str) -> float:
    chance = random.Random(kind)
    pumps = (simulate(chance, WEAR[kind], chance.randint(36, 48)) for _ in range(SIMULATED_PUMPS))
    trends = (
        summarise([Row(day, None, kwh, None, m3, hours) for day, kwh, m3, hours in rows]).trend
        for rows in pumps
    )
    return 100 * sum(trend.status == "worse" for trend in trends) / SIMULATED_PUMPS


def main() -> bool:
    met = [
        report("Healthy pumps called worse", share_called_worse("healthy"), 1, "%"),
        report(
            "Steps of 10 % missed after three readings", 100 - share_called_worse("step"), 10, "%"
        ),
        report("Drifts to 10 % missed after two years", 100 - share_called_worse("drift"), 5, "%"),
        beside_pandas(
            "readings", lambda path: write_meter_list(path, fleet(1500, 48)), 1500, (3, 3)
        ),
    ]
    with scratch_home() as environment:
        with_release_data(environment)
        file = write_meter_list(
            Path(environment["PUMPCHECK_HOME"]).parent / "list.csv", fleet(2000, 120)
        )
        command = [*MANAGE, "shell", "-v0", "-c", IMPORT.format(path=str(file))]
        taken = seconds(lambda: subprocess.run(command, env=environment, check=True))
        print(f"Importing ten years of 2,000 pumps: {taken:.1f} s")
        with serving(environment, "--no-worker") as server:
            page = partial(Client(server.url, "manager").get, "/portfolio/")
            assert b"To the visit list" in page()
            page_s = statistics.median(seconds(page) for _ in range(20))
    return all([*met, report("Their portfolio page, median", 1000 * page_s, 300, "ms")])


if __name__ == "__main__":
    sys.exit(not main())
