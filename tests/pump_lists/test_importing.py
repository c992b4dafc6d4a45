"""Writing an imported list: what each row does, and all of them or none."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from threading import Barrier

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from pumpcheck.accounts.models import usual_report_languages
from pumpcheck.jobs.life_cycle import execute, revive_jobs
from pumpcheck.plants.models import Pump, Station
from pumpcheck.pump_lists import importing, jobs, reading, views
from pumpcheck.pump_lists.changes import Changes
from pumpcheck.pump_lists.models import ImportJob, StagedReports
from pumpcheck.pump_lists.preview import left_out_notes
from pumpcheck.pump_lists.reading import read_upload
from pumpcheck.records import issuing
from pumpcheck.records.drafts import revise
from pumpcheck.records.models import SealedReport
from pumpcheck.records.sealing import issued_report
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests import fleet
from tests.support import issued_audit

DAY = "2025-06-01"


@pytest.fixture
def rows_of(utility):
    def read(count=1, **changes):
        """The first rows of the fleet. Its very first is the pump of the fixtures."""
        header, *cases = fleet.rows()
        rows = [
            dict(zip(header, case, strict=True)) | {"measured_on": DAY} | changes
            for case in cases[:count]
        ]
        content = fleet.as_csv([list(rows[0]), *(row.values() for row in rows)])
        upload = read_upload(content, [utility], utility, date(2025, 7, 1))
        assert not upload.errors
        return upload.rows

    return read


@pytest.fixture
def actions(engineer):
    return lambda rows: [step.action for step in importing.carry_out(rows, engineer)]


def withdraw(audits):
    audit = audits.get()
    issuing.withdraw(AUDIT, audit, audit.issued_by, "Wrong pump")


def stored():
    return tuple(model.objects.count() for model in (Station, Pump, Audit, PumpStatus))


def assert_each_sealed_report_has_its_audit():
    expected = [
        pk for pk in Audit.objects.values_list("pk", flat=True) for _ in usual_report_languages()
    ]
    assert sorted(SealedReport.objects.values_list("record", flat=True)) == sorted(expected)


def test_the_plate_and_the_status_follow_only_the_newest_measurement(actions, rows_of):
    actions(rows_of(model="June") + rows_of(model="May", measured_on="2025-05-01"))
    actions(rows_of(model="April", measured_on="2025-04-01"))
    assert Pump.objects.get().nameplate["model"] == "June"
    assert PumpStatus.objects.get().measured_on == date(2025, 6, 1)
    changed_at = Pump.objects.get().changed_at
    actions(rows_of(model="July", measured_on="2025-07-01"))
    assert Pump.objects.get().nameplate["model"] == "July"
    assert Pump.objects.get().changed_at > changed_at
    assert PumpStatus.objects.get().audit.inputs["model"] == "July"


def test_a_correction_keeps_the_photos(actions, rows_of):
    actions(rows_of())
    Audit.objects.get().photos.create(file="photos/plate.jpg")
    assert actions(rows_of(flow_l_s="31")) == ["correction"]
    assert [audit.photos.count() for audit in Audit.objects.all()] == [1, 1]


def test_year_built_and_place_are_kept_on_the_pump(actions, rows_of):
    (row,) = rows_of()
    assert actions([replace(row, details={"year_built": 1998, "place": "Left"})]) == ["new_audit"]
    Pump.objects.update(nameplate={"model": "Edited since"})
    moved = [replace(row, details={"place": place}) for place in ("Middle", "Right")]
    assert actions(moved) == ["unchanged", "details"]
    assert actions(moved) == ["unchanged", "unchanged"]
    pump = Pump.objects.get()
    assert (pump.year_built, pump.place) == (1998, "Right")
    assert pump.nameplate == {"model": "Edited since"}


def test_a_withdrawn_report_is_neither_issued_again_nor_corrected(actions, rows_of):
    actions(rows_of())
    withdraw(Audit.objects.all())
    assert actions(rows_of()) == ["withdrawn"]
    assert not PumpStatus.objects.exists()
    assert actions(rows_of(flow_l_s="31")) == ["new_audit"]
    assert PumpStatus.objects.get().audit == Audit.objects.get(withdrawn_at=None, corrects=None)


def test_withdrawing_an_imported_report_brings_the_plate_back(actions, rows_of, pump):
    Pump.objects.update(nameplate={"model": "Before"})
    actions(rows_of())
    assert Pump.objects.get().nameplate["model"] == "N 80-200"
    withdraw(Audit.objects.all())
    assert Pump.objects.get().nameplate == {"model": "Before"}


def test_a_replaced_report_is_there_until_its_revision_is_withdrawn(actions, rows_of):
    actions(rows_of())
    actions(rows_of(flow_l_s="31"))
    assert actions(rows_of()) == ["unchanged"]
    withdraw(Audit.objects.filter(revision=2))
    assert actions(rows_of()) == ["withdrawn"]


def test_rows_of_retired_plants_are_left_out(actions, rows_of, pump):
    Pump.objects.update(retired_on=date(2025, 1, 1))
    assert actions([replace(rows_of()[0], details={"place": "Left"})]) == ["retired"]
    Station.objects.update(retired_on=date(2025, 1, 1))
    assert actions(rows_of(pump="P9")) == ["retired"]
    assert stored() == (1, 1, 0, 0)
    assert Pump.objects.filter(place="", nameplate={}).exclude(retired_on=None).exists()


def test_rows_that_are_left_out_are_named():
    (note,) = left_out_notes({"new_audit": [5], "retired": [2, 3, 4, 7]})
    assert "retired: 2–4, 7." in note
    assert "98, 50 more." in left_out_notes({"retired": list(range(0, 200, 2))})[0]


def test_francs_do_not_become_euros(actions, rows_of, utility):
    actions(rows_of())
    in_francs = rows_of(flow_l_s="31")
    utility.currency = "EUR"
    utility.save()
    assert actions(rows_of(currency="EUR")) == ["unchanged"]
    assert actions(rows_of(currency="EUR", flow_l_s="31")) == ["other_currency"]
    assert actions(in_francs) == ["correction"]
    assert [audit.inputs["currency"] for audit in Audit.objects.all()] == ["CHF", "CHF"]
    assert PumpStatus.objects.get().currency == "CHF"
    shown = repr(issued_report(AUDIT, Audit.objects.get(revision=2), "en").figures())
    assert "CHF" in shown
    assert "EUR" not in shown


@pytest.fixture
def meanwhile(monkeypatch):
    """Do something each time that an import is ready to write, and has no lock yet."""

    def arrange(*happenings):
        waiting = list(happenings)

        def prepare(*arguments):
            changes = Changes(*arguments)
            if waiting:
                waiting.pop(0)()
            return changes

        monkeypatch.setattr(importing, "Changes", prepare)

    return arrange


def test_the_same_import_meanwhile_leaves_nothing_to_add(actions, rows_of, meanwhile):
    meanwhile(lambda: actions(rows_of(3)))
    assert actions(rows_of(3)) == ["unchanged"] * 3
    assert Audit.objects.count() == 3
    assert_each_sealed_report_has_its_audit()


def test_two_imports_at_the_same_moment_add_each_row_once(
    transactional_db, actions, rows_of, meanwhile
):
    both_ready = Barrier(2, timeout=60)
    meanwhile(both_ready.wait, both_ready.wait)

    def run(rows):
        try:
            return actions(rows)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        outcomes = sorted(pool.map(run, [rows_of(2), rows_of(2)]))
    assert outcomes == [["new_audit"] * 2, ["unchanged"] * 2]
    assert Audit.objects.count() == 2


def test_a_report_issued_meanwhile_stays_the_newest(actions, rows_of, meanwhile, pump, engineer):
    meanwhile(lambda: issued_audit(pump, engineer, measured_on="2025-08-01", model="Newest"))
    assert actions(rows_of()) == ["new_audit"]
    assert PumpStatus.objects.get().measured_on == date(2025, 8, 1)
    assert Pump.objects.get().nameplate["model"] == "Newest"


def test_a_correction_begun_meanwhile_is_left_alone(actions, rows_of, meanwhile, engineer):
    actions(rows_of())
    meanwhile(lambda: revise(AUDIT, Audit.objects.get(), engineer))
    assert actions(rows_of(flow_l_s="31")) == ["undecided"]
    assert Audit.objects.get(revision=2).issued_at is None


def test_an_import_ends_though_the_register_keeps_changing(actions, rows_of, meanwhile, station):
    names = iter(range(importing.TRIES_WITHOUT_LOCK))
    meanwhile(
        *[lambda: station.pumps.create(name=f"X{next(names)}")] * importing.TRIES_WITHOUT_LOCK
    )
    assert actions(rows_of()) == ["new_audit"]
    assert stored() == (1, importing.TRIES_WITHOUT_LOCK + 1, 1, 1)
    assert_each_sealed_report_has_its_audit()


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


@pytest.fixture
def job(client, utility, monkeypatch):
    """The fleet, confirmed as if it were long. No worker has taken it yet."""
    monkeypatch.setattr(views, "MOST_ROWS_AT_ONCE", 9)
    monkeypatch.setattr(importing, "REPORTS_IN_A_BATCH", 4)
    file = SimpleUploadedFile("a.csv", fleet.FLEET.read_bytes())
    form = {"file": file, "utility": utility.pk, "measured_on": DAY}
    response = confirm(client, client.post("/portfolio/import/", form).context["token"])
    assert response["Location"] == ImportJob.objects.get().get_absolute_url()
    return ImportJob.objects.get()


def confirm(client, token):
    return client.post("/portfolio/import/confirm/", {"token": token})


def page_of(client, job):
    return client.get(job.get_absolute_url(), follow=True).text


@pytest.mark.slow
def test_a_long_list_shows_its_progress_and_appears_at_once(client, job, meanwhile):
    assert "Waiting for a free worker" in page_of(client, job)
    assert "Your import is under way" in client.get("/portfolio/").text
    seen = []

    def look():
        jobs.clear_leftovers()
        seen.extend([page_of(client, job), stored(), SealedReport.objects.count()])

    meanwhile(look)
    execute(str(job.pk))
    assert "Importing … 90" in seen[0]
    assert seen[1:] == [(0, 0, 0, 0), 10 * len(usual_report_languages())]
    assert stored() == (3, 10, 10, 10)
    assert "Your import is done" in client.get("/portfolio/").text
    assert "Imported. New report: 10" in page_of(client, job)
    assert "Your import" not in client.get("/portfolio/").text
    jobs.clear_leftovers()
    assert not StagedReports.objects.exists()
    assert_each_sealed_report_has_its_audit()


def test_a_second_click_or_message_imports_nothing_twice(client, job):
    for _ in range(2):
        assert confirm(client, job.token)["Location"] == job.get_absolute_url()
        execute(str(job.pk))
    assert (ImportJob.objects.count(), Audit.objects.count()) == (1, 10)


@pytest.mark.parametrize("cause", ["cancelled", "interrupted", "an error in Pumpencheck"])
@pytest.mark.slow
def test_an_import_that_stops_leaves_nothing_and_can_be_repeated(client, job, meanwhile, cause):
    def stop():
        if cause == "cancelled":
            client.post(job.get_absolute_url())
        elif cause == "interrupted":
            ImportJob.objects.update(attempt=2, heartbeat=timezone.now() - timedelta(hours=1))
            revive_jobs()
        else:
            raise RuntimeError

    meanwhile(stop)
    execute(str(job.pk))
    jobs.clear_leftovers()
    assert stored() == (0, 0, 0, 0)
    assert not SealedReport.objects.exists()
    page = page_of(client, job)
    assert cause in page
    assert "Start the import again" in page
    confirm(client, job.token)
    execute(str(ImportJob.objects.get(state="waiting").pk))
    assert stored() == (3, 10, 10, 10)


@pytest.mark.slow
def test_an_import_that_was_taken_for_dead_is_redone_and_counts_once(client, job, meanwhile):
    def fall_silent():
        if ImportJob.objects.filter(attempt=1).update(
            heartbeat=timezone.now() - timedelta(hours=1)
        ):
            revive_jobs()

    meanwhile(fall_silent)
    execute(str(job.pk))
    assert stored() == (0, 0, 0, 0)
    execute(str(job.pk))
    assert "Imported. New report: 10" in page_of(client, job)
    jobs.clear_leftovers()
    assert stored() == (3, 10, 10, 10)
    assert_each_sealed_report_has_its_audit()


@pytest.mark.parametrize("lost", ["file", "utility", "role"])
def test_a_job_whose_preview_no_longer_holds_imports_nothing(job, engineer, lost, settings):
    if lost == "file":
        (settings.MEDIA_ROOT / reading.FOLDER / job.token).unlink()
    elif lost == "utility":
        engineer.utilities.clear()
    else:
        engineer.role = "manager"
        engineer.save()
    execute(str(job.pk))
    assert (ImportJob.objects.get().state, stored()) == ("out_of_date", (0, 0, 0, 0))


def test_a_colleague_cannot_cancel_it(as_user, colleague, job):
    assert as_user(colleague).post(job.get_absolute_url()).status_code == 404
    assert ImportJob.objects.get().is_open
