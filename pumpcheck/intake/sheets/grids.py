"""A file's cells, in each way that the file could be cut into rows and columns."""

import csv
import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets import unpacking
from pumpcheck.intake.sheets.markup import Markup, Range, column_letters, ods_markup, xlsx_markup
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE, decode, refuse_if_larger
from pumpcheck.reports.numbers import exact

LARGEST_UNPACKED_BYTES = 200 * MEGABYTE
MOST_CELLS = 15_000_000
DELIMITERS = ",;\t|"
LONGEST_UNPACKING_S = 30
DITTO = "\N{DITTO MARK}"

_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"
# The record Date1904 of an .xls, when it is set, and the start of the record that follows it.
_XLS_COUNTS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
_WEB_PAGE_OR_XML = re.compile(
    r"\s*(?:<(?:[!?]|html|head|body|meta|style|table|div|workbook)|MIME-Version:)", re.IGNORECASE
)

# A row's number as its user sees it, and its cells.
Rows = Iterator[tuple[int, list[Any]]]


@dataclass(frozen=True)
class ErrorCell:
    """A cell such as #DIV/0!, which must not pass for an empty one."""

    address: str
    # A formula, as a script writes it, that no spreadsheet program has worked out yet.
    lacks_result: bool = False

    def __str__(self) -> str:
        return "#"


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Rows]
    is_text: bool
    name: str = ""
    is_hidden: bool = False
    merged: Sequence[Range] = ()
    # Counted from 0. None where the format does not tell these, nor its error cells.
    hidden_rows: Collection[int] | None = ()
    is_turned: bool = False
    counts_from_1904: bool = False


def grids_in(content: bytes) -> list[Grid]:
    """Return one grid for each worksheet, or for each delimiter that a text might use.

    The grid of a hidden worksheet has no rows.
    """
    refuse_if_larger(len(content), LARGEST_FILE_BYTES)
    if content.startswith((_OLD_OR_LOCKED_WORKBOOK, b"PK\x03\x04")):
        return _worksheets(content)
    text = decode(content).rstrip("\x1a")
    if not text.strip():
        raise FileError(_("The file is empty."))
    if _WEB_PAGE_OR_XML.match(text):
        raise FileError(
            _(
                "This file is a web page or XML, whatever its name says. Open it in a spreadsheet "
                "program, and save it as XLSX or CSV."
            )
        )
    return [Grid(partial(_text_rows, text, delimiter), is_text=True) for delimiter in DELIMITERS]


def _text_rows(text: str, delimiter: str) -> Rows:
    lines = io.StringIO(_with_ditto_marks(text, delimiter), newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            yield number, row
    except csv.Error as error:
        message = _("A quotation mark in row {row} is misplaced or never closed.")
        if "limit" in str(error):
            message = _("A cell in row {row} is too long, or its quotation mark is never closed.")
        raise FileError(message.format(row=number + 1)) from None


def _with_ditto_marks(text: str, delimiter: str) -> str:
    """A lone quotation mark, typed for “as above”, would swallow the rows up to the next one."""
    inside_cell = f"[^{re.escape(delimiter)}\r\n]"
    marked, count = re.subn(f'"(?<!{inside_cell}")(?!{inside_cell})', DITTO, text)
    # The others must then pair up, or these belonged to quoted cells after all.
    is_sound = count and all(line.count('"') % 2 == 0 for line in marked.splitlines())
    return marked if is_sound else text


def _worksheets(content: bytes) -> list[Grid]:
    is_old = content.startswith(_OLD_OR_LOCKED_WORKBOOK)
    try:
        sheets, markups = (_unpack_in_child(content), {}) if is_old else _unzip(content)
    except (FileError, KeyboardInterrupt, SystemExit):
        raise
    # Each layer fails in its own way, and a panic in calamine is not even an Exception.
    except BaseException:
        if is_old:
            message = _("This is an old .xls that is damaged, or the workbook has a password.")
        else:
            message = _("This is not an XLSX or ODS workbook, or it is damaged.")
        raise FileError(message) from None

    grids = []
    for sheet in sheets:
        markup = markups.get(sheet["name"], Markup())
        cells = sheet["cells"]
        for places, lacks_result in ((markup.errors, False), (markup.bare_formulas, True)):
            for row, column in places:
                if 0 <= row < len(cells) and 0 <= column < len(cells[row]):
                    address = f"{column_letters(column + 1)}{row + 1}"
                    cells[row][column] = ErrorCell(address, lacks_result)
        grids.append(
            Grid(
                partial(enumerate, cells, 1),
                is_text=False,
                name=sheet["name"],
                is_hidden=sheet["is_hidden"],
                merged=sheet["merged"] or markup.merged,
                hidden_rows=None if is_old else markup.hidden_rows,
                counts_from_1904=(
                    _XLS_COUNTS_FROM_1904 in content if is_old else markup.counts_from_1904
                ),
            )
        )
    return grids


def _unzip(content: bytes) -> tuple[list[dict[str, Any]], dict[str, Markup]]:
    """Refuse unread what would fill the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED_BYTES:
            message = _("Unpacked, the workbook is larger than {most} MB. Save it as CSV.")
            raise FileError(message.format(most=LARGEST_UNPACKED_BYTES // MEGABYTE))
        if "content.xml" in archive.namelist():
            return _unpack_in_child(content), ods_markup(archive)
        markups, spanned_cells = xlsx_markup(archive)
    _refuse_too_many(spanned_cells)
    return unpacking.unpack(content), markups


def _unpack_in_child(content: bytes) -> list[dict[str, Any]]:
    child = subprocess.run(
        [sys.executable, "-P", unpacking.__file__],
        input=content,
        capture_output=True,
        timeout=LONGEST_UNPACKING_S,
        check=True,
    )
    sheets: list[dict[str, Any]] = pickle.loads(child.stdout)
    _refuse_too_many(sum(len(row) for sheet in sheets for row in sheet["cells"]))
    return sheets


def _refuse_too_many(cells: int) -> None:
    if cells > MOST_CELLS:
        message = _(
            "The workbook spans more than {most} cells. Clear stray cells, or save it as CSV."
        )
        raise FileError(message.format(most=exact(MOST_CELLS)))
