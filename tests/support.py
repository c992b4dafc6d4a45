"""Helpers that the tests share."""

import io
import json
import re
import time
from dataclasses import fields
from pathlib import Path

import msgspec
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.http import QueryDict
from PIL import Image
from pypdf import PdfReader

from pumpcheck.accounts.access import utilities_of
from pumpcheck.intake.entries import entries_for
from pumpcheck.portfolio.report import Portfolio
from pumpcheck.portfolio.selection import Selection
from pumpcheck.records import issuing
from pumpcheck.records.sealing import issued_report
from pumpcheck.tables.definitions import DEFINITIONS
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.coarse_check.tool import AUDIT
from sizing.models import Sizing
from sizing.tool import SIZING

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
PASSWORD = "correct horse battery"


def case(folder, name, /, **changes):
    values = json.loads((CASES / folder / f"{name}.json").read_text("utf-8")) | changes
    return {key: value for key, value in values.items() if value is not None}


def default_tables(tables_type):
    contents = {each.name: DEFINITIONS[each.name].default_content() for each in fields(tables_type)}
    return msgspec.convert(contents, tables_type)


def assert_agrees(result, expected, rel=1e-4):
    for key, value in expected.items():
        if key == "warnings_include":
            assert set(value) <= set(result["warnings"])
        elif isinstance(value, list):
            assert list(result[key]) == value, key
        elif type(value) in (int, float):
            assert result[key] == pytest.approx(value, rel=rel, abs=1e-12), key
        else:
            assert result[key] == value, key


def audit_entries(name="worn-dry", **changes):
    return entries_for(LAYOUT, case("audit", name, **{"measured_on": "2025-06-01", **changes}))


def draft_audit(pump, user, name="worn-dry", **changes):
    audit = start_audit(pump, user)
    audit.entries = audit_entries(name, **changes)
    audit.save()
    return audit


def draft_sizing(utility, user, name="textbook", **changes):
    layout = SIZING.layout(TableVersion.active().load(SIZING.tables_type))
    entries = entries_for(layout, case("booster", name, **changes))
    return Sizing.objects.create(utility=utility, changed_by=user, entries=entries)


def issue(record, user, tool=AUDIT):
    """Issue as the button does."""
    issuing.issue(tool, record, user, seen=issuing.fingerprint(tool, record, TableVersion.active()))
    return record


def issue_quickly(record, user, tool=AUDIT):
    """Issue as an import does."""
    issuing.issue_unseen(tool, record, user)
    return record


def issued_audit(pump, user, name="worn-dry", **changes):
    return issue_quickly(draft_audit(pump, user, name, **changes), user)


def type_into(client, record, entries, *, editor="a", seen=0, sequence=0, **extra):
    data = {**entries, "editor": editor, "seen_count": seen, "sequence": sequence, **extra}
    return client.post(record.url("edit"), data, headers={"HX-Request": "true"})


def picture(size=(64, 48), kind="JPEG", name="plate.jpg", **options):
    content = io.BytesIO()
    Image.new("RGB", size, "steelblue").save(content, kind, **options)
    return SimpleUploadedFile(name, content.getvalue())


def body(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def plain(text):
    return re.sub(r"\s+", " ", text)


def pdf_pages(content):
    return [plain(page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=io.StringIO())
    return output.getvalue()


def wait_until(holds):
    deadline = time.monotonic() + 90
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def page_one(audit):
    report = issued_report(AUDIT, audit, "en")
    notes = (item for note in report.findings() for item in note.items)
    return plain(" ".join([report.next_step(), *notes]))


def selection_of(user, query=""):
    return Selection(utilities_of(user), QueryDict(query))


def portfolio_of(user, query=""):
    return Portfolio(selection_of(user, query))
