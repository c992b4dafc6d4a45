"""Backups as they are made unattended, and moves between databases."""

import io
import re
import shlex
import subprocess
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from harness.server import MANAGE, Client, serving, with_release_data
from pumpcheck.site.backup import daily
from pumpcheck.site.backup.archive import verified
from tests.site.backups import RELEASE, command, contents
from tests.site.services import needs_servers
from tests.support import wait_until


@pytest.mark.parametrize("home", ["missing", "without a user", "without its files"])
def test_a_wrong_home_does_not_replace_the_last_good_backup(installation, tmp_path, home):
    environment, good = installation(), tmp_path / "good.zip"
    good.write_bytes(RELEASE.read_bytes())
    if home == "without a user":
        assert command(environment, "migrate").returncode == 0
    if home == "without its files":
        with_release_data(environment)
        environment["PUMPCHECK_FILES"] = str(tmp_path / "unmounted")
    refused = command(environment, "backup", good)
    assert (refused.returncode, "Set PUMPCHECK_HOME" in refused.stderr) == (2, True)
    assert (list(tmp_path.iterdir()), good.read_bytes()) == ([good], RELEASE.read_bytes())
    assert Path(environment["PUMPCHECK_HOME"]).exists() == (home != "missing")


@pytest.mark.parametrize("room", ["40k", "700k"], ids=["for the snapshot", "for the zip"])
def test_a_backup_onto_a_full_disk_says_so(installation, tmp_path, room):
    on_small_disk = f"mount -t tmpfs -o size={room} tmpfs {tmp_path}"
    if subprocess.run(f"unshare -rm {on_small_disk}", shell=True, check=False).returncode:
        pytest.skip("This system lets no user mount a small disk.")
    environment = installation()
    with_release_data(environment)
    backup = shlex.join([*MANAGE, "backup", str(tmp_path / "backup.zip")])
    script = f"{on_small_disk}; {backup}; echo code $?; ls -A {tmp_path}"
    run = subprocess.run(
        ["unshare", "-rm", "sh", "-c", script], env=environment, capture_output=True, text=True
    )
    assert run.stdout == "code 2\n"
    assert run.stderr.endswith("no backup was written: The disk is full.\n")
    assert "Traceback" not in run.stderr


def test_the_server_backs_itself_up_and_the_admin_downloads(installation, tmp_path):
    environment = installation() | {"PUMPCHECK_BACKUPS": str(tmp_path / "backups")}
    with_release_data(environment)
    with serving(environment, "--no-worker") as server:
        admin = Client(server.url, "admin")
        wait_until(lambda: b"Age of the last backup: 0" in admin.get("/admin/operation/"))
        [url] = re.findall(
            r'href="(/admin/backups/\S+zip)"', admin.get("/admin/operation/").decode()
        )
        [kept] = (tmp_path / "backups").glob("*.zip")
        assert admin.get(url) == kept.read_bytes()
        fresh = zipfile.ZipFile(io.BytesIO(admin.post("/admin/backups/new/")))
        assert set(fresh.namelist()) == {*verified(kept).sha256, "manifest.json"}


@pytest.fixture
def old_backups(settings, tmp_path):
    settings.BACKUP_FOLDER, settings.BACKUPS_KEPT = tmp_path, 3
    days = (timezone.now() - timedelta(days=age) for age in range(2, 6))
    paths = [tmp_path / daily._name(f"{day:%Y-%m-%d-%H%M%S}") for day in days]
    for path in paths:
        path.touch()
    return paths


def test_only_its_own_oldest_backups_are_deleted(old_backups, tmp_path, monkeypatch):
    (others := tmp_path / "pumpcheck-2020-01-01-000000-abcdef.zip").touch()
    written, backups = [], daily.DailyBackups()

    def write(path):
        written.append(path)
        path.touch()
        return True

    monkeypatch.setattr(backups, "_write", write)
    for _ in range(2):
        backups.make_if_due()
    assert len(written) == 1
    assert set(tmp_path.glob("*.zip")) == {*written, *old_backups[:2], others}


def test_a_failed_backup_deletes_none_and_the_admin_sees_why(
    old_backups, as_user, admin, monkeypatch, tmp_path
):
    monkeypatch.setenv("PUMPCHECK_HOME", str(tmp_path / "nothing"))
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "pumpcheck.settings")
    monkeypatch.delenv("DATABASE_URL", raising=False)
    monkeypatch.setattr(daily.DAILY_BACKUPS, "complaint", "")
    daily.DAILY_BACKUPS.make_if_due()
    assert set(tmp_path.glob("*.zip")) == set(old_backups)
    page = as_user(admin).get("/admin/operation/").text
    assert "There is no installation with a user" in page
    assert "The next one is overdue." in page


@needs_servers
def test_the_way_to_postgresql_and_back_in_one_home(installation, tmp_path):
    on_postgresql = installation()
    on_sqlite = {name: value for name, value in on_postgresql.items() if name != "DATABASE_URL"}
    with_release_data(on_sqlite)
    assert command(on_sqlite, "backup", tmp_path / "there.zip").returncode == 0
    assert command(on_postgresql, "restore", tmp_path / "there.zip").returncode == 0
    command(on_postgresql, "shell", "-c", "Utility.objects.create(name='Added later')")
    assert command(on_postgresql, "backup", tmp_path / "back.zip").returncode == 0
    assert command(on_sqlite, "restore", tmp_path / "back.zip").returncode == 0
    assert command(on_sqlite, "backup", tmp_path / "again.zip").returncode == 0
    assert contents(tmp_path / "again.zip") == contents(tmp_path / "back.zip")
    assert contents(tmp_path / "again.zip") != contents(tmp_path / "there.zip")


def test_a_database_in_use_gives_way_only_when_told_and_is_kept(installation):
    environment = installation(on_sqlite=True)
    home = Path(environment["PUMPCHECK_HOME"])
    with_release_data(environment)
    former = (home / "pumpcheck.sqlite3").read_bytes()
    assert "--set-aside" in command(environment, "restore", RELEASE).stderr
    assert command(environment, "restore", RELEASE, "--set-aside").returncode == 0
    [aside] = home.glob("pumpcheck-until-*.sqlite3")
    assert aside.read_bytes() == former
