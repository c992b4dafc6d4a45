"""How files are kept on disk."""

import os
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage
from whitenoise.compress import Compressor
from whitenoise.storage import CompressedManifestStaticFilesStorage


class DurableStorage(FileSystemStorage):
    """Has a file on the disk before the database may point to it."""

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        saved = super().save(name, content, max_length)
        with Path(self.path(saved)).open("r+b") as file:
            os.fsync(file.fileno())
        if os.name == "posix":  # its name must survive a power cut too
            folder = os.open(Path(self.path(saved)).parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        return saved


class GzipStaticStorage(CompressedManifestStaticFilesStorage):  # type: ignore[misc]
    """Brotli would hold up each start for ten seconds over plotly.js."""

    def create_compressor(self, **options: Any) -> Any:
        return Compressor(use_brotli=False, **options)
