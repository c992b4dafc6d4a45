"""Scenarios for a month, a year and a tunnel. Run with `python -m benchmarks.lift_station`."""

import json
import os
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import django
import msgspec
import numpy as np

from benchmarks.measuring import Run, last_release, measured_run, report
from harness.server import MANAGE, ROOT, scratch_home
from harness.tunnel import STATION, tunnel_log
from pumpcheck.core.constants import AuditConstants
from pumpcheck.tables.definitions import DEFINITIONS
from pumpcheck.tools.lift_station.core.study import study_station

CASES = ROOT / "tests/cases/lift-station"
DAY_L_S = np.loadtxt(CASES / "pw61-synthetic-day.csv", delimiter=",", skiprows=1, usecols=1)


def write_log(path: Path, days: int) -> Path:
    """Repeat the synthetic day, each time at another strength."""
    inflows = np.outer(np.random.default_rng(1).uniform(0.6, 1.05, days), DAY_L_S).ravel()
    times = np.datetime64("2025-01-01T00:00") + np.arange(len(inflows))
    rows = (f"{time},{inflow:.1f}" for time, inflow in zip(times, inflows, strict=True))
    path.write_text("\n".join(["time,inflow_l_s", *rows]))
    return path


def station(
    log: Path, environment: Mapping[str, str], command: Sequence[str] = MANAGE
) -> tuple[Run, dict[str, float]]:
    """Run all scenarios, and return the energy of each."""
    arguments = ["station", str(CASES / "pw61.json"), str(log), "--json"]
    run = measured_run(arguments, environment, command)
    scenarios = json.loads(run.output)["scenarios"]
    return run, {key: found["energy_kwh"] for key, found in scenarios.items() if found}


def month_and_year() -> list[bool]:
    with scratch_home() as now, scratch_home() as then, last_release() as released:
        folder = Path(now["PUMPCHECK_HOME"]).parent
        day, month, year = (write_log(folder / f"{days}.csv", days) for days in (1, 30, 365))
        # These set up the data folders, and numba's cache.
        print(f"A first run, of a day: {station(day, now)[0].seconds:.1f} s")
        station(day, then, released)
        old, old_kwh = station(month, then, released)
        new, new_kwh = min((station(month, now) for _ in range(3)), key=lambda run: run[0].seconds)
        long = station(year, now)[0]
        short = station(day, now)[0]
    print(
        f"A day: {short.seconds:.1f} s. A month: {new.seconds:.1f} s, {old.seconds:.1f} s in 1.1.0"
    )
    apart = max(abs(new_kwh[key] / kwh - 1) for key, kwh in old_kwh.items())
    return [
        report("A month of minutes, against 1.1.0", new.seconds / old.seconds, 1 / 5, "x"),
        report("... largest difference of an energy", 100 * apart, 1, "%"),
        report("A year, against the month", long.seconds / new.seconds, 12, "x"),
        report("... peak memory", long.megabytes, 1024, "MB"),
    ]


def tunnel() -> list[bool]:
    log, logged_starts = tunnel_log(16)
    constants = msgspec.convert(DEFINITIONS["audit_constants"].default_content(), AuditConstants)
    start = time.perf_counter()
    result = study_station(STATION, log, constants=constants).result
    took_s, rule = time.perf_counter() - start, result.scenarios["rule"]
    assert rule is not None
    failed = sum(bool(trial.broken_limits) for trial in result.rule_trials) + (not rule.feasible)
    return [
        report("A tunnel of 8 pumps, 16 days, all scenarios", took_s, 30, "s"),
        report("... starts of the rule, against the log's", rule.starts or 0, logged_starts, ""),
        report("... tests that the rule fails", failed, 0, ""),
    ]


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pumpcheck.settings")
    django.setup()
    sys.exit(not all([*month_and_year(), *tunnel()]))
