"""Stored files that no row points to, as a failure or a kill leaves them."""

import contextlib
import logging
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DEFAULT_DB_ALIAS

from pumpcheck.site.backup.rows import files_in

# Only these are looked at. A former logo stays, and passing files have rules of their own.
FOLDERS = ("data-sheets", "photos", "prices", "reports", "studies")
# Until then, a file's row may still be on its way.
SETTLED_AFTER_S = 3600
KEPT_ASIDE_S = 30 * 24 * 3600

logger = logging.getLogger(__name__)


def delete_if_unused(names: Iterable[str]) -> None:
    for name in set(names) - files_in(DEFAULT_DB_ALIAS):
        if name.partition("/")[0] in (*FOLDERS, "logos"):
            default_storage.delete(name)


def clear_leftovers() -> None:
    """Set them aside for a month before they go, and put back any that is wanted after all.

    A start on the wrong database makes every file look like a leftover.
    """
    files, aside = Path(settings.MEDIA_ROOT), Path(settings.HOME, "leftovers")
    used = files_in(DEFAULT_DB_ALIAS)
    for name, path in _files_under(aside):
        if name in used and not (files / name).exists():
            _move(path, files / name)
            logger.warning("%s is in use after all, and was put back.", name)
        elif _age_s(path) > KEPT_ASIDE_S:
            path.unlink(missing_ok=True)
    for name, path in _files_under(files):
        if name not in used and _age_s(path) > SETTLED_AFTER_S:
            _move(path, aside / name)
            logger.info("No record has the file %s. It was moved to %s.", name, aside)
    for root in (files, aside):
        _remove_empty_folders(root)


def _files_under(root: Path) -> Iterator[tuple[str, Path]]:
    for folder in FOLDERS:
        for path in sorted((root / folder).rglob("*")):
            if path.is_file():
                yield path.relative_to(root).as_posix(), path


def _age_s(path: Path) -> float:
    try:
        return time.time() - path.stat().st_mtime
    except FileNotFoundError:  # deleted with its draft meanwhile
        return 0


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.suppress(FileNotFoundError):  # another server was quicker
        shutil.move(source, target)
        os.utime(target)


def _remove_empty_folders(root: Path) -> None:
    for folder in FOLDERS:
        for path in sorted((root / folder).rglob("*"), reverse=True):
            if path.is_dir() and _age_s(path) > SETTLED_AFTER_S:
                with contextlib.suppress(OSError):  # it is not empty
                    path.rmdir()
