"""Fills an empty home with every kind of record, to be kept as a release's backup:

python manage.py shell -c "from tests.site.release_data import fill; fill()"
python manage.py backup tests/cases/releases/VERSION.zip
"""

from pumpcheck.accounts.models import Firm, User, Utility
from pumpcheck.audits.photos import add_photo
from pumpcheck.audits.tool import AUDIT
from pumpcheck.plants.models import Pump
from pumpcheck.records import drafts
from pumpcheck.site.demo import add_demo
from pumpcheck.site.setup import create_first_admin
from pumpcheck.studies.catalogue import TOOLS
from pumpcheck.tables import versions
from pumpcheck.tables.models import TableVersion
from pumpcheck.tables.setup import prepare_database
from tests.network.support import ZONE
from tests.studies.support import draft_study, finished_study
from tests.support import PASSWORD, draft_audit, draft_sizing, issue, issue_quickly, picture


def fill():
    prepare_database()
    create_first_admin()
    add_demo()
    for user in User.objects.all():
        user.set_password(PASSWORD)
        user.save()
    admin, engineer = (User.objects.get(username=name) for name in ("admin", "engineer"))
    Utility.objects.create(name="Stadtwerke <Beispiel> & Co", currency="EUR")

    for number, co2 in ((2, 0.2), (3, 0.3)):
        version = versions.copy_version(TableVersion.active(), admin, f"Version {number}")
        table = version.tables.get(key="audit_constants")
        content, seen = table.content | {"co2_kg_kwh": co2}, versions.fingerprint(table)
        versions.save_table(table, content=content, source="Invented", standing="None", seen=seen)
        if number == 2:
            versions.activate(version, seen=versions.fingerprint(*version.tables.all()))

    # Only the issued report still points to the first logo.
    pump = Pump.objects.get(pk=1)
    audit = draft_audit(pump, engineer)
    add_photo(audit, picture())
    for size in (40, 50):
        Firm.current().logo.save("logo.png", picture((size, size), "PNG"))
        issue(audit, engineer)
    correction = drafts.revise(AUDIT, audit, engineer)
    drafts.copy_as_draft(
        AUDIT, correction, admin, conflicts_with=correction, entries={"flow_l_s": "1,5 or so"}
    )
    draft_sizing(pump.station.utility, engineer)

    station = Pump.objects.last().station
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
