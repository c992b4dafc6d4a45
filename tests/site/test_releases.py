"""What a release has stored opens, whole, in this one. Never change a zip in cases/releases."""

import re
import zipfile
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from harness.server import RELEASES
from pumpcheck import __version__
from pumpcheck.accounts.models import User
from pumpcheck.commission.models import UtilityReport
from pumpcheck.plan.models import Measure
from pumpcheck.plants.models import Pump
from pumpcheck.records.models import IN_FORCE
from pumpcheck.site.backup import rows
from pumpcheck.site.backup.restoring import restore_backup
from pumpcheck.studies.models import Study
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.pump_study.models import PumpStudy
from sizing.models import Sizing
from tests.site.backups import holds, pdfs_in, tables_in
from tests.support import body, pdf_pages, plain

RECORDS = (Audit, Sizing, Study, PumpStudy, UtilityReport)
# As each release printed it for its demo.
LIFT_STATION_SAVINGS = {"1.0.0": "3’600", "1.1.0": "3’470", "1.2.0": "3’470"}
SCENARIOS = {
    "1.0.0": ("logged · ", "two_point · ", "flexible · ", "rule · "),
    "1.1.0": ("As logged", "On and off", "Optimum", ">PLC rule"),
    "1.2.0": ("As logged", "On and off", "Optimum", ">PLC rule"),
}


@pytest.fixture(params=sorted(RELEASES.glob("*.zip")), ids=lambda path: path.stem)
def release(request, transactional_db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    restore_backup(request.param)
    with zipfile.ZipFile(request.param) as archive:
        yield archive


def test_this_release_has_its_data_set():
    assert (RELEASES / f"{__version__}.zip").exists()


@pytest.mark.slow
def test_every_row_and_file_is_found_after_migrating(release, tmp_path):
    rows.write_snapshot(tmp_path / "now.sqlite3")
    then, now = (
        tables_in(release.extract("pumpcheck.sqlite3", tmp_path)),
        tables_in(tmp_path / "now.sqlite3"),
    )
    for table, stored in then.items():
        assert stored, f"the data set has nothing in {table}"
        assert all(any(holds(other, row) for other in now[table]) for row in stored), table
    files = {
        name.removeprefix("files/") for name in release.namelist() if name.startswith("files/")
    }
    assert rows.files_in("default") == files
    assert all(default_storage.open(name).read() == release.read(f"files/{name}") for name in files)


@pytest.mark.slow
def test_every_record_opens(release, as_user):
    client = as_user(User.objects.get(username="admin"))
    for model in RECORDS:
        for record in model.objects.all():
            assert client.get(record.url("show"), follow=True).status_code == 200
    for row in (*Pump.objects.all(), *Measure.objects.all()):
        assert client.get(row.get_absolute_url()).status_code == 200

    assert (
        'value="1,5 or so"'
        in client.get(Audit.objects.exclude(conflicts_with=None).get().url("edit")).text
    )
    lift = Study.objects.get(kind="lift-station", issued_at__isnull=False)
    page = plain(client.get(lift.url("show")).text)
    places = [page.index(name) for name in SCENARIOS[Path(release.filename).stem]]
    assert places == sorted(places)
    printed = pdf_pages(body(client.get(reverse("lift-station:pdf", args=[lift.pk, "en"]))))
    assert LIFT_STATION_SAVINGS[Path(release.filename).stem] in printed[0]


def test_each_stored_file_is_served_byte_for_byte(release, as_user, tmp_path):
    client = as_user(User.objects.get(username="admin"))
    records = {record.pk.hex: record for model in RECORDS for record in model.objects.all()}
    stored = pdfs_in(tables_in(release.extract("pumpcheck.sqlite3", tmp_path)))
    assert {f"files/{name}" for name in stored.values()} == {
        name for name in release.namelist() if re.fullmatch(r"files/reports/.*\.pdf", name)
    }
    for (key, language), name in stored.items():
        served = client.get(f"{records[key].url('show')}report-{language}.pdf")
        original = release.read(f"files/{name}")
        if records[key].stored.filter(IN_FORCE).exists():
            assert body(served) == original
        else:  # under its stamp
            pages = zip(pdf_pages(original), pdf_pages(body(served)), strict=True)
            assert all(
                stamped.startswith(page.strip()) and stamped != page for page, stamped in pages
            )
