import threading
import zipfile
from pathlib import Path

import pytest
from django.core.files.storage import default_storage

from harness.coarse_check import issue_and_download, start_audit, type_flow
from harness.server import Client, serving, with_release_data
from pumpcheck.site.backup import rows
from pumpcheck.site.backup.archive import verified, write_backup
from pumpcheck.tools.coarse_check.models import Photo
from pumpcheck.tools.coarse_check.photos import add_photo, remove_photo
from tests.site.backups import RELEASE, command, contents
from tests.support import draft_audit, picture


def test_a_backup_made_while_serving_restores_every_record_and_pdf(installation, tmp_path):
    """Where the tests run on PostgreSQL, this is also the move from SQLite."""
    old, new = installation(on_sqlite=True), installation()
    with_release_data(old)
    with serving(old, "--no-worker") as server:
        client, done = Client(server.url, "engineer"), threading.Event()
        issued, typed = start_audit(client), start_audit(client)
        type_flow(client, issued, 1)
        issue_and_download(client, issued)
        url = issued.replace("edit/", "report-en.pdf")
        pdf = client.get(url)

        def keep_typing():
            for keystroke in range(9999):
                type_flow(client, typed, keystroke)
                if done.is_set():
                    return

        typist = threading.Thread(target=keep_typing)
        typist.start()
        assert command(old, "backup", tmp_path / "old.zip").returncode == 0
        done.set()
        typist.join()

    assert command(new, "restore", tmp_path / "old.zip").returncode == 0
    assert command(new, "backup", tmp_path / "new.zip").returncode == 0
    assert contents(tmp_path / "new.zip") == contents(tmp_path / "old.zip")
    with serving(new, "--no-worker") as server:
        client = Client(server.url, "admin")
        assert client.get(url) == pdf
        assert b"Saved" in client.post("/admin/utilities/new/", {"name": "New", "currency": "CHF"})

    again = command(new, "restore", tmp_path / "old.zip")
    assert (again.returncode, "holds users' data" in again.stderr) == (2, True)


def rewritten(change):
    def damage(path):
        with zipfile.ZipFile(RELEASE) as whole, zipfile.ZipFile(path, "w") as archive:
            for name, content in change(
                {name: whole.read(name) for name in whole.namelist()}
            ).items():
                archive.writestr(name, content)

    return damage


def escaping(members):
    name = next(name for name in members if name.endswith(".jpg"))
    members["manifest.json"] = members["manifest.json"].replace(name.encode(), b"files/../../x.jpg")
    return {
        "files/../../x.jpg" if each == name else each: content for each, content in members.items()
    }


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(RELEASE.read_bytes()[:-5000]), "damaged"),
        (
            lambda path: path.write_bytes(
                RELEASE.read_bytes()[:9000] + bytes(9) + RELEASE.read_bytes()[9009:]
            ),
            "damaged",
        ),
        (
            rewritten(
                lambda members: {
                    name: each for name, each in members.items() if "photos" not in name
                }
            ),
            "damaged",
        ),
        (rewritten(lambda members: members | {"pumpcheck.sqlite3": b"other"}), "damaged"),
        (rewritten(escaping), "damaged"),
        (rewritten(lambda members: {"notes.txt": b""}), "no backup"),
        (
            rewritten(
                lambda members: (
                    members | {"manifest.json": b'{"format":2,"release":"9.0","sha256":{}}'}
                )
            ),
            "needs release 9.0",
        ),
    ],
    ids=range(7),
)
def test_a_damaged_backup_is_refused_before_any_change(installation, tmp_path, damage, message):
    environment = installation()
    damage(tmp_path / "backup.zip")
    refused = command(environment, "restore", tmp_path / "backup.zip")
    assert (refused.returncode, message in refused.stderr) == (2, True)
    assert list(Path(environment["PUMPCHECK_HOME"]).parent.iterdir()) == []


def test_a_photo_deleted_during_the_backup_leaves_no_hole(
    transactional_db, monkeypatch, as_user, pump, engineer, tmp_path
):
    audit, snapshot = draft_audit(pump, engineer), rows.write_snapshot
    add_photo(audit, picture())
    session = as_user(engineer).session.session_key

    def snapshot_then_delete(path):
        snapshot(path)
        for photo in Photo.objects.all():
            remove_photo(audit, photo)

    monkeypatch.setattr(rows, "write_snapshot", snapshot_then_delete)
    assert write_backup(tmp_path / "backup.zip") == (0, set())
    assert contents(tmp_path / "backup.zip")[0]["audits_photo"] == []
    assert session.encode() not in zipfile.ZipFile(tmp_path / "backup.zip").read(
        "pumpcheck.sqlite3"
    )


def test_a_file_that_was_lost_earlier_is_named(transactional_db, pump, engineer, tmp_path):
    add_photo(draft_audit(pump, engineer), picture())
    default_storage.delete(name := Photo.objects.get().file.name)
    assert write_backup(tmp_path / "backup.zip") == (0, {name})
    assert list(verified(tmp_path / "backup.zip").sha256) == ["pumpcheck.sqlite3"]
