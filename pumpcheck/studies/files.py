"""A study's uploads, and the mapping of a log's columns."""

import io
import uuid
import zipfile
from collections.abc import Sequence
from typing import Any

import msgspec
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils.translation import gettext as _

from pumpcheck.core.fields import values_of
from pumpcheck.core.series import Log, clock_text
from pumpcheck.intake.logs.mapping import Meaning, guess
from pumpcheck.intake.logs.reading import log_sheet, read_log
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.sheets.sheet import Sheet
from pumpcheck.intake.values import clean_text
from pumpcheck.records.drafts import delete_attachment, lock
from pumpcheck.studies.models import Study, StudyFile

SAMPLES = 3


def add_file(study: Study, role: str, name: str, content: bytes, *, log_needs: str) -> None:
    options = {}
    if log_needs:
        sheet = log_sheet(content)
        options = _log_options(sheet, [guess(column) for column in sheet.columns], log_needs, None)
    _store(study, role, name, content, options)


def add_bundle(study: Study, role: str, contents: Sequence[tuple[str, bytes]]) -> None:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents:
            archive.writestr(name, content)
    _store(study, role, f"{role}.zip", packed.getvalue(), {"is_bundle": True})


def contents_of(file: StudyFile) -> list[tuple[str, bytes]]:
    """Only our own archives are unpacked, whose size was checked as they were packed."""
    if not file.options.get("is_bundle"):
        return [(file.name, file.content())]
    with zipfile.ZipFile(io.BytesIO(file.content())) as archive:
        return [(each.filename, archive.read(each)) for each in archive.infolist()]


def remap(file: StudyFile, meanings: Sequence[Meaning], day_first: bool | None) -> None:
    options = _log_options(log_sheet(file.content()), meanings, file.options["needs"], day_first)
    _replace(
        file.record, file.role, StudyFile(name=file.name, file=file.file.name, options=options)
    )


def remove_file(study: Study, role: str) -> None:
    _replace(study, role, None)


def log_of(file: StudyFile) -> Log:
    meanings = [msgspec.convert(column, Meaning) for column in file.options["columns"]]
    return read_log(
        log_sheet(file.content()),
        meanings,
        needs=file.options["needs"],
        day_first=file.options["day_first"],
    )


def _store(study: Study, role: str, name: str, content: bytes, options: dict[str, Any]) -> None:
    stored = default_storage.save(f"studies/{uuid.uuid4()}", ContentFile(content))
    _replace(study, role, StudyFile(name=clean_text(name)[:200], file=stored, options=options))


@transaction.atomic
def _replace(study: Study, role: str, new: StudyFile | None) -> None:
    lock(study)
    if study.is_issued:
        raise FileError(_("The report is issued, so its files can no longer change."))
    old = study.files.filter(role=role).first()
    if old and new and old.file.name == new.file.name:
        old.delete()
    elif old:
        delete_attachment(old)
    if new:
        new.record, new.role = study, role
        new.save()


def _log_options(
    sheet: Sheet, meanings: Sequence[Meaning], needs: str, day_first: bool | None
) -> dict[str, Any]:
    """Read the log once, and keep what its page shows, since a year of it takes seconds."""
    columns = [
        values_of(meaning)
        | {
            "title": column.title[:200],
            "samples": [str(cell)[:40] for cell in column.cells[:SAMPLES]],
        }
        for column, meaning in zip(sheet.columns, meanings, strict=True)
    ]
    options: dict[str, Any] = {
        "columns": columns,
        "needs": needs,
        "day_first": day_first,
        "rows": len(sheet.row_numbers),
    }
    try:
        log = read_log(sheet, meanings, needs=needs, day_first=day_first)
    except FileError as error:
        return options | {"error": str(error)}
    for column in columns:
        if readings := log.columns.get((column["role"], column["pump"])):
            column["range"] = [float(readings.values.min()), float(readings.values.max())]
    start, end = map(clock_text, log.clock_s(log.steps_s()[[0, -1]]))
    return options | {"start": start, "end": end, "notes": msgspec.to_builtins(log.notes)}
