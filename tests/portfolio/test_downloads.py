import errno
import io
import os
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from django.db import OperationalError
from django.utils import timezone

from harness.server import with_release_data
from pumpcheck.jobs.life_cycle import execute
from pumpcheck.plants.models import Pump
from pumpcheck.portfolio import downloads
from pumpcheck.portfolio.models import DOWNLOADS_FOLDER, DownloadJob
from pumpcheck.records import tool
from pumpcheck.records.files import stored_file
from pumpcheck.site.backup.rows import files_in
from tests.support import body, issued_audit, pdf_pages


@pytest.fixture(autouse=True)
def folder(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return tmp_path / DOWNLOADS_FOLDER


@pytest.fixture(autouse=True)
def three_reports(station, engineer, monkeypatch):
    monkeypatch.setattr(tool, "render_pdf", lambda reports, _: reports[0].subject().encode())
    for name in ("P1", "P2", "Q3"):
        issued_audit(Pump.objects.create(station=station, name=name), engineer)


@pytest.fixture
def ask(as_user, manager, monkeypatch):
    """Press a button of a portfolio that counts as large."""
    monkeypatch.setattr(downloads, "MOST_PRINTS_AT_ONCE", -1)
    monkeypatch.setattr(downloads, "MOST_ROWS_AT_ONCE", 1)

    def press(kind="zip", query="", language="en"):
        response = as_user(manager, language).post(f"/portfolio/downloads/new.{kind}?{query}")
        return DownloadJob.objects.get(pk=response["Location"].split("/")[-2])

    return press


@pytest.fixture
def client(as_user, manager):
    return as_user(manager)


def page(client, job):
    return client.get(job.get_absolute_url()).text


def fetch(client, job):
    return client.get(f"{job.get_absolute_url()}file/")


def contents(response):
    archive = zipfile.ZipFile(io.BytesIO(body(response)))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("kind", ["zip", "pdf"])
def test_a_small_download_comes_at_once(client, kind):
    response = client.post(f"/portfolio/downloads/new.{kind}?q=P1")
    assert response["Location"] == f"/portfolio/download.{kind}?q=P1"
    assert not DownloadJob.objects.exists()


def test_only_reports_that_lack_their_pdf_make_a_zip_slow(client, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_PRINTS_AT_ONCE", 2)
    assert "/downloads/" in client.post("/portfolio/downloads/new.zip")["Location"]
    body(client.get("/portfolio/download.zip?q=Q3"))
    assert client.post("/portfolio/downloads/new.zip")["Location"] == "/portfolio/download.zip"


def test_a_worker_makes_the_zip_that_the_released_route_gives(ask, client):
    job = ask()
    assert ask() == job
    assert "Waiting for a free worker" in page(client, job)
    assert fetch(client, job)["Location"] == job.get_absolute_url()
    execute(str(job.pk))
    assert "Your download is ready" in client.get("/portfolio/").text
    assert "kept until" in page(client, job)
    assert "Your download is ready" not in client.get("/portfolio/").text
    made = contents(fetch(client, job))
    assert len(made) == 3
    assert made == contents(client.get("/portfolio/download.zip"))


def test_the_pdf_follows_the_search_and_the_language(ask, client):
    job = ask("pdf", "q=Stufen", "de")
    execute(str(job.pk))
    text = " ".join(pdf_pages(body(fetch(client, job))))
    assert "Auswahl Alle Pumpen Stufen" in text
    assert "Stufenpumpwerk Rüti · Q3" in text


def test_a_long_zip_takes_turns_with_other_work_and_shows_its_progress(
    ask, client, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(downloads, "TURN_S", 0)
    job = ask()
    for share in ("32", "63"):
        with django_capture_on_commit_callbacks() as calls_for_a_worker:
            execute(str(job.pk))
        assert len(calls_for_a_worker) == 1
        assert f"Preparing the download … {share}" in page(client, job)
    execute(str(job.pk))
    assert len(contents(fetch(client, job))) == 3


def test_only_the_requester_fetches_it_and_only_with_present_access(
    ask, client, as_user, manager, admin, engineer
):
    job = ask()
    execute(str(job.pk))
    assert [fetch(as_user(user), job).status_code for user in (admin, engineer)] == [404, 404]
    manager.utilities.clear()
    assert fetch(client, job).status_code == 302
    assert "no longer have access" in page(client, job)


def test_the_file_is_in_no_backup_and_is_cleared_after_a_day(ask, client, folder):
    job = ask()
    execute(str(job.pk))
    assert job.file_name not in files_in("default")
    for hours, files in ((23, 1), (25, 0)):
        job.stored.update(heartbeat=timezone.now() - timedelta(hours=hours))
        downloads.clear_downloads()
        assert len(list(folder.iterdir())) == files
    assert fetch(client, job).status_code == 302
    assert "no longer kept" in page(client, job)
    assert ask() != job


def test_a_download_is_no_obstacle_to_restoring(installation):
    environment = installation()
    files = Path(environment["PUMPCHECK_HOME"], "files")
    (files / DOWNLOADS_FOLDER).mkdir(parents=True)
    (files / DOWNLOADS_FOLDER / "earlier.zip").write_bytes(b"PK")
    with_release_data(environment)
    assert list((files / "reports").rglob("*.pdf"))


@pytest.mark.slow
def test_a_lost_database_is_waited_for(transactional_db, ask, client, monkeypatch):
    job, losses = ask(), [OperationalError("the connection is closed")]

    def lose_once(*arguments):
        if losses:
            raise losses.pop()
        return stored_file(*arguments)

    monkeypatch.setattr(downloads, "stored_file", lose_once)
    execute(str(job.pk))
    assert (losses, len(contents(fetch(client, job)))) == ([], 3)


def test_a_restored_row_without_its_file_says_so(ask, client, folder):
    job = ask()
    execute(str(job.pk))
    Path(folder.parent, job.file_name).unlink()
    assert fetch(client, job).status_code == 302
    assert "no longer kept" in page(client, job)


@pytest.mark.parametrize(
    ("code", "message"), [(errno.ENOSPC, "disk is full"), (errno.EIO, "an error in Pumpencheck")]
)
def test_a_failed_write_names_its_cause_and_leaves_no_file(
    ask, client, folder, monkeypatch, code, message
):
    def fail(_descriptor):
        raise OSError(code, os.strerror(code))

    job = ask()
    monkeypatch.setattr(os, "fsync", lambda fd: fail(fd) if folder.exists() else None)
    execute(str(job.pk))
    assert not list(folder.iterdir())
    assert message in page(client, job)


@pytest.mark.parametrize(("deaths", "end", "files"), [(1, "is ready", 1), (2, "interrupted", 0)])
def test_a_dead_workers_download_is_redone_once(
    ask, client, folder, monkeypatch, deaths, end, files
):
    def die(*_arguments):
        yield b"PK"
        raise SystemExit

    job = ask()
    for _death in range(deaths):
        with monkeypatch.context() as dying:
            dying.setattr(downloads, "zipped_reports", die)
            with pytest.raises(SystemExit):
                execute(str(job.pk))
        assert "Preparing the download" in page(client, job)
        assert list(folder.iterdir())
        job.stored.update(heartbeat=timezone.now() - timedelta(minutes=2))
        page(client, job)
    execute(str(job.pk))
    assert end in page(client, job)
    assert [zipfile.is_zipfile(path) for path in folder.iterdir()] == [True] * files


def test_cancelling_stops_the_printing(ask, client, folder, monkeypatch):
    job, printed = ask(), []

    def cancel_meanwhile(*_arguments):
        printed.append(client.post(job.get_absolute_url()).text)

    monkeypatch.setattr(downloads, "stored_file", cancel_meanwhile)
    execute(str(job.pk))
    [answer] = printed
    assert "was cancelled" in answer
    assert not folder.exists()


def test_a_french_reader_gets_the_zip_in_the_reports_own_language(as_user, manager):
    response = as_user(manager, "fr").post("/portfolio/downloads/new.zip", follow=True)
    assert len(zipfile.ZipFile(io.BytesIO(body(response))).namelist()) == 3
