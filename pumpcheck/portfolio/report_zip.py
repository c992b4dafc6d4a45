"""Many reports as one zip, sent while it is made, since some PDFs may still need rendering."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from django.core.files.storage import default_storage
from django.db.models import QuerySet

from pumpcheck.records.issuing import stored_pdf
from pumpcheck.reports.pdf import giving_way
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import measured_on
from pumpcheck.tools.coarse_check.tool import AUDIT


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self._chunks: list[bytes] = []

    def write(self, chunk: Any) -> int:
        self._chunks.append(bytes(chunk))
        return len(chunk)

    def drain(self) -> bytes:
        chunks, self._chunks = self._chunks, []
        return b"".join(chunks)


def zipped_reports(audits: QuerySet[Audit], language: str) -> Iterator[bytes]:
    """Yield one piece for each report, and a last one that ends the zip."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for pk in list(audits.values_list("pk", flat=True)):
            audit = AUDIT.records().get(pk=pk)
            folder, name = (
                re.sub(r"\W+", "-", str(part)).strip("-") or "_" for part in (audit.utility, audit)
            )
            with giving_way():
                pdf = stored_pdf(AUDIT, audit, language)
            with default_storage.open(pdf) as file:
                archive.writestr(
                    f"{folder}/{name}_{measured_on(audit)}_{audit.reference}.pdf", file.read()
                )
            yield pipe.drain()
    yield pipe.drain()
