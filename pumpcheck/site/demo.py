"""An invented utility to try things on. Its pumps are in fixtures/demo."""

import json
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from pumpcheck.accounts.models import Firm, Role, User, Utility
from pumpcheck.accounts.names import is_taken
from pumpcheck.commission.models import UtilityReport
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.intake.entries import entries_for
from pumpcheck.plan.deciding import decide
from pumpcheck.plan.models import State
from pumpcheck.plants.models import Pump, Station
from pumpcheck.records.issuing import fingerprint, issue_unseen
from pumpcheck.site.demo_catalogue import add_demo_catalogue
from pumpcheck.site.demo_readings import add_demo_readings
from pumpcheck.site.models import FirstSteps
from pumpcheck.site.setup import create_account
from pumpcheck.studies.files import add_file
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Run, Study
from pumpcheck.studies.tasks import calculate_now
from pumpcheck.system.paths import ASSETS
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.form import SHARED_MAIN_LAYOUT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from sizing.models import Sizing
from sizing.tool import SIZING

UTILITY = "Wasserversorgung Musterau"
ACCOUNTS = {
    "engineer": ("Demo Engineer", Role.ENGINEER),
    "manager": ("Demo Manager", Role.MANAGER),
    "operator": ("Demo Operator", Role.OPERATOR),
}


@transaction.atomic
def add_demo() -> dict[str, str]:
    """Return the new accounts' passwords by user name, or nothing if the demo is there already."""
    if Utility.objects.filter(name=UTILITY).exists():
        return {}
    every_language = [code for code, _name in settings.LANGUAGES]
    utility = Utility.objects.create(name=UTILITY, report_languages=every_language)
    FirstSteps.objects.all().delete()
    # Real reports must not get an invented letterhead.
    if not Firm.objects.exists() and Utility.objects.count() == 1:
        Firm.objects.create(pk=1, name="Ingenieurbüro Musterau", address="Werkstrasse 1, Musterau")

    passwords, users = {}, {}
    for username, (name, role) in ACCOUNTS.items():
        free_name = username
        while is_taken(free_name, User.objects.all(), "username"):
            free_name = f"demo-{free_name}"
        users[role], passwords[free_name] = create_account(free_name, name, role)
        users[role].utilities.add(utility)

    for pump in _fixture("pumps"):
        _add_pump(utility, pump, users[Role.ENGINEER])
    add_demo_readings(utility, users[Role.OPERATOR].name)
    add_demo_catalogue(utility, users[Role.ENGINEER])
    for values in _fixture("sizings"):
        entries = entries_for(SIZING.layout(TableVersion.active().load(SIZING.tables_type)), values)
        sizing = Sizing.objects.create(
            utility=utility, changed_by=users[Role.ENGINEER], entries=entries
        )
        issue_unseen(SIZING, sizing, users[Role.ENGINEER])
    for described in _fixture("pump-studies"):
        _add_pump_study(utility, described, users[Role.ENGINEER], users[Role.MANAGER])
    for described in _fixture("studies"):
        _add_study(utility, described, users[Role.ENGINEER])
    _add_full_report(utility, users[Role.ENGINEER])
    return passwords


def _fixture(name: str) -> Any:
    return json.loads((ASSETS / "fixtures" / "demo" / f"{name}.json").read_text("utf-8"))


def _add_pump(utility: Utility, described: dict[str, Any], engineer: User) -> None:
    station, _created = Station.objects.get_or_create(utility=utility, name=described["station"])
    pump = Pump.objects.create(
        station=station, name=described["pump"], nameplate=described["nameplate"]
    )
    for readings in described["audits"]:
        measured_on = timezone.localdate() - timedelta(days=readings["days_ago"])
        values = described["nameplate"] | described["use"] | readings
        audit = start_audit(pump, engineer)
        audit.entries = entries_for(LAYOUT, values | {"measured_on": measured_on})
        audit.save()
        if not readings.get("draft"):
            issue_unseen(AUDIT, audit, engineer)


def _add_pump_study(
    utility: Utility, described: dict[str, Any], engineer: User, manager: User
) -> None:
    pump = Pump.objects.get(
        station__utility=utility, station__name=described["station"], name=described["pump"]
    )
    study = PUMP_STUDY.start(pump.status.audit, engineer)
    study.entries = entries_for(
        SHARED_MAIN_LAYOUT, described["inputs"] | {"runs_with_others": False}
    )
    issue_unseen(PUMP_STUDY, study, engineer)
    for measure in pump.measures.filter(source_key=described.get("approved")):
        decide(measure, State.APPROVED, manager)


def _add_study(utility: Utility, described: dict[str, Any], engineer: User) -> None:
    tool, version = TOOLS[described["kind"]], TableVersion.active()
    station, _created = Station.objects.get_or_create(utility=utility, name=described["station"])
    station.kind = tool.fits[0]
    station.save()
    study, inputs = Study(utility=utility, station=station, kind=tool.kind), described["inputs"]
    if isinstance(inputs.get("pumps"), dict):  # by name, where the form knows them by key
        own = inputs["pumps"].items()
        inputs["pumps"] = {station.pumps.get(name=name).pk: values for name, values in own}
    study.entries = entries_for(tool.layout_for(study, version.load(tool.tables_type)), inputs)
    study.changed_by = engineer
    study.save()
    for role, name in described["files"].items():
        content = (ASSETS / "fixtures" / "demo" / name).read_bytes()
        add_file(study, role, name, content, log_needs=tool.slots[role].log_needs)
    calculate_now(Run.objects.create(study=study, fingerprint=fingerprint(tool, study, version)))
    issue_unseen(tool, study, engineer)


def _add_full_report(utility: Utility, engineer: User) -> None:
    entries = _fixture("full-report")
    for name, text in entries.pop("stations").items():
        entries[f"stations.{utility.stations.get(name=name).pk}.text"] = text
    report = UtilityReport.objects.create(utility=utility, changed_by=engineer, entries=entries)
    issue_unseen(COMMISSION, report, engineer)
