from functools import cache

import msgspec

from pumpcheck.intake.entries import entries_for
from pumpcheck.intake.values import build
from pumpcheck.plants.models import Pump
from pumpcheck.records.issuing import fingerprint
from pumpcheck.studies.models import Run, Study
from pumpcheck.studies.tasks import calculate_now
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.pump_study.core.inputs import PumpStudyTables
from pumpcheck.tools.reservoir.core.inputs import ReservoirInput
from pumpcheck.tools.reservoir.core.study import study_reservoir
from pumpcheck.tools.reservoir.tool import RESERVOIR
from tests.support import case, default_tables, issue_quickly

TABLES = default_tables(PumpStudyTables)
NIGHT = case("reservoir", "night")
ENTRIES = {
    "static_head_m": "58",
    "reservoir_m3": "1600",
    "reserve_m3": "400",
    "price_as": "tariff",
    "price_per_kwh": "0.27",
    "tariff.cheap_share_pct": "50",
    "tariff.windows.0.from_h": "22",
    "tariff.windows.0.to_h": "6",
    "tariff.windows.0.price_per_kwh": "0.17",
}


def studied(given):
    """As the command prints it."""
    return msgspec.to_builtins(study_reservoir(build(ReservoirInput, given), TABLES))


@cache
def answer_to(name):
    return studied(case("reservoir", name))


def night(**changes):
    """A pump's name stands for changes to that pump."""
    pumps = [pump | changes.pop(pump["name"], {}) for pump in NIGHT["pumps"]]
    return case("reservoir", "night", **{"pumps": pumps} | changes)


def check(pump, user, **changes):
    values = next(each["audit"] for each in NIGHT["pumps"] if each["name"] == pump.name)
    audit = start_audit(pump, user)
    stated = {"measured_on": "2025-03-01", "price_per_kwh": 0.22}
    audit.entries = entries_for(LAYOUT, values | stated | changes)
    return issue_quickly(audit, user)


def three_checked_pumps(station, user):
    pumps = [Pump.objects.get_or_create(station=station, name=f"P{n}")[0] for n in (1, 2, 3)]
    for pump in pumps:
        check(pump, user)
    return list(station.pumps.all())


def draft(station, user, entries=ENTRIES):
    study = RESERVOIR.new_study(station, user)
    study.entries = dict(entries)
    study.save()
    return study


def issued(station, user, entries=ENTRIES):
    study = draft(station, user, entries)
    stamp = fingerprint(RESERVOIR, study, TableVersion.active())
    calculate_now(Run.objects.create(study=study, fingerprint=stamp))
    return issue_quickly(Study.objects.get(pk=study.pk), user, RESERVOIR)
