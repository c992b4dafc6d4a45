import json
import os
import subprocess
import sys

import pytest

from harness.server import MANAGE, ROOT
from pumpcheck.system.environment import mistakes
from tests.support import case

TEXTBOOK = ROOT / "tests/cases/booster/textbook.json"


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("PUMPCHECK_HOME", "new/folder", f"{__file__}/folder"),
        ("PUMPCHECK_FILES", ".", __file__),
        ("PUMPCHECK_URL", "https://pumpen.example.org/", "pumpen.example.org"),
        ("PUMPCHECK_URL", "http://10.0.0.2:8000", "https://example.org/pumpen"),
        ("PUMPCHECK_PROXY", "::1", "proxy"),
        ("DATABASE_URL", "postgres:///pumps?host=/run/postgresql", "mysql://host/pumps"),
        ("DATABASE_URL", "postgresql://me:a%23b@host:5432/pumps", "postgres://me:a#b@host/pumps"),
        ("REDIS_URL", "redis://host:6379", "host:6379"),
        ("PUMPCHECK_MAIL_URL", "smtps://me:secret@host", "mail.example.org"),
        ("PUMPCHECK_MAIL_URL", "smtp+starttls://host", "starttls://host"),
        ("PUMPCHECK_BACKUPS_KEPT", "30", "0"),
        ("PUMPCHECK_RUN_SILENCE_S", "2.5", "nan"),
        ("PUMPCHECK_TIME_ZONE", "Europe/Vienna", "Wien"),
    ],
)
def test_a_mistyped_setting_is_named(name, good, bad):
    assert mistakes({name: good}) == mistakes({name: ""}) == []
    assert [each.split()[0] for each in mistakes({name: bad})] == [name]


def test_the_command_stops_before_it_makes_anything_and_shows_no_password(tmp_path):
    wrong = {"PUMPCHECK_HOME": str(tmp_path / "home"), "DATABASE_URL": "pg://me:secret@host/pumps"}
    done = subprocess.run(
        [*MANAGE, "serve"], env=os.environ | wrong, capture_output=True, text=True, check=False
    )
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert done.stderr.startswith("DATABASE_URL must be like postgres://")
    assert "secret" not in done.stderr


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "ascii"])
def test_output_in_a_narrow_encoding_spells_out_what_it_lacks(encoding):
    script = (
        "from pumpcheck.cli import main; main();"
        r"print('\u22125 % cos \u03c6, CO\u2082, \u0394p')"
    )
    run = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        cwd=ROOT,
        capture_output=True,
        check=True,
    )
    assert run.stdout.splitlines()[-1] == b"-5 % cos phi, CO2, Deltap"


def test_a_command_prints_its_summary_into_a_windows_file(installation, tmp_path):
    environment = installation() | {"PYTHONIOENCODING": "cp1252"}
    main = case("rising-main", "best-frequency", annual_volume_m3=300_000)
    (tmp_path / "main.json").write_text(json.dumps(main))
    command = [*MANAGE, "rising-main", tmp_path / "main.json"]
    run = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert "CO2 to save" in run.stdout.decode("cp1252")


@pytest.mark.parametrize("arguments", [("serve", "--port", "0"), ("size", TEXTBOOK, "--pdf", "x")])
def test_without_pango_it_stops_and_says_what_to_install(installation, tmp_path, arguments):
    (tmp_path / "weasyprint.py").write_text("raise OSError(\"cannot load library 'libpango'\")")
    environment = installation() | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(
        [*MANAGE, *arguments], env=environment, capture_output=True, text=True, timeout=120
    )
    assert (run.returncode, run.stdout) == (2, "")
    assert "Pango is missing (cannot load library 'libpango')" in run.stderr
    assert "install" in run.stderr
    assert "Traceback" not in run.stderr
