"""Switching levels, judged by EPANET alone. Run with `python -m benchmarks.control [NAME …]`.

The networks belong to others, so they are read from ../shared/cases/network.
"""

import json
import sys
from pathlib import Path

from benchmarks.measuring import measured_run, report
from harness.plain_epanet import Tariff, long_run
from harness.server import ROOT, scratch_home

NETWORKS = ROOT.parent / "shared/cases/network"
TARIFF: Tariff = [(0, 0.10), (6, 0.15), (22, 0.10)]
RESERVE, EMPTY, TOLERANCE = 0.25, 0.005, 0.005
# The file, its tariff, and the most that it may cost as a share of today.
CASES: dict[str, tuple[str, Tariff, float]] = {
    "village": ("small/village.inp", TARIFF, 0.81),
    "richmond": ("Richmond_skeleton.inp", [], 0.86),
    "net3": ("Net3.inp", TARIFF, 1),
    "c-town": ("C-Town.inp", TARIFF, 1),
    "ky10": ("ky10.inp", TARIFF, 1),
    "net6": ("Net6.inp", TARIFF, 1),
}


def control(name: str, environment: dict[str, str], *, is_default: bool) -> bool:
    """The targets are for no limit on pressure. With the default one, today is the target."""
    file, tariff, target = CASES[name]
    target = 1 if is_default else target
    if not (NETWORKS / file).exists():
        print(f"{name}: skipped, since {file} is not in {NETWORKS}")
        return True
    folder = Path(environment["PUMPCHECK_HOME"]).parent
    arguments = [
        "network",
        "control",
        str(NETWORKS / file),
        "--time-limit",
        "45",
        "--json",
        "--out",
        str(folder / "out.inp"),
    ]
    arguments += [] if is_default else ["--min-pressure", "0"]
    if tariff:
        (folder / "tariff.csv").write_text(
            "hour,price\n" + "".join(f"{hour},{price}\n" for hour, price in tariff)
        )
        arguments += ["--tariff", str(folder / "tariff.csv")]
    run = measured_run(arguments, environment)
    claim = json.loads(run.output)

    today, proposed = (long_run(path, tariff) for path in (NETWORKS / file, folder / "out.inp"))
    today_more, proposed_more = (
        long_run(path, tariff, 1.1) for path in (NETWORKS / file, folder / "out.inp")
    )
    share = proposed.cost_per_day / today.cost_per_day
    below = [
        tank
        for tank, lowest in proposed.lowest_shares.items()
        if lowest
        < (
            RESERVE
            if today.lowest_shares[tank] >= RESERVE
            else today.lowest_shares[tank] - TOLERANCE
        )
    ]
    emptied = [
        tank
        for tank, lowest in proposed_more.lowest_shares.items()
        if lowest <= EMPTY < today_more.lowest_shares[tank]
    ]
    costs = f"{today.cost_per_day:.6g} → {proposed.cost_per_day:.6g}"
    name += ", defaults" if is_default else ", any pressure"
    print(f"{name}: {run.seconds:.0f} s, {claim['trials']} trials, {costs}")
    return all(
        [
            report("... cost over today's", round(share, 4), target, "x"),
            report(
                "... points between claim and run",
                round(100 * abs(share - claim["cost_per_day"] / claim["baseline_cost_per_day"]), 2),
                2,
                "",
            ),
            report("... tanks below their reserve", len(below), 0, ""),
            report("... tanks newly empty at 10 % more demand", len(emptied), 0, ""),
        ]
    )


def main() -> bool:
    with scratch_home() as environment:
        met = [
            control(name, environment, is_default=is_default)
            for name in sys.argv[1:] or CASES
            for is_default in (False, True)
        ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
