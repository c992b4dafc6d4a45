import csv
from datetime import datetime, timedelta

import numpy as np

from pumpcheck.intake.entries import entries_for
from pumpcheck.records.issuing import fingerprint
from pumpcheck.studies.files import add_file
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Run, Study
from pumpcheck.studies.tasks import calculate_now
from pumpcheck.studies.tool import StudyTables
from pumpcheck.tables.models import TableVersion
from tests.support import CASES, ROOT, case, default_tables, issued_audit

CONSTANTS = default_tables(StudyTables).audit_constants
TOWN = ROOT / "fixtures/demo/musterau.inp"

DAY_PRICES = b"hour,price_per_kwh\n0,0.15\n7,0.25\n21,0.15\n"

PW61_POINTS = [
    {
        "flow_l_s": q,
        "head_m": 0.00022 * q**2 - 0.21 * q + 32.06,
        "power_kw": -0.00056 * q**2 + 0.14 * q + 9.64,
    }
    for q in (30, 70, 120)
]
PW61_PUMP = {"count": 3, "rated_speed_rpm": 1465, "min_speed_rpm": 700, "curve": PW61_POINTS}
MAIN_POINTS = [
    {
        "flow_l_s": q,
        "head_m": -0.0006 * q**2 - 0.07 * q + 34,
        "power_kw": -0.0004 * q**2 + 0.17 * q + 15,
    }
    for q in (25, 75, 130)
]
MAIN_PUMP = {"rated_speed_rpm": 1470, "min_speed_rpm": 735, "curve": MAIN_POINTS}
INPUTS = {
    "reservoir": {
        "static_head_m": 35,
        "reservoir_m3": 1500,
        "reserve_m3": 300,
        "price_per_kwh": 0.2,
    },
    "lift-station": case("lift-station", "pw61", pumps=[PW61_PUMP]),
    "network": {"task": "solve"},
    "rising-main": case("rising-main", "best-frequency", pump=MAIN_PUMP, days=3),
}


def inflow_log(inflows, minutes=1):
    start = datetime(2025, 1, 6)
    rows = (f"{start + timedelta(minutes=n * minutes)},{q:.2f}" for n, q in enumerate(inflows))
    return "\n".join(["time,inflow_l_s", *rows]).encode()


def files_for(kind):
    log = inflow_log([20] * 40)
    return {
        "reservoir": {"prices": DAY_PRICES},
        "lift-station": {"log": log},
        "rising-main": {"flow": log.replace(b"inflow", b"flow")},
        "network": {"model": TOWN.read_bytes()},
    }[kind]


def draft_study(kind, station, user, files=None, **changes):
    tool = TOOLS[kind]
    if kind == "reservoir" and not station.pumps.filter(status__isnull=False).exists():
        issued_audit(station.pumps.first() or station.pumps.create(name="P1"), user)
    layout = tool.layout(TableVersion.active().load(tool.tables_type))
    entries = entries_for(layout, INPUTS[kind] | changes)
    study = Study.objects.create(
        station=station, utility=station.utility, kind=kind, changed_by=user, entries=entries
    )
    for role, content in (files_for(kind) if files is None else files).items():
        add_file(study, role, f"{role}.csv", content, log_needs=tool.slots[role].log_needs)
    return study


def finished_study(kind, station, user, files=None, **changes):
    study = draft_study(kind, station, user, files, **changes)
    stamp = fingerprint(TOOLS[kind], study, TableVersion.active())
    calculate_now(Run.objects.create(study=study, fingerprint=stamp))
    return Study.objects.get(pk=study.pk)


def erosion_test(speeds=range(0, 400, 30)):
    readings = [
        {"speed_rpm": n, "turbidity": float(0.85 + 0.412 / (1 + 7839.55 * np.exp(-0.047 * n)))}
        for n in speeds
    ]
    return {"shear_factor": 8e-6, "shear_exponent": 1.9608, "readings": readings}


def settling_test():
    readings = [
        {"minutes": t, "settled_mass_g": 8 / (1 + (12 / t) ** 0.8)}
        for t in (1, 2, 5, 10, 20, 45, 90, 240)
    ]
    return {"column_height_m": 0.7, "total_mass_g": 10, "readings": readings}


FOLDER = CASES / "lift-station"
DAY = (FOLDER / "pw61-synthetic-day.csv").read_bytes()
ARA = (FOLDER / "ara-log.csv").read_bytes()
NO_RULE_LIMITS = dict.fromkeys(
    ("rule_hysteresis_m", "rule_stage_gap_m", "rule_ramp_m", "rule_headroom_m", "rule_delay_s"), 0
)


def inflows_of(log, repeats=1):
    rows = csv.DictReader(log.decode().splitlines())
    return [float(row["inflow_l_s"]) for row in rows for _ in range(repeats)]
