"""The SQLite file that stays in the data folder when an installation moves to PostgreSQL."""

from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone

from pumpcheck.site.backup.archive import DATABASE, sha256_of

_JOURNALS = ("-wal", "-shm")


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
