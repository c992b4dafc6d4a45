"""How files are kept on disk."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage
from whitenoise.compress import Compressor
from whitenoise.storage import CompressedManifestStaticFilesStorage

_saved: ContextVar[list[str]] = ContextVar("saved")


@contextmanager
def noting_saved_files() -> Iterator[list[str]]:
    """Gather the names of the files that are stored within the block."""
    token = _saved.set([])
    try:
        yield _saved.get()
    finally:
        _saved.reset(token)


class DurableStorage(FileSystemStorage):
    """Has a file whole on the disk before the database may point to it, or not at all."""

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        # The name is claimed first, so that a failure deletes nobody else's file.
        saved = super().save(name or content.name, ContentFile(b""), max_length)
        path = Path(self.path(saved))
        try:
            _write_through(path, content)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        _saved.get([]).append(saved)
        return saved


def _write_through(path: Path, content: Any) -> None:
    with path.open("r+b") as file:
        content.seek(0)
        shutil.copyfileobj(content, file)
        file.flush()
        os.fsync(file.fileno())
    if os.name == "posix":  # its name must survive a power cut too
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class GzipStaticStorage(CompressedManifestStaticFilesStorage):  # type: ignore[misc]
    """Brotli would hold up each start for ten seconds over plotly.js."""

    def create_compressor(self, **options: Any) -> Any:
        return Compressor(use_brotli=False, **options)
