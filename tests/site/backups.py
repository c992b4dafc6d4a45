"""Making backups with the real command, and comparing what they hold."""

import json
import sqlite3
import subprocess
import zipfile
from contextlib import closing

from harness.server import MANAGE, RELEASES
from pumpcheck.site.backup import rows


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
    """
    if "is_frozen" in then and "history_id" not in then:
        now = now | {"is_active": then["is_active"]}
    if "has_warnings" in then:
        return now["pump_id"] == then["pump_id"]
    if "content" in then and isinstance(then["content"], dict) and isinstance(now["content"], dict):
        now = now | {"content": {name: now["content"].get(name) for name in then["content"]}}
    return then.items() <= now.items()


RELEASE = RELEASES / "1.0.0.zip"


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
