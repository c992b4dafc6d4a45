"""Scenarios for a day, a tunnel and a year. Run with `python -m benchmarks.lift_station`."""

import json
import sys
import time
from functools import partial
from pathlib import Path

import msgspec
import numpy as np

from benchmarks.measuring import measured_run, report
from harness.server import ROOT, scratch_home, seconds
from harness.tunnel import STATION, tunnel_log
from pumpcheck.core.series import Log, Readings
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.result import SCENARIOS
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


def tunnel() -> list[bool]:
    log, logged_starts = tunnel_log(16)
    start = time.perf_counter()
    result = study_station(STATION, log, co2_kg_kwh=0).result
    took_s, rule = time.perf_counter() - start, result.scenarios["rule"]
    assert rule is not None
    failed = sum(bool(trial.broken_limits) for trial in result.rule_trials) + (not rule.feasible)
    return [
        report("A tunnel of 8 pumps, 16 days, all scenarios", took_s, 30, "s"),
        report("... starts of the rule, against the log's", rule.starts or 0, logged_starts, ""),
        report("... tests that the rule fails", failed, 0, ""),
    ]


def main() -> bool:
    station = msgspec.json.decode((CASES / "pw61.json").read_bytes(), type=StationInput)
    day = Log(
        {("inflow", 0): Readings(np.arange(1440.0) * 60, DAY_L_S)},
        Readings(np.zeros(1), np.zeros(1)),
    )
    met = [
        report(
            f"A day, {key}",
            seconds(partial(study_station, station, day, co2_kg_kwh=0, wanted=[key])),
            1,
            "s",
        )
        for key in SCENARIOS[1:]
    ]
    met += tunnel()
    with scratch_home() as environment:
        runs = {}
        for key, days in (("flexible", 91), *((key, 365) for key in sys.argv[1:] or SCENARIOS[1:])):
            log = write_log(Path(environment["PUMPCHECK_HOME"]).parent / "log.csv", days)
            command = ["station", str(CASES / "pw61.json"), str(log), "--scenario", key, "--json"]
            runs[key, days] = run = measured_run(command, environment)
            is_feasible = json.loads(run.output)["scenarios"][key]["feasible"]
            met.append(
                report(f"{days} days, {key}, feasible: {is_feasible}", run.seconds, 600, "s")
            )
            met.append(report("... peak memory", run.megabytes, 1024, "MB"))
    if year := runs.get(("flexible", 365)):
        met.append(
            report(
                "Time for 4 times the days", year.seconds / runs["flexible", 91].seconds, 4.6, "x"
            )
        )
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
