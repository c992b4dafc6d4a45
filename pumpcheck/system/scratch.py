"""Temporary folders that do not pile up, even where their process is killed."""

import contextlib
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock

PREFIX = ".pumpcheck-scratch-"
_LOCK = "in-use.lock"
# The moment between making a folder and locking it.
_NEW_FOR_S = 2


@contextlib.contextmanager
def scratch_folder(inside: Path | None = None) -> Iterator[Path]:
    """A folder that goes when the block ends, or else when the next one is made beside it."""
    clear_abandoned(inside)
    with (
        tempfile.TemporaryDirectory(prefix=PREFIX, dir=inside, ignore_cleanup_errors=True) as name,
        FileLock(Path(name, _LOCK)),
    ):
        yield Path(name)


def clear_abandoned(inside: Path | None = None) -> None:
    """The system frees a dead process's lock, so a folder that can be locked has no owner."""
    for folder in (inside or Path(tempfile.gettempdir())).glob(f"{PREFIX}*"):
        with contextlib.suppress(OSError):  # in use, another user's, or cleared meanwhile
            if folder.is_symlink() or time.time() - folder.stat().st_mtime < _NEW_FOR_S:
                continue
            with FileLock(folder / _LOCK, blocking=False):
                pass
            shutil.rmtree(folder)
