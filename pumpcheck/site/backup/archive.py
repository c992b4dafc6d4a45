"""The zip, and the manifest that proves it whole."""

import hashlib
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

import msgspec

from pumpcheck import __version__
from pumpcheck.system.outages import is_disk_full

FORMAT = 1
MANIFEST, DATABASE, FILES = "manifest.json", "pumpcheck.sqlite3", "files/"
_BLOCK = 1 << 20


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
