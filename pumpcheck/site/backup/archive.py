"""The zip, written while people work, and the manifest that proves it whole."""

import hashlib
import os
import sqlite3
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

import msgspec
from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DatabaseError, connection

from pumpcheck import __version__
from pumpcheck.accounts.models import User
from pumpcheck.site.backup import rows
from pumpcheck.system.outages import is_disk_full
from pumpcheck.system.paths import scratch_folder
from pumpcheck.tables.database import is_behind

FORMAT = 1
MANIFEST, DATABASE, FILES = "manifest.json", "pumpcheck.sqlite3", "files/"
_BLOCK = 1 << 20
MOST_SNAPSHOTS = 10


class BackupError(Exception):
    """The message is for the operator."""


def cause_of(error: Exception) -> str:
    if is_disk_full(error):
        return "The disk is full."
    return " ".join(str(getattr(error, "strerror", None) or error).split())


class Manifest(msgspec.Struct):
    format: int
    release: str
    sha256: dict[str, str]


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.sha256: dict[str, str] = {}

    def add(self, name: str, source: IO[bytes]) -> None:
        digest = hashlib.sha256()
        with self._archive.open(name, "w", force_zip64=True) as member:
            while block := source.read(_BLOCK):
                digest.update(block)
                member.write(block)
        self.sha256[name] = digest.hexdigest()

    def finish(self) -> None:
        self._archive.writestr(
            MANIFEST, msgspec.json.encode(Manifest(FORMAT, __version__, self.sha256))
        )


def verified(path: Path) -> Manifest:
    """Read every byte, and return the manifest only if all is as it says."""
    try:
        with zipfile.ZipFile(path) as archive:
            if MANIFEST not in archive.namelist():
                raise BackupError("This is no backup of Pumpencheck: it has no manifest.")
            manifest = msgspec.json.decode(archive.read(MANIFEST), type=Manifest)
            if manifest.format > FORMAT:
                raise BackupError(f"This backup needs release {manifest.release} or a later one.")
            if (
                sorted(archive.namelist()) != sorted({*manifest.sha256, MANIFEST, DATABASE})
                or DATABASE not in manifest.sha256
            ):
                raise BackupError(
                    "The backup is damaged: it does not hold what its manifest lists."
                )
            for name, expected in manifest.sha256.items():
                with archive.open(name) as member:
                    if not _is_ours(name) or sha256_of(member) != expected:
                        raise BackupError(
                            f"The backup is damaged: {name} is not as it was written."
                        )
    except FileNotFoundError:
        raise BackupError("There is no such file.") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        msgspec.DecodeError,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
    ) as error:
        raise BackupError(f"The backup is damaged: {error}") from None
    return manifest


def sha256_of(file: IO[bytes]) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[arg-type]


def _is_ours(name: str) -> bool:
    """No name may lead out of the folder of files."""
    is_plain = (
        str(PurePosixPath(name)) == name
        and ".." not in name.split("/")
        and not set(name) & set("\\:")
    )
    return name == DATABASE or (name.startswith(FILES) and is_plain)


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
        is_behind(connection)  # refuses the data of a newer release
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


def _files_of(snapshot: Path) -> set[str]:
    if is_behind(connection):
        # Today's models cannot tell which files an earlier release's rows point to.
        folder = Path(settings.MEDIA_ROOT)
        return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    with rows.attached(snapshot):
        return rows.files_in(rows.COPY)


def _snapshot_with_files(writer: Writer, scratch: Path) -> tuple[Path, set[str]]:
    """A file that a row points to never changes, but it can go with its draft. Then look again."""
    missed_before: set[str] = set()
    for attempt in range(MOST_SNAPSHOTS):
        snapshot, missed = scratch / f"{attempt}.sqlite3", set()
        rows.write_snapshot(snapshot)
        for name in sorted(
            name for name in _files_of(snapshot) if FILES + name not in writer.sha256
        ):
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
