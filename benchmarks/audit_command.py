"""`pumpcheck audit` beside pandas on one list. Run with `python -m benchmarks.audit_command`."""

import csv
import json
import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from benchmarks.measuring import report
from harness.coarse_check import write_fleet
from harness.server import MANAGE, scratch_home

PUMPS = 10_000
ROUNDS = 5
# On the clock, and on the processor.
MOST_TIMES_PANDAS = (4, 6)
PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1]).to_json(sys.stdout, orient='records')"
READINGS = ("flow_l_s", "head_m", "current_l1_a", "current_l2_a", "current_l3_a")


def write_list(path: Path, pumps: int = PUMPS) -> None:
    """Scatter the readings, so that no reader gains from the ten cases repeating."""
    rows = list(csv.DictReader(write_fleet(path, pumps).read_text("utf-8").splitlines()))
    chance = random.Random(1)
    for row in rows:
        for name in filter(row.get, READINGS):
            row[name] = f"{float(row[name]) * chance.uniform(0.9, 1.1):.2f}"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def timed(command: Sequence[str], environment: Mapping[str, str], out: Path) -> tuple[float, float]:
    """Return the seconds on the clock and on the processor."""
    with out.open("w") as output:
        before, start = os.times(), time.perf_counter()
        subprocess.run(command, env=environment, stdout=output, check=True)
        taken, after = time.perf_counter() - start, os.times()
    user = after.children_user - before.children_user
    return taken, user + after.children_system - before.children_system


def beside_pandas(
    name: str, write: Callable[[Path], object], pumps: int, most_times: Sequence[float]
) -> bool:
    """Time a command on the list that `write` makes."""
    with scratch_home() as environment:
        # As the product sets it for itself. Idle threads would count as pandas' processor time.
        environment["OPENBLAS_NUM_THREADS"] = "1"
        folder = Path(environment["PUMPCHECK_HOME"]).parent
        # Installing compiles a package, so neither side is to do that anew in each run.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        environment["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        write(file := folder / "pumps.csv")
        commands = {
            "pumpcheck": [*MANAGE, name, str(file), "--json"],
            "pandas": [sys.executable, "-c", PANDAS, str(file)],
        }
        # The first round sets up the database and fills the caches, and does not count.
        rounds = [
            {side: timed(command, environment, folder / side) for side, command in commands.items()}
            for _ in range(1 + ROUNDS)
        ][1:]
        assert len(json.loads((folder / "pumpcheck").read_text())) == pumps

    met = []
    for index, clock in enumerate(("wall time", "processor time")):
        ours, theirs = (statistics.median(run[side][index] for run in rounds) for side in commands)
        print(f"Median {clock}: pumpcheck {ours:.2f} s, pandas {theirs:.2f} s")
        title = f"{pumps:,} pumps, {clock} over that of pandas"
        met.append(report(title, round(ours / theirs, 2), most_times[index], "x"))
    return all(met)


if __name__ == "__main__":
    sys.exit(not beside_pandas("audit", write_list, PUMPS, MOST_TIMES_PANDAS))
