"""A file's cells, in each way that the file could be cut into rows and columns."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook

from pumpcheck.intake.problems import FileError
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE, decode, refuse_if_larger
from pumpcheck.reports.numbers import exact

LARGEST_UNPACKED_BYTES = 200 * MEGABYTE
MOST_CELLS = 15_000_000
DELIMITERS = ",;\t|"

_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["']([^>]*)(?<!/)>"""
)

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    CalamineError,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    ValueError,
)

# A row's number as its user sees it, and its cells.
Rows = Iterator[tuple[int, list[Any]]]


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Rows]
    is_text: bool


def grids_in(content: bytes) -> list[Grid]:
    """Return one grid for each worksheet, or for each delimiter that a text might use."""
    refuse_if_larger(len(content), LARGEST_FILE_BYTES)
    if content.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise FileError(_("This workbook is an old .xls or has a password. Save it as plain XLSX."))
    if content.startswith(b"PK\x03\x04"):
        return _worksheets(content)
    text = decode(content).rstrip("\x1a")
    if not text.strip():
        raise FileError(_("The file is empty."))
    return [Grid(partial(_text_rows, text, delimiter), is_text=True) for delimiter in DELIMITERS]


def _text_rows(text: str, delimiter: str) -> Rows:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            yield number, row
    except csv.Error:
        message = _("A quotation mark in row {row} is misplaced or never closed.")
        raise FileError(message.format(row=number + 1)) from None


def _worksheets(content: bytes) -> list[Grid]:
    try:
        _inspect_archive(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [
            workbook.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
            for each in workbook.sheets_metadata
            if str(each.visible).endswith("Visible")
        ]
    except FileError:
        raise
    except _DAMAGE:
        raise FileError(_("This is not an XLSX workbook, or it is damaged.")) from None
    return [Grid(partial(enumerate, sheet, 1), is_text=False) for sheet in sheets]


def _inspect_archive(content: bytes) -> None:
    """Refuse what would fill the memory, and error cells, which would read as empty."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.getinfo("xl/workbook.xml")
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED_BYTES:
            message = _("Unpacked, the workbook is larger than {most} MB. Save it as CSV.")
            raise FileError(message.format(most=LARGEST_UNPACKED_BYTES // MEGABYTE))
        cells = 0
        for name in archive.namelist():
            columns, last_row = {b"A"}, 0
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                if b't="e"' in cell[3]:
                    message = _("Cell {cell} holds an error, such as #DIV/0!. Mend or clear it.")
                    raise FileError(message.format(cell=(cell[1] + cell[2]).decode()))
                columns.add(cell[1])
                last_row = max(last_row, int(cell[2]))
            cells += last_row * max(map(_column_number, columns))
    if cells > MOST_CELLS:
        message = _(
            "The workbook spans more than {most} cells. Clear stray cells, or save it as CSV."
        )
        raise FileError(message.format(most=exact(MOST_CELLS)))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
