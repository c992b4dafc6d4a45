"""Pango sets the PDFs' text, and is the one thing that pip cannot install."""

import contextlib
import importlib
import io
import sys

_HOW_TO_INSTALL = {
    "win32": "Install MSYS2 into C:\\msys64, and run in its shell:"
    " pacman -S mingw-w64-ucrt-x86_64-pango",
    "darwin": "Run: brew install pango",
    "linux": "On Debian or Ubuntu, run: sudo apt-get install"
    " libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
}


class MissingPangoError(Exception):
    """The message is for the operator."""


def load_weasyprint() -> None:
    from PIL import ImageFile

    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it would point to its own manual
            importlib.import_module("weasyprint")
    except OSError as error:
        cause = str(error).partition(":")[0]
        remedy = _HOW_TO_INSTALL.get(sys.platform, "Install it.")
        raise MissingPangoError(
            f"No PDF can be printed, since Pango is missing ({cause}). {remedy}"
        ) from None
    # Importing WeasyPrint makes Pillow accept cut-off pictures everywhere, uploads included.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
