"""Compiles .po catalogues with Babel, so that nobody needs gettext to install."""

import os
from pathlib import Path


def compile_catalogues(locale_folder: Path) -> None:
    for source in locale_folder.glob("*/LC_MESSAGES/*.po"):
        compiled = source.with_suffix(".mo")
        if compiled.exists() and compiled.stat().st_mtime >= source.stat().st_mtime:
            continue
        from babel.messages.mofile import write_mo
        from babel.messages.pofile import read_po

        partial = source.with_suffix(f".{os.getpid()}.mo")
        with source.open("rb") as catalogue, partial.open("wb") as output:
            write_mo(output, read_po(catalogue))
        partial.replace(compiled)
