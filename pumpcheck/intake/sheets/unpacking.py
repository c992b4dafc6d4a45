"""A workbook's worksheets as plain data.

A damaged XLS or ODS can make calamine ask for all memory or run without end, which ends or holds
its process. So those two are unpacked in a child.
"""

import io
import pickle
import sys
import zipfile
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    MergedCellsNotLoaded,
    MergedCellsNotSupported,
    SheetTypeEnum,
    SheetVisibleEnum,
    WorkbookClosed,
)

from pumpcheck.system.processes import limit_resources, run_child

LARGEST_CHILD_BYTES = 2**30
LONGEST_UNPACKING_S = 30

# Each worksheet's name, and unless it is hidden its cells and merged ranges.
Worksheets = list[dict[str, Any]]

_WRONGLY_ASKED = (MergedCellsNotLoaded, MergedCellsNotSupported, WorkbookClosed)


class DamagedWorkbookError(Exception):
    """The file is at fault. Any other exception from here is a fault of ours."""


def unpack(content: bytes) -> Worksheets:
    try:
        return _worksheets(content)
    except BaseException as error:
        # A panic in calamine has no class that could be imported.
        is_panic = type(error).__name__ == "PanicException"
        is_damage = isinstance(error, CalamineError | OSError | MemoryError)
        if is_panic or (is_damage and not isinstance(error, _WRONGLY_ASKED)):
            raise DamagedWorkbookError from error
        raise


def unpack_in_child(content: bytes) -> Worksheets:
    child = run_child(__name__, given=content, timeout_s=LONGEST_UNPACKING_S)
    if b"Traceback (most recent call last)" in child.stderr:
        raise ChildProcessError(child.stderr.decode(errors="replace"))
    if child.returncode:
        raise DamagedWorkbookError
    sheets: Worksheets = pickle.loads(child.stdout)
    return sheets


def main() -> None:
    limit_resources(memory_bytes=LARGEST_CHILD_BYTES, cpu_s=LONGEST_UNPACKING_S)
    try:
        pickle.dump(unpack(sys.stdin.buffer.read()), sys.stdout.buffer)
    except DamagedWorkbookError:
        sys.exit(2)


def is_ods(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "content.xml" in archive.namelist()


def _worksheets(content: bytes) -> Worksheets:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    # calamine knows no merged cells in an ODS file. `markup` finds those.
    has_ranges = not is_ods(content)
    sheets: Worksheets = []
    for listed in workbook.sheets_metadata:
        is_hidden = listed.visible != SheetVisibleEnum.Visible
        sheets.append({"name": listed.name, "is_hidden": is_hidden, "cells": [], "merged": []})
        if not is_hidden and listed.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(listed.name, load_merged_cells=has_ranges)
            sheets[-1]["cells"] = sheet.to_python(skip_empty_area=False)
            sheets[-1]["merged"] = sheet.merged_cell_ranges if has_ranges else []
    return sheets
