"""A home that the released 1.0.0 made itself, upgraded where it lies."""

import json
import subprocess
import sys
import uuid
import zipfile

import pytest

from harness.server import RELEASES, Client, serving
from tests.site.backups import command, contents, holds
from tests.support import ROOT, case

RELEASED_COMMIT = "02ca29182aa8fa02b311271957948454aa6dabdb"


@pytest.fixture
def released_command(tmp_path):
    archive = ["git", "archive", "--format", "zip", "-o", tmp_path / "code.zip", RELEASED_COMMIT]
    if subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip("This checkout lacks the released commit.")
    zipfile.ZipFile(tmp_path / "code.zip").extractall(tmp_path / "code")
    manage = [sys.executable, tmp_path / "code/manage.py"]
    return lambda environment, *arguments: subprocess.run(
        [*manage, *arguments], env=environment, cwd=tmp_path, capture_output=True, check=True
    )


def test_its_rows_files_and_unsent_work_all_arrive(installation, released_command, tmp_path):
    environment = installation()
    released_command(environment, "restore", RELEASES / "1.0.0.zip")
    released_command(environment, "backup", tmp_path / "before.zip")
    rows_before, files_before = contents(tmp_path / "before.zip")
    [engineer] = (user for user in rows_before["accounts_user"] if user["username"] == "engineer")

    with serving(environment, "--no-worker") as server:
        assert command(environment, "backup", tmp_path / "after.zip").returncode == 0
        client = Client(server.url, "engineer")
        for audit in rows_before["audits_audit"]:
            assert b"<h1" in client.get(f"/audits/{uuid.UUID(audit['id'])}/")
        message = case("outbox", "format-1", user=engineer["id"])
        message["place"]["utility_id"] = 1
        answer = json.loads(client.post_json("/outbox/drafts/", message))
        assert message["entries"]["flow_l_s"].encode() in client.get(answer["url"])

    rows_after, files_after = contents(tmp_path / "after.zip")
    assert files_after == files_before
    for table, rows in rows_before.items():
        assert all(any(holds(now, then) for now in rows_after[table]) for then in rows), table
