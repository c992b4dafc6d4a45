"""Writing a backup while people work."""

import os
import tempfile
import zipfile
from pathlib import Path

from django.core.files.storage import default_storage

from pumpcheck.site.backup import rows
from pumpcheck.site.backup.archive import DATABASE, FILES, BackupError, Writer

MOST_SNAPSHOTS = 10


def write_backup(path: Path) -> tuple[int, set[str]]:
    """Return the number of files, and the names of any that the installation has lost.

    The zip appears under its name only once it is whole.
    """
    if path.exists() and not zipfile.is_zipfile(path) and (path.is_dir() or path.stat().st_size):
        raise BackupError("Something other than a backup has this name.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as scratch:
        unfinished = Path(scratch, "backup.zip")
        unfinished.touch(mode=0o600)
        with unfinished.open("r+b") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                writer = Writer(archive)
                snapshot, lost = _snapshot_with_files(writer, Path(scratch))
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
        if missed <= missed_before:
            return snapshot, missed
        missed_before = missed
        snapshot.unlink()
    raise BackupError("Files kept being deleted meanwhile. Try again at a quieter time.")
