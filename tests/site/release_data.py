"""Fills an empty home with every kind of record, to be kept as a release's backup:

python manage.py shell -c "from tests.site.release_data import fill; fill()"
python manage.py backup tests/cases/releases/VERSION.zip
"""

from datetime import date

from django.utils import timezone

from pumpcheck.accounts.models import Firm, User, Utility
from pumpcheck.api.models import Token
from pumpcheck.commission.models import PrintJob
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.plan.deciding import decide
from pumpcheck.plan.editing import blank_measure
from pumpcheck.plan.models import State
from pumpcheck.plan.verification.making import Evidence, verify
from pumpcheck.plants.data_sheets import add_data_sheet
from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.register import set_retired
from pumpcheck.portfolio.models import DownloadJob
from pumpcheck.pump_lists.models import ImportJob, ListTitle, StagedReports
from pumpcheck.readings.models import Alert, AlertMail
from pumpcheck.records import drafts
from pumpcheck.records.files import stored_file
from pumpcheck.records.issuing import withdraw
from pumpcheck.site.demo import add_demo
from pumpcheck.site.models import FirstSteps, Worker
from pumpcheck.site.setup import create_first_admin
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tables import versions
from pumpcheck.tables.database import prepare_database
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.photos import add_photo
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.commission.support import full_report
from tests.plan.support import TRIMMED, checked, measure_of, studied
from tests.studies.support import draft_study, finished_study
from tests.support import PASSWORD, draft_audit, draft_sizing, issue, issue_quickly, picture
from tests.tools.network.support import ZONE

CURVE = ((20, 60, 66), (35, 52, 78), (45, 43, 73))


NIGHT = {"from_h": 22, "to_h": 6, "price_per_kwh": 0.18}


def fill():
    prepare_database()
    create_first_admin()
    add_demo()
    for user in User.objects.all():
        user.set_password(PASSWORD)
        user.save()
    admin, engineer = (User.objects.get(username=name) for name in ("admin", "engineer"))
    other = Utility.objects.create(
        name="Stadtwerke <Beispiel> & Co",
        country="FR",
        currency="EUR",
        report_languages=["fr", "it"],
        tariff={"currency": "EUR", "price_per_kwh": 0.25, "windows": [NIGHT]},
    )

    for number, co2 in ((2, 0.2), (3, 0.3)):
        version = versions.copy_version(TableVersion.active(), admin, f"Version {number}")
        table = version.tables.get(key="audit_constants")
        content = table.content | {"co2_kg_kwh": co2}
        versions.save_table(table, content=content, source="Invented", standing="None")
        if number == 2:
            versions.activate(version, seen=versions.fingerprint(*version.tables.all()))

    # Only the issued report still points to the first logo.
    pump = Pump.objects.get(pk=1)
    audit = draft_audit(pump, engineer)
    add_photo(audit, picture())
    for size in (40, 50):
        Firm.current().logo.save("logo.png", picture((size, size), "PNG"))
        issue(audit, engineer)
    stored_file(AUDIT, audit, "de")
    correction = drafts.revise(AUDIT, audit, engineer)
    drafts.copy_as_draft(
        AUDIT, correction, admin, conflicts_with=correction, entries={"flow_l_s": "1,5 or so"}
    )
    draft_sizing(pump.station.utility, engineer)

    station = Station.objects.get(name="Seewasserwerk")
    draft_study("lift-station", station, engineer)
    issue_quickly(finished_study("network", station, engineer), engineer, TOOLS["network"])
    heads = ",".join(map(str, range(13, 40))) + "\n" + ",".join(map(str, range(107, 80, -1)))
    fit = finished_study(
        "network",
        station,
        engineer,
        {"model": ZONE.read_bytes(), "pressures": heads.encode()},
        task="fit",
    )
    issue_quickly(fit, engineer, TOOLS["network"])
    for task in ("schedule", "control"):
        study = finished_study("network", station, engineer, task=task, time_limit_s=5)
        issue_quickly(study, engineer, TOOLS["network"])

    _fill_register_and_plan(other, admin)
    _add_passing_rows(other, admin)


def _fill_register_and_plan(utility, user):
    station = Station.objects.create(utility=utility, name="Pompage du Lac")
    points = [{"flow_l_s": q, "head_m": h, "efficiency_pct": e} for q, h, e in CURVE]
    pump = Pump.objects.create(station=station, name="P1", year_built=1998, curve=points)
    add_data_sheet(pump, picture())
    measure = measure_of(studied(pump, user), "trim")
    decide(measure, State.APPROVED, user)
    decide(measure, State.DONE, user, done_on=date(2025, 3, 15))
    later = checked(pump, user, measured_on="2025-04-01", **TRIMMED)
    verify(measure, Evidence(), str(later.pk), user)

    by_hand = blank_measure(station)
    by_hand.titles, by_hand.saving_kwh_a = {"": "Régler le déshumidificateur"}, 1200
    by_hand.save()

    wrong_pump = Pump.objects.create(station=station, name="P2")
    audit = draft_audit(wrong_pump, user, flow_l_s=31)
    issue(audit, user)
    stored_file(AUDIT, audit, "fr")
    withdraw(AUDIT, audit, user, "Mauvaise pompe")
    set_retired(wrong_pump, retired=True)

    report = issue(full_report(station, user, summary="Tout va bien."), user, COMMISSION)
    for kind in ("pdf", "docx"):
        stored_file(COMMISSION, report, "fr", kind)
    PrintJob.objects.create(
        user=user, record=report, kind="pdf", report_language="fr", state="done"
    )


def _add_passing_rows(utility, user):
    ListTitle.objects.create(utility=utility, title="debit mesure", meaning="flow_l_s")
    job = ImportJob.objects.create(user=user, language="fr", chosen={}, state="interrupted")
    StagedReports.objects.create(job=job, records=[])
    DownloadJob.objects.create(user=user, language="fr", kind="zip", state="cancelled")
    Worker.objects.create(name="server:1", seen_at=timezone.now())
    FirstSteps.objects.create()
    Token.make(utility, "Control system", user)
    AlertMail.objects.create(alert=Alert.objects.first(), user=user)
