"""The reservoir study through its command, and its rules on a separate simulator.

Run with `python -m benchmarks.reservoir`. The search was not tuned on these stations.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import Run, measured_run, report
from harness.reservoir import Json, invented_station, simulate
from harness.server import scratch_home

SEEDS = range(1000, 1030)


def main() -> bool:
    with scratch_home() as environment, tempfile.TemporaryDirectory() as folder:

        def study(given: Json) -> Run:
            (file := Path(folder) / "station.json").write_text(json.dumps(given))
            return measured_run(["reservoir", str(file), "--json"], environment)

        study(invented_station(0))  # the first run sets up the data folder and compiles
        stations = [invented_station(seed, 3, priced=True) for seed in SEEDS]
        runs = list(map(study, stations))
        of_six = [study(invented_station(seed, 6, priced=True)).seconds for seed in SEEDS[:8]]

    above: dict[bool, list[float]] = {False: [], True: []}
    claims, breaches = [], 0
    for given, run in zip(stations, runs, strict=True):
        answer = json.loads(run.output)
        year = simulate(given, answer["rule"], answer["volume_m3_a"], days=14)
        peak = simulate(given, answer["rule"], answer["volume_m3_a"], days=7, peak_from_day=3)
        above["solar_kwp" in given["tariff"]].append(year.cost / answer["lowest_cost_a"])
        claims.append(abs(year.cost / answer["cost_a"] - 1))
        breaches += any(
            each.least_m3 < given["reserve_m3"]
            or each.most_m3 > given["reservoir_m3"]
            or each.most_starts > 12
            for each in (year, peak)
        )
    seconds = [run.seconds for run in runs]
    met = [
        report("Three pumps with their measures, median", statistics.median(seconds), 5, "s"),
        report("... the slowest", max(seconds), 5, "s"),
        report("Six pumps, the slowest", max(of_six), 30, "s"),
        report("The simulated bill against the claim, at worst", 100 * max(claims), 1.5, "%"),
        report("Rules that break a limit", breaches, 0, ""),
    ]
    for has_roof, ratios in above.items():
        kind = f"{len(ratios)} stations {'with' if has_roof else 'without'} a solar roof"
        met.append(
            report(f"Over the lowest bill, {kind}: median", statistics.median(ratios), 1.03, "")
        )
        met.append(
            report(
                f"... the worst ({sum(each > 1.03 for each in ratios)} miss)", max(ratios), 1.03, ""
            )
        )
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
