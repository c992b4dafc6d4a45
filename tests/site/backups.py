"""Making backups with the real command, and comparing what they hold."""

import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

from harness.server import MANAGE, RELEASES
from pumpcheck.site.backup import rows
from tests.support import ROOT


def tables_in(path):
    def value(cell):
        return json.loads(cell) if str(cell).startswith(("{", "[")) else cell

    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        return {
            name: [
                {key: value(cell) for key, cell in dict(row).items()}
                for row in database.execute(f"SELECT * FROM {name}")
            ]
            for name in (model._meta.db_table for model in rows.own_models())
            if database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone()
        }


def holds(now, then):
    """A later release may add a column, or a constant to a table of constants.

    It may also activate a version with its new default tables, and work out a pump's status anew.
    A record's PDFs have moved to its sealed reports: see `pdfs_in`. A utility's prices have
    become its tariff.
    """
    then = {name: value for name, value in then.items() if name not in ("pdf_en", "pdf_de")}
    if prices := dict(then.pop("electricity", None) or {}):
        night = {"from_h": 22, "to_h": 6, "price_per_kwh": prices.pop("night_price_per_kwh")}
        then["tariff"] = prices | {"windows": [night]}
    if then.get("pdf") == "":
        del then["pdf"]
    if "is_frozen" in then and "history_id" not in then:
        now = now | {"is_active": then["is_active"]}
    if "has_warnings" in then:
        return now["pump_id"] == then["pump_id"]
    if "content" in then and isinstance(then["content"], dict) and isinstance(now["content"], dict):
        now = now | {"content": {name: now["content"].get(name) for name in then["content"]}}
    return then.items() <= now.items()


RELEASE = RELEASES / "1.0.0.zip"
COMMITS = {
    "1.0.0": "02ca29182aa8fa02b311271957948454aa6dabdb",
    "1.1.0": "6a2dfec3bc3a0422833017bef6703d71a2b18f09",
}


def command(environment, *arguments):
    return subprocess.run(
        [*MANAGE, *map(str, arguments)],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )


def contents(path):
    with zipfile.ZipFile(path) as archive:
        tables = tables_in(archive.extract("pumpcheck.sqlite3", path.with_suffix("")))
        return {
            name: sorted(
                some, key=lambda row: str(list(row.values())[:1]) + str(row.get("history_id"))
            )
            for name, some in tables.items()
        }, {name: archive.read(name) for name in archive.namelist() if "/" in name}


def pdfs_in(tables):
    """The name of each stored PDF, by record and language, wherever a release has kept it."""
    rows = [row for table in tables.values() for row in table]
    in_columns = {
        (row["id"], language): row[f"pdf_{language}"]
        for row in rows
        for language in ("en", "de")
        if row.get(f"pdf_{language}")
    }
    return in_columns | {
        (row["record"], row["language"]): row["pdf"]
        for row in rows
        if row.get("record") and row.get("pdf")
    }


def released_command(commit, folder):
    """Return a function that runs a command of that release."""
    archive = ["git", "archive", "--format", "zip", "-o", folder / "code.zip", commit]
    if subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip("This checkout lacks the released commit.")
    zipfile.ZipFile(folder / "code.zip").extractall(folder / "code")
    manage = [sys.executable, folder / "code/manage.py"]
    return lambda environment, *arguments: subprocess.run(
        [*manage, *arguments], env=environment, cwd=folder, capture_output=True, check=True
    )
