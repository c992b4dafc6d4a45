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
from django.utils import timezone

from pumpcheck.accounts.names import clean_name
from pumpcheck.core.fields import values_of
from pumpcheck.core.series import Log, clock_text
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.cells import first_filled
from pumpcheck.intake.logs.columns import titled_sheet
from pumpcheck.intake.logs.guessing import guess_all
from pumpcheck.intake.logs.mapping import Meaning
from pumpcheck.intake.logs.reading import MOST_ROWS, key_of, log_sheet, read_log
from pumpcheck.intake.sheets.sheet import Column, Sheet, title_in
from pumpcheck.intake.values import clean_text
from pumpcheck.records.drafts import delete_attachment, lock
from pumpcheck.studies.models import Study, StudyFile

SAMPLES = 3
REMEMBERED_FILES = 20


def add_file(study: Study, role: str, name: str, content: bytes, *, log_needs: str) -> None:
    options = _first_options(study, role, log_sheet(content), log_needs) if log_needs else {}
    store(study, role, name, content, options)


def add_bundle(
    study: Study, role: str, contents: Sequence[tuple[str, bytes]], *, log_needs: str
) -> None:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents:
            archive.writestr(name, content)
    content = packed.getvalue()
    options = {"is_bundle": True, "names": [clean_name(name)[:200] for name, _content in contents]}
    if log_needs:
        options |= _first_options(study, role, log_sheet(content), log_needs)
    store(study, role, f"{role}.zip", content, options)


def names_in(file: StudyFile) -> list[str]:
    """As the user sent them."""
    return list(file.options.get("names") or [file.name])


def contents_of(file: StudyFile) -> list[tuple[str, bytes]]:
    """Only our own archives are unpacked, whose size was checked as they were packed."""
    if not file.options.get("is_bundle"):
        return [(file.name, file.content())]
    with zipfile.ZipFile(io.BytesIO(file.content())) as archive:
        return [(member.filename, archive.read(member)) for member in archive.infolist()]


def remap(
    file: StudyFile,
    meanings: Sequence[Meaning],
    day_first: bool | None,
    *,
    is_pump_order_open: bool,
) -> None:
    """Take the user's word for each column. The station's later logs are read the same way."""
    old = file.options
    has_moved_a_pump = any(
        0 != meaning.pump != column["pump"] != 0
        for meaning, column in zip(meanings, old["columns"], strict=True)
    )
    choices = {
        "needs": old["needs"],
        "day_first": day_first,
        "guessed": [],
        "is_pump_order_open": is_pump_order_open and not has_moved_a_pump,
        "confirmed_at": timezone.now().isoformat(),
        "is_plain_table": _is_plain_table(old),
    }
    options = _log_options(_sheet_of(file), meanings, choices) | {"names": names_in(file)}
    _replace(
        file.record, file.role, StudyFile(name=file.name, file=file.file.name, options=options)
    )


def has_pumps(options: dict[str, Any]) -> bool:
    return options["needs"] == "inflow" and any(column["pump"] for column in options["columns"])


def is_mapped_so(
    file: StudyFile, meanings: Sequence[Meaning], day_first: bool | None, is_pump_order_open: bool
) -> bool:
    old = file.options
    return (
        list(meanings) == msgspec.convert(old["columns"], list[Meaning])
        and day_first == old["day_first"]
        and (is_pump_order_open == old.get("is_pump_order_open", False) or not has_pumps(old))
    )


def remove_file(study: Study, role: str) -> None:
    _replace(study, role, None)


def log_of(file: StudyFile) -> Log:
    meanings = [msgspec.convert(column, Meaning) for column in file.options["columns"]]
    return _read(_sheet_of(file), meanings, file.options)


def _is_plain_table(options: dict[str, Any]) -> bool:
    """Release 1.0.0 read every log so, and its mappings go by those columns."""
    return bool(options.get("is_plain_table", True))


def _sheet_of(file: StudyFile) -> Sheet:
    if not _is_plain_table(file.options):
        return log_sheet(file.content())
    titles = {column["title"] for column in file.options["columns"]}
    return titled_sheet(
        file.content(), lambda text: title_in(text)[:200] in titles, most_rows=MOST_ROWS
    )


