"""Schedules and a dispatch. Run with `python -m benchmarks.network [NAME …]`; it takes 10 minutes.

The networks belong to others, so they are read from ../shared/cases/network.
"""

import json
import sys
from pathlib import Path

from benchmarks.measuring import measured_run, report
from harness.server import ROOT, scratch_home

NETWORKS = ROOT.parent / "shared/cases/network"
ANYTOWN = "Anytown_modified.inp --check-step 0"
ANYTOWN += " --min-pressure 55=42 --min-pressure 90=51 --min-pressure 170=30"
TARIFF = "hour,price\n5,0.15\n21,0.10\n"
# With no published cost, the cost per m³ must beat the file's own controls.
SCHEDULES = {
    "anytown-1": (f"{ANYTOWN} --max-starts 1", 390_025),
    "anytown-2": (f"{ANYTOWN} --max-starts 2", 360_683),
    "anytown-3": (f"{ANYTOWN} --max-starts 3", 357_555),
    "van-zyl": ("van_zyl.inp --max-starts 3 --check-step 0", 323.1),
    "van-zyl-checked": ("van_zyl.inp --max-starts 3", 325),
    "richmond": ("Richmond_skeleton.inp --max-starts 4", 12_118),
    "net3": ("Net3.inp", None),
    "c-town": ("C-Town.inp", None),
}


def schedule(name: str, environment: dict[str, str]) -> bool:
    command, target = SCHEDULES[name]
    file, *options = command.split()
    if not (NETWORKS / file).exists():
        print(f"{name}: skipped, since {file} is not in {NETWORKS}")
        return True
    if target is None:
        tariff = Path(environment["PUMPCHECK_HOME"]).with_name("tariff.csv")
        tariff.write_text(TARIFF)
        options += ["--tariff", str(tariff)]
    arguments = [
        "network",
        "schedule",
        str(NETWORKS / file),
        *options,
        "--time-limit",
        "45",
        "--json",
    ]
    if "--check-step" not in options:
        usual = json.loads(measured_run(arguments, environment).output)
        print(f"{name}, defaults: cost {usual['cost_per_day']}, saving {usual['saving_share']}")
        arguments += ["--reserve", "0", "--min-pressure", "0"]
    run = measured_run(arguments, environment)
    found = json.loads(run.output)
    if not found["feasible"]:
        print(f"{name}: nothing feasible  MISSED")
        return False
    title = f"{name}, {run.seconds:.0f} s, {run.megabytes:.0f} MB: cost {found['cost_per_day']:.6g}"
    if target:
        return report(title, found["cost_per_day"], target, "")
    return report(f"{title}, per m³", found["cost_per_m3"], found["baseline_cost_per_m3"], "")


def dispatch(environment: dict[str, str]) -> bool:
    zone, met = str(ROOT / "tests/cases/network/zone.json"), []
    measured_run(["network", "solve", zone], environment)  # sets up the data folder
    for demand in ("205.8", "935.6", "1437.7", "1900"):
        run = measured_run(
            ["network", "dispatch", zone, "--total-demand", demand, "--json"], environment
        )
        met.append(report(f"A dispatch at {demand} m³/h, the whole command", run.seconds, 1, "s"))
    return all(met)


def main() -> bool:
    with scratch_home() as environment:
        met = [
            dispatch(environment) if name == "dispatch" else schedule(name, environment)
            for name in sys.argv[1:] or ("dispatch", *SCHEDULES)
        ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
