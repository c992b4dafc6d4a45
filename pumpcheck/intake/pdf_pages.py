"""A page of someone else's PDF as a picture. It is drawn in a process that may hang or crash."""

import os
import sys

from pumpcheck.intake.file_errors import FileError
from pumpcheck.system.processes import limit_resources, run_child

LONGEST_SIDE_PIXELS = 2400
MOST_SECONDS = 20
MOST_BYTES = 1024**3
_NO_SUCH_PAGE = 3
# Readers look for the signature this far into a file.
_SIGNATURE_WITHIN_BYTES = 1024


def is_pdf(content: bytes) -> bool:
    return b"%PDF-" in content[:_SIGNATURE_WITHIN_BYTES]


def page_as_jpeg(content: bytes, number: int) -> bytes:
    """Pages count from 1."""
    child = run_child(__name__, str(number), given=content, timeout_s=MOST_SECONDS)
    if child.returncode == _NO_SUCH_PAGE:
        raise FileError("no_such_page", count=int(child.stdout))
    if child.returncode:
        raise FileError("damaged_pdf")
    return child.stdout


def main() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread's memory would count against the limit
    import pypdfium2  # type: ignore[import-untyped]

    limit_resources(memory_bytes=MOST_BYTES, cpu_s=MOST_SECONDS)
    document, number = pypdfium2.PdfDocument(sys.stdin.buffer.read()), int(sys.argv[1])
    if not 1 <= number <= len(document):
        print(len(document))
        sys.exit(_NO_SUCH_PAGE)
    page = document[number - 1]
    picture = page.render(scale=LONGEST_SIDE_PIXELS / max(page.get_size())).to_pil()
    picture.convert("RGB").save(sys.stdout.buffer, "JPEG", quality=85)