def _read(sheet: Sheet, meanings: Sequence[Meaning], choices: dict[str, Any]) -> Log:
    return read_log(
        sheet,
        meanings,
        needs=choices["needs"],
        day_first=choices["day_first"],
        guessed=choices.get("guessed", ()),
        is_pump_order_open=choices.get("is_pump_order_open", False),
    )


def _first_options(study: Study, role: str, sheet: Sheet, needs: str) -> dict[str, Any]:
    """Guess each column, unless a user has told its meaning in an earlier log of the station."""
    earlier = _confirmed_options(study, role, sheet)
    told = {
        (column["title"], column["stated_unit"]): msgspec.convert(column, Meaning)
        for column in earlier.get("columns", ())
    }
    meanings = [
        told.get(_label(column), guess)
        for column, guess in zip(sheet.columns, guess_all(sheet), strict=True)
    ]
    choices = {
        "needs": needs,
        "day_first": earlier.get("day_first"),
        "guessed": [column.title for column in sheet.columns if _label(column) not in told],
        "is_pump_order_open": earlier.get("is_pump_order_open", True),
        "is_plain_table": False,
    }
    if earlier:
        choices |= {"is_remembered": True, "confirmed_at": earlier["confirmed_at"]}
    return _log_options(sheet, meanings, choices)


def _label(column: Column) -> tuple[str, str]:
    return column.title[:200], column.unit


def _confirmed_options(study: Study, role: str, sheet: Sheet) -> dict[str, Any]:
    """Return the station's latest mapping that worked, for a log with mostly the same titles."""
    confirmed = StudyFile.objects.filter(
        record__station=study.station, role=role, options__has_key="confirmed_at"
    ).order_by("-record__changed_at")
    labels = set(map(_label, sheet.columns))
    fitting = []
    for options in confirmed.values_list("options", flat=True)[:REMEMBERED_FILES]:
        columns = [
            column for column in options["columns"] if column["title"] not in options["guessed"]
        ]
        shared = sum((column["title"], column["stated_unit"]) in labels for column in columns)
        if "error" not in options and shared > len(labels) / 2:
            fitting.append(options | {"columns": columns})
    return max(fitting, key=lambda options: options["confirmed_at"], default={})


def store(study: Study, role: str, name: str, content: bytes, options: dict[str, Any]) -> None:
    stored = default_storage.save(f"studies/{uuid.uuid4()}", ContentFile(content))
    _replace(study, role, StudyFile(name=clean_text(name)[:200], file=stored, options=options))


@transaction.atomic
def _replace(study: Study, role: str, new: StudyFile | None) -> None:
    lock(study)
    if study.is_issued:
        raise FileError("files_issued")
    old = study.files.filter(role=role).first()
    if old and new and old.file.name == new.file.name:
        old.delete()
    elif old:
        delete_attachment(old)
    if new:
        new.record, new.role = study, role
        new.save()


def _log_options(
    sheet: Sheet, meanings: Sequence[Meaning], choices: dict[str, Any]
) -> dict[str, Any]:
    """Read the log once, and keep what its page shows, since a year of it takes seconds."""
    columns = [
        values_of(meaning)
        | {
            "title": column.title[:200],
            "stated_unit": column.unit,
            "samples": [str(cell)[:40] for cell in first_filled(column.cells, SAMPLES)],
        }
        for column, meaning in zip(sheet.columns, meanings, strict=True)
    ]
    options = choices | {"columns": columns, "rows": len(sheet.row_numbers)}
    try:
        log = _read(sheet, meanings, choices)
    except FileError as error:
        return options | {"error": str(error)}
    for column, meaning in zip(columns, meanings, strict=True):
        if readings := log.columns.get(key_of(meaning)):
            column["range"] = [float(readings.values.min()), float(readings.values.max())]
    start, end = map(clock_text, log.clock_s(log.steps_s()[[0, -1]]))
    return options | {"start": start, "end": end, "notes": msgspec.to_builtins(log.notes)}
