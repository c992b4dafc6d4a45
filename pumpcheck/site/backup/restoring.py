"""Filling an empty installation from a backup. Every refusal comes before any change."""

import logging
import shutil
import zipfile
from pathlib import Path

from django.conf import settings
from django.core.files.base import File
from django.core.files.storage import default_storage
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, connections, transaction
from django.utils import timezone

from pumpcheck.accounts.models import User, Utility
from pumpcheck.portfolio.models import DOWNLOADS_FOLDER
from pumpcheck.pump_lists import reading
from pumpcheck.site.backup import rows
from pumpcheck.site.backup.archive import (
    DATABASE,
    FILES,
    BackupError,
    Manifest,
    cause_of,
    sha256_of,
    verified,
)
from pumpcheck.site.setup import count_earlier_reports
from pumpcheck.system.paths import scratch_folder
from pumpcheck.tables.database import alone, migrate
from pumpcheck.tables.versions import load_defaults

_JOURNALS = ("-wal", "-shm")
_UNFINISHED = ".unfinished"
_PASSING_FOLDERS = (f"{reading.FOLDER}/", f"{DOWNLOADS_FOLDER}/")
_REFUSAL = "This installation holds users' data, and nothing was changed. Restore into an empty"
logger = logging.getLogger(__name__)


def note_the_move() -> None:
    """Remember the file as it was left, so that the way back can tell it from one in use."""
    left = Path(settings.HOME, DATABASE)
    if connection.vendor != "sqlite" and left.exists():
        _note_of(left).write_text(_fingerprint(left), "ascii")


def is_left_from_a_move() -> bool:
    if connection.vendor != "sqlite" or not (path := _in_use()).exists():
        return False
    return _note_of(path).exists() and _note_of(path).read_text("ascii") == _fingerprint(path)


def set_aside() -> Path | None:
    """Rename the SQLite file, so that a new one can take its place. Return its new name."""
    if connection.vendor != "sqlite" or not (path := _in_use()).exists():
        return None
    connection.close()
    aside = path.with_stem(f"{path.stem}-until-{timezone.localtime():%Y-%m-%d-%H%M%S}")
    for ending in ("", *_JOURNALS):
        if (part := Path(f"{path}{ending}")).exists():
            part.rename(f"{aside}{ending}")
    _note_of(path).unlink(missing_ok=True)
    return aside


def _in_use() -> Path:
    return Path(connection.settings_dict["NAME"])


def _note_of(database: Path) -> Path:
    return database.with_suffix(".moved")


def _fingerprint(database: Path) -> str:
    digests = []
    for part in (database, Path(f"{database}-wal")):
        if part.exists():
            with part.open("rb") as file:
                digests.append(sha256_of(file))
    return " ".join(digests)


def restore_backup(path: Path, *, sets_aside: bool = False) -> int:
    """Return the number of files. The rows come last and at once, so a failure can be retried.

    `sets_aside` lets an SQLite installation give way. Its file is renamed, and nothing deleted.
    """
    manifest = verified(path)
    gives_way = (sets_aside and connection.vendor == "sqlite") or is_left_from_a_move()
    if not gives_way:
        _refuse_if_in_use()
    _refuse_other_files(manifest, spares_unknown=sets_aside or gives_way)
    names = [name for name in manifest.sha256 if name != DATABASE]
    with zipfile.ZipFile(path) as archive, scratch_folder() as scratch:
        try:
            with rows.attached(Path(archive.extract(DATABASE, scratch))):
                connections[rows.COPY].check_constraints()
                if gives_way and (aside := set_aside()):
                    logger.info("The former database is kept as %s.", aside)
                with alone():
                    _refuse_if_in_use()
                    migrate(connection)
                    for name in names:
                        _put(archive, name)
                    with transaction.atomic():
                        rows.copy_rows(rows.COPY, DEFAULT_DB_ALIAS)
                        load_defaults()
        except (DatabaseError, OSError) as error:
            raise BackupError(f"No record was restored: {cause_of(error)}") from None
    note_the_move()
    count_earlier_reports()
    return len(names)


def _put(archive: zipfile.ZipFile, name: str) -> None:
    stored = name.removeprefix(FILES)
    if not default_storage.exists(stored):
        with archive.open(name) as member:
            # Under another name first, so that a cut-off copy never passes for the file.
            unfinished = default_storage.save(stored + _UNFINISHED, File(member))
        shutil.move(default_storage.path(unfinished), default_storage.path(stored))


def _refuse_if_in_use() -> None:
    try:
        is_in_use = rows.holds_any(User, Utility)
    except DatabaseError as error:
        raise BackupError(f"The database cannot be reached: {error}") from None
    if is_in_use:
        way_out = (
            " Or stop the server, and add --set-aside to keep its database under another name."
        )
        raise BackupError(
            f"{_REFUSAL} PUMPCHECK_HOME or database."
            + (way_out if connection.vendor == "sqlite" else "")
        )


def _refuse_other_files(manifest: Manifest, *, spares_unknown: bool) -> None:
    """Files that equal the backup's are no obstacle, as after a move to another database."""
    folder = Path(settings.MEDIA_ROOT)
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if not path.is_file() or path.suffix == _UNFINISHED or name.startswith(_PASSING_FOLDERS):
            continue
        if (expected := manifest.sha256.get(FILES + name)) is None:
            if spares_unknown:
                continue
            raise BackupError(
                f"{_REFUSAL} folder: {path} is not from this backup. Or add --set-aside."
            )
        with path.open("rb") as file:
            if sha256_of(file) != expected:
                raise BackupError(f"{_REFUSAL} folder: {path} is not from this backup.")
