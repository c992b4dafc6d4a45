"""A workbook's worksheets as plain data. Run as a script, it does that for the one on its input.

A damaged XLS or ODS can make calamine ask for all memory or run without end, which ends or holds
its process. So those two are unpacked in a child, and this file imports nothing of the product.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

LARGEST_CHILD_BYTES = 2**30


def unpack(content: bytes) -> list[dict[str, Any]]:
    """Return each worksheet's name, and unless it is hidden its cells and merged ranges."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: list[dict[str, Any]] = []
    for listed in workbook.sheets_metadata:
        is_hidden = listed.visible != SheetVisibleEnum.Visible
        sheets.append({"name": listed.name, "is_hidden": is_hidden, "cells": [], "merged": []})
        if not is_hidden and listed.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(listed.name)
            sheets[-1]["cells"] = sheet.to_python(skip_empty_area=False)
            sheets[-1]["merged"] = sheet.merged_cell_ranges or []
    return sheets


if __name__ == "__main__":
    # Not every system has this limit.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (LARGEST_CHILD_BYTES, LARGEST_CHILD_BYTES))
    pickle.dump(unpack(sys.stdin.buffer.read()), sys.stdout.buffer)
