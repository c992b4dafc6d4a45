"""A home that a release made itself, upgraded where it lies."""

import json
import uuid
from pathlib import Path

import pytest

from harness.server import RELEASES, Client, serving
from tests.site.backups import COMMITS, command, contents, holds, pdfs_in, released_command
from tests.support import CASES, case


@pytest.mark.parametrize("release", COMMITS)
def test_its_rows_files_and_unsent_work_all_arrive(installation, tmp_path, release):
    environment, released = installation(), released_command(COMMITS[release], tmp_path)
    released(environment, "restore", RELEASES / f"{release}.zip")
    released(environment, "backup", tmp_path / "before.zip")
    rows_before, files_before = contents(tmp_path / "before.zip")
    [engineer] = (user for user in rows_before["accounts_user"] if user["username"] == "engineer")

    with serving(environment, "--no-worker") as server:
        assert command(environment, "backup", tmp_path / "after.zip").returncode == 0
        client = Client(server.url, "engineer")
        admin = Client(server.url, "admin")
        for audit in rows_before["audits_audit"]:
            assert b"<h1" in admin.get(f"/audits/{uuid.UUID(audit['id'])}/")
        message = case("outbox", "format-1", user=engineer["id"])
        message["place"]["utility_id"] = 1
        answer = json.loads(client.post_json("/outbox/drafts/", message))
        assert message["entries"]["flow_l_s"].encode() in client.get(answer["url"])

    [before_migrating] = Path(environment["PUMPCHECK_HOME"]).glob("backups/pumpcheck-before-*.zip")
    assert contents(before_migrating) == (rows_before, files_before)
    released(installation(), "restore", before_migrating)

    rows_after, files_after = contents(tmp_path / "after.zip")
    assert files_after == files_before
    assert pdfs_in(rows_after) == pdfs_in(rows_before)
    for table, rows in rows_before.items():
        assert all(any(holds(now, then) for now in rows_after[table]) for then in rows), table


@pytest.mark.parametrize(
    "arguments",
    [["migrate"], ["audit", CASES / "audit" / "worn-dry.json"]],
    ids=lambda each: each[0],
)
def test_no_command_migrates_without_a_backup(installation, tmp_path, arguments):
    environment, released = installation(), released_command(COMMITS["1.1.0"], tmp_path)
    released(environment, "restore", RELEASES / "1.1.0.zip")
    (tmp_path / "taken").touch()
    refused = command(environment | {"PUMPCHECK_BACKUPS": str(tmp_path / "taken")}, *arguments)
    assert (refused.returncode, "nothing was changed" in refused.stderr) == (2, True)
    assert command(environment, "backup", tmp_path / "new.zip").returncode == 0
    released(environment, "backup", tmp_path / "old.zip")
    assert contents(tmp_path / "new.zip") == contents(tmp_path / "old.zip")

    for _time in range(2):
        assert command(environment, *arguments).returncode == 0
    assert len(list(Path(environment["PUMPCHECK_HOME"]).glob("backups/*.zip"))) == 1
