"""Filling an empty installation from a backup. Every refusal comes before any change."""

import shutil
import tempfile
import zipfile
from pathlib import Path

from django.conf import settings
from django.core.files.base import File
from django.core.files.storage import default_storage
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, connections, transaction

from pumpcheck.accounts.models import User, Utility
from pumpcheck.plan.models import DOWNLOADS_FOLDER
from pumpcheck.site.backup import rows
from pumpcheck.site.backup.archive import (
    DATABASE,
    FILES,
    BackupError,
    Manifest,
    sha256_of,
    verified,
)
from pumpcheck.site.setup import seal_earlier_reports
from pumpcheck.tables.setup import alone, migrate
from pumpcheck.tables.versions import load_defaults

_UNFINISHED = ".unfinished"


def restore_backup(path: Path) -> int:
    """Return the number of files. The rows come last and at once, so a failure can be retried."""
    manifest = verified(path)
    _refuse_if_in_use(manifest)
    names = [name for name in manifest.sha256 if name != DATABASE]
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as scratch:
        try:
            with rows.attached(Path(archive.extract(DATABASE, scratch))):
                connections[rows.COPY].check_constraints()
                with alone():
                    _refuse_if_in_use(manifest)
                    migrate(connection)
                    for name in names:
                        _put(archive, name)
                    with transaction.atomic():
                        rows.copy_rows(rows.COPY, DEFAULT_DB_ALIAS)
                        load_defaults()
        except DatabaseError as error:
            raise BackupError(f"No record was restored: {error}") from None
    seal_earlier_reports()
    return len(names)


def _put(archive: zipfile.ZipFile, name: str) -> None:
    stored = name.removeprefix(FILES)
    if not default_storage.exists(stored):
        with archive.open(name) as member:
            # Under another name first, so that a cut-off copy never passes for the file.
            unfinished = default_storage.save(stored + _UNFINISHED, File(member))
        shutil.move(default_storage.path(unfinished), default_storage.path(stored))


def _refuse_if_in_use(manifest: Manifest) -> None:
    """Files that equal the backup's are no obstacle, as after a move to another database."""
    refusal = "This installation holds users' data, and nothing was changed. Restore into an empty"
    if connection.vendor != "sqlite" or Path(connection.settings_dict["NAME"]).exists():
        try:
            tables = connection.introspection.table_names()
        except DatabaseError as error:
            raise BackupError(f"The database cannot be reached: {error}") from None
        if any(
            each._meta.db_table in tables and each._default_manager.exists()
            for each in (User, Utility)
        ):
            raise BackupError(f"{refusal} PUMPCHECK_HOME or database.")
    folder = Path(settings.MEDIA_ROOT)
    for path in (
        each for each in folder.rglob("*") if each.is_file() and each.suffix != _UNFINISHED
    ):
        if path.parent == folder / DOWNLOADS_FOLDER:
            continue
        with path.open("rb") as file:
            if manifest.sha256.get(FILES + path.relative_to(folder).as_posix()) != sha256_of(file):
                raise BackupError(f"{refusal} folder: {path} is not from this backup.")
