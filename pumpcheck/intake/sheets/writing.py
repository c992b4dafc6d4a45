"""Tables as CSV and XLSX that read back unchanged, and in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.http import FileResponse

from pumpcheck.intake.numbers import as_entry
from pumpcheck.intake.values import clean_text
from pumpcheck.reports.languages import active_formats

FORMATS = ("xlsx", "csv")
_FORMULA_START = re.compile(r"'*[=+\-@\t]")


def guarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def csv_file(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    formats = active_formats()  # once, as a file has many cells

    def written(cell: Any) -> str:
        if isinstance(cell, int | float):
            return as_entry(cell).replace(".", formats.decimal_mark)
        return "" if cell is None else guarded(clean_text(str(cell)))

    output = io.StringIO()
    writer = csv.writer(output, delimiter=formats.csv_delimiter)
    writer.writerows([written(cell) for cell in row] for rows in ([header], rows) for row in rows)
    # Excel needs the byte-order mark to see UTF-8.
    return output.getvalue().encode("utf-8-sig")


def xlsx_file(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("Pumpencheck")
    sheet.freeze_panes = "A2"
    for number, title in enumerate(header, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = max(len(title) + 2, 14)

    def written(value: Any, font: Font | None = None) -> Any:
        # No workbook can hold a control character, and old names may have one.
        value = clean_text(value) if isinstance(value, str) else value
        if not (
            font or isinstance(value, date) or (isinstance(value, str) and value[:1] in "=+-@#")
        ):
            return value
        cell: Any = WriteOnlyCell(sheet, value if value != "" else None)
        if font:
            cell.font = font
        if isinstance(value, date):
            cell.number_format = "DD.MM.YYYY"
        elif value:
            cell.data_type, cell.quotePrefix = "s", font is None
        return cell

    sheet.append([written(title, Font(bold=True)) for title in header])
    for row in rows:
        sheet.append([written(value) for value in row])
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def download(
    name: str, kind: str, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> FileResponse:
    content = (xlsx_file if kind == "xlsx" else csv_file)(header, rows)
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=f"{name}.{kind}")
