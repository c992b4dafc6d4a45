"""Writing a backup while people work."""

import os
import sqlite3
import zipfile
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DatabaseError

from pumpcheck.accounts.models import User
from pumpcheck.site.backup import rows
from pumpcheck.site.backup.archive import DATABASE, FILES, BackupError, Writer, cause_of
from pumpcheck.system.scratch import scratch_folder

MOST_SNAPSHOTS = 10


def refuse_if_nothing_is_installed() -> None:
    """A wrong PUMPCHECK_HOME must not put an empty backup in the place of the last good one."""
    if not rows.holds_any(User):
        raise BackupError(
            f"There is no installation with a user in {settings.HOME}."
            " Set PUMPCHECK_HOME and DATABASE_URL as they are for the server."
        )


def write_backup(path: Path) -> tuple[int, set[str]]:
    """Return the number of files, and the names of any that the installation has lost.

    The zip appears under its name only once it is whole.
    """
    if path.exists() and not zipfile.is_zipfile(path) and (path.is_dir() or path.stat().st_size):
        raise BackupError("Something other than a backup has this name.")
    try:
        return _write(path)
    except (OSError, DatabaseError, sqlite3.Error) as error:
        raise BackupError(cause_of(error)) from None


def _write(path: Path) -> tuple[int, set[str]]:
    with scratch_folder(inside=path.parent) as scratch:
        unfinished = Path(scratch, "backup.zip")
        unfinished.touch(mode=0o600)
        with unfinished.open("r+b") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                writer = Writer(archive)
                snapshot, lost = _snapshot_with_files(writer, scratch)
                with snapshot.open("rb") as database:
                    writer.add(DATABASE, database)
                writer.finish()
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    return len(writer.sha256) - 1, lost


def _snapshot_with_files(writer: Writer, scratch: Path) -> tuple[Path, set[str]]:
    """A file that a row points to never changes, but it can go with its draft. Then look again."""
    missed_before: set[str] = set()
    for attempt in range(MOST_SNAPSHOTS):
        snapshot, missed = scratch / f"{attempt}.sqlite3", set()
        rows.write_snapshot(snapshot)
        with rows.attached(snapshot):
            names = rows.files_in(rows.COPY)
        for name in sorted(name for name in names if FILES + name not in writer.sha256):
            try:
                with default_storage.open(name) as file:
                    writer.add(FILES + name, file)
            except FileNotFoundError:
                missed.add(name)
        if missed and not Path(settings.MEDIA_ROOT).is_dir():
            raise BackupError(
                f"The folder of files, {settings.MEDIA_ROOT}, is missing."
                " Set PUMPCHECK_HOME and PUMPCHECK_FILES as they are for the server."
            )
        if missed <= missed_before:
            return snapshot, missed
        missed_before = missed
        snapshot.unlink()
    raise BackupError("Files kept being deleted meanwhile. Try again at a quieter time.")
