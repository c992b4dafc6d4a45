"""A file's cells, in each way that the file could be cut into rows and columns."""

import csv
import io
import logging
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.sheets import unpacking
from pumpcheck.intake.sheets.markup import Markup, Range, column_letters, ods_markup, xlsx_markup
from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE, decode, refuse_if_larger
from pumpcheck.reports.numbers import exact

LARGEST_UNPACKED_BYTES = 200 * MEGABYTE
MOST_CELLS = 15_000_000
DELIMITERS = ",;\t|"
# The last two stand for an unknown method of packing, and for a password.
DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)
DITTO = "\N{DITTO MARK}"

_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"
# The record Date1904 of an .xls, when it is set, and the start of the record that follows it.
_XLS_COUNTS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
_WEB_PAGE_OR_XML = re.compile(
    r"\s*(?:<(?:[!?]|html|head|body|meta|style|table|div|workbook)|MIME-Version:)", re.IGNORECASE
)

# What calamine, a zip and XML raise for a damaged file.
_DAMAGE = (unpacking.DamagedWorkbookError, *DAMAGED_ZIP, ParseError, ExpatError)

logger = logging.getLogger(__name__)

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
class CellGrid:
    rows: Callable[[], Rows]
    is_text: bool
    name: str = ""
    is_hidden: bool = False
    merged: Sequence[Range] = ()
    # Counted from 0. None where the format does not tell these, nor its error cells.
    hidden_rows: Collection[int] | None = ()
    is_turned: bool = False
    counts_from_1904: bool = False


def is_filled(row: list[Any]) -> bool:
    for cell in row:  # noqa: SIM110  # any() takes three times as long, on every row of a file
        if not isinstance(cell, str) or cell.strip():
            return True
    return False


def filled_rows(grid: CellGrid) -> Rows:
    return (line for line in grid.rows() if is_filled(line[1]))


def grids_in(content: bytes) -> list[CellGrid]:
    """Return one grid for each worksheet, or for each delimiter that a text might use.

    The grid of a hidden worksheet has no rows.
    """
    refuse_if_larger(len(content), LARGEST_FILE_BYTES)
    if content.startswith((_OLD_OR_LOCKED_WORKBOOK, b"PK\x03\x04")):
        return _worksheets(content)
    text = decode(content).rstrip("\x1a")
    if not text.strip():
        raise FileError("empty")
    if "\0" in text:
        raise FileError("not_text")
    if _WEB_PAGE_OR_XML.match(text):
        raise FileError("web_page")
    return [
        CellGrid(partial(_text_rows, text, delimiter), is_text=True) for delimiter in DELIMITERS
    ]


def _text_rows(text: str, delimiter: str) -> Rows:
    # StringIO would first copy all of it at four bytes a letter, even to show its first rows.
    content = io.BytesIO(_with_ditto_marks(text, delimiter).encode())
    lines = io.TextIOWrapper(content, "utf-8", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    numbers = count(1)
    try:
        yield from zip(numbers, reader, strict=False)
    except csv.Error as error:
        code = "endless_cell" if "limit" in str(error) else "stray_quote"
        raise FileError(code, row=next(numbers) - 1) from None


def _with_ditto_marks(text: str, delimiter: str) -> str:
    """A lone quotation mark, typed for “as above”, would swallow the rows up to the next one."""
    inside_cell = f"[^{re.escape(delimiter)}\r\n]"
    marked, marks = re.subn(f'"(?<!{inside_cell}")(?!{inside_cell})', DITTO, text)
    # The others must then pair up, or these belonged to quoted cells after all.
    is_sound = marks and all(line.count('"') % 2 == 0 for line in marked.splitlines())
    return marked if is_sound else text


def _worksheets(content: bytes) -> list[CellGrid]:
    is_old = content.startswith(_OLD_OR_LOCKED_WORKBOOK)
    try:
        sheets, markups = (_unpack_in_child(content), {}) if is_old else _unzip(content)
    except FileError:
        raise
    except _DAMAGE:
        raise FileError("damaged_xls" if is_old else "damaged_workbook") from None
    except Exception:
        logger.exception("A workbook could not be read.")
        raise FileError("fault_of_ours") from None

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
            CellGrid(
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
            raise FileError("too_large_unpacked", most=LARGEST_UNPACKED_BYTES // MEGABYTE)
        if unpacking.is_ods(content):
            return _unpack_in_child(content), ods_markup(archive)
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
            raise unpacking.DamagedWorkbookError
        markups, spanned_cells = xlsx_markup(archive)
    _refuse_too_many(spanned_cells)
    return unpacking.unpack(content), markups


def _unpack_in_child(content: bytes) -> list[dict[str, Any]]:
    sheets = unpacking.unpack_in_child(content)
    _refuse_too_many(sum(len(row) for sheet in sheets for row in sheet["cells"]))
    return sheets


def _refuse_too_many(cells: int) -> None:
    if cells > MOST_CELLS:
        raise FileError("too_many_cells", most=exact(MOST_CELLS))
