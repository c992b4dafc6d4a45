"""A full disk is named, and neither it nor a kill leaves anything behind."""

import errno
import os
import subprocess
import sys
import time
import uuid
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection

from pumpcheck.jobs.life_cycle import execute
from pumpcheck.pump_lists import jobs as import_tasks
from pumpcheck.pump_lists.models import ImportJob
from pumpcheck.records.issuing import fingerprint
from pumpcheck.site import leftovers
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.system import paths
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.models import Photo
from pumpcheck.tools.coarse_check.photos import add_photo
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.studies.support import draft_study
from tests.support import ROOT, audit_entries, draft_audit, picture, type_into

KILLED_AT_WORK = """
import os, pathlib, sys
from pumpcheck.system.paths import scratch_folder
with scratch_folder(pathlib.Path(sys.argv[1])) as folder:
    (folder / "half.zip").touch()
    os._exit(9)
"""


@pytest.fixture
def files(settings, tmp_path):
    settings.HOME, settings.MEDIA_ROOT = tmp_path, tmp_path / "files"
    settings.MEDIA_ROOT.mkdir()
    return lambda: [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()]


@pytest.fixture
def fill_disk(monkeypatch, files):
    def leave_room(for_files):
        def sync(_file):
            if len(files()) > for_files:
                raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", sync)

    return leave_room


@pytest.fixture
def client(as_user, engineer):
    client = as_user(engineer)
    client.raise_request_exception = False
    return client


def age(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)


@pytest.mark.slow
def test_a_pdf_that_finds_no_room_leaves_no_file_and_is_printed_later(
    client, pump, engineer, files, fill_disk
):
    audit = draft_audit(pump, engineer)
    fill_disk(for_files=0)
    client.post(audit.url("issue"), {"seen": fingerprint(AUDIT, audit, TableVersion.active())})
    response = client.get(f"{audit.url('show')}report-en.pdf")
    assert (response.status_code, "The disk is full" in response.text) == (507, True)
    assert (files(), audit.stored.get().is_issued) == ([], True)
    fill_disk(for_files=1)
    assert client.get(f"{audit.url('show')}report-en.pdf").status_code == 200


def test_a_device_learns_why_its_photo_must_wait(client, pump, engineer, files, fill_disk):
    audit = draft_audit(pump, engineer)
    fill_disk(for_files=0)
    sent = {"user": engineer.pk, "audit": audit.pk, "id": uuid.uuid4(), "photo": picture()}
    answer = client.post("/outbox/photos/", sent).json()
    assert ("disk is full" in answer["error"], answer["retry"]) == (True, True)
    assert (files(), Photo.objects.count()) == ([], 0)


def test_a_study_says_that_its_downloads_found_no_room(client, station, engineer, files, fill_disk):
    fill_disk(for_files=1)
    study = draft_study("lift-station", station, engineer)
    TOOLS[study.kind].start_calculating(study)
    execute(str(study.run.pk))
    assert "disk is full" in client.get(study.url("run")).text
    assert files() == [Path(study.files.get().file.path)]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="It limits SQLite's file.")
def test_a_database_with_no_room_is_named(transactional_db, client, pump, engineer):
    audit = draft_audit(pump, engineer)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
        cursor.execute("PRAGMA max_page_count = 1")
    long_texts = dict.fromkeys(audit_entries(), "9" * 2000)
    response = type_into(client, audit, long_texts)
    connection.close()
    assert response.status_code == 507


def test_leftovers_are_set_aside_and_go_after_a_month(pump, engineer, files, tmp_path):
    add_photo(draft_audit(pump, engineer), picture())
    [photo] = files()
    names = ("studies/killed/plan.csv", "reports/audits/under-way.pdf", "notes/mine.txt")
    killed, under_way, foreign = (
        Path(default_storage.path(default_storage.save(name, ContentFile(b".")))) for name in names
    )
    for path in (photo, killed, foreign):
        age(path, 2 * leftovers.SETTLED_AFTER_S)
    leftovers.clear_leftovers()
    assert set(files()) == {photo, under_way, foreign}

    age(aside := tmp_path / "leftovers" / names[0], leftovers.KEPT_ASIDE_S + 1)
    age(killed.parent, 2 * leftovers.SETTLED_AFTER_S)
    leftovers.clear_leftovers()
    assert (aside.exists(), killed.parent.exists()) == (False, False)


def test_a_start_on_the_wrong_database_loses_no_file(pump, engineer, files):
    add_photo(draft_audit(pump, engineer), picture())
    [photo], row = files(), Photo.objects.get()
    age(photo, 2 * leftovers.SETTLED_AFTER_S)
    Photo.objects.update(file="")
    leftovers.clear_leftovers()
    assert files() == []
    row.save()
    leftovers.clear_leftovers()
    assert files() == [photo]


def test_a_killed_process_loses_its_folder_and_a_living_one_keeps_it(tmp_path):
    with paths.scratch_folder(tmp_path) as in_use:
        subprocess.run([sys.executable, "-c", KILLED_AT_WORK, tmp_path], cwd=ROOT, check=False)
        folders = list(tmp_path.iterdir())
        assert len(folders) == 2
        for folder in folders:
            age(folder, 60)
        paths.clear_abandoned(tmp_path)
        assert list(tmp_path.iterdir()) == [in_use]


def test_a_long_import_says_that_the_disk_was_full(client, engineer, monkeypatch):
    def read(_job):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(import_tasks, "_rows_of", read)
    job = ImportJob.objects.create(user=engineer, chosen={}, language="en")
    execute(str(job.pk))
    assert "disk is full" in client.get(job.get_absolute_url()).text
