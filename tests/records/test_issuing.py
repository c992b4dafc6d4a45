import io
import re

import pytest
from pypdf import PdfReader

from pumpcheck.accounts.models import Firm
from pumpcheck.records import issuing, sealing
from pumpcheck.records.models import FrozenRecordError
from pumpcheck.tables import versions
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.photos import add_photo
from tests.support import (
    audit_entries,
    body,
    draft_audit,
    issue,
    issue_quickly,
    issued_audit,
    pdf_pages,
    picture,
    type_into,
)


def download(client, audit, language="en"):
    return body(client.get(f"{audit.get_absolute_url()}report-{language}.pdf"))


def seen_on_review(client, record):
    return re.search(r'name="seen" value="(\w+)"', client.get(record.url("show")).text)[1]


def weaken_the_tables(admin):
    version = versions.copy_version(TableVersion.active(), admin)
    table = version.by_key["size_factor"]
    table.content = [row | {"factor": 0.75} for row in table.content]
    table.save()
    versions.activate(version, seen=versions.fingerprint(*version.tables.all()))


@pytest.mark.slow
def test_an_issued_report_outlives_changes_to_tables_names_and_letterhead(
    as_user, admin, engineer, manager, pump
):
    client = as_user(manager)
    audit = issue(draft_audit(pump, engineer), engineer)
    late = issued_audit(pump, engineer)
    draft = draft_audit(pump, engineer)
    before = [download(client, audit, language) for language in ("en", "de")]

    weaken_the_tables(admin)
    Firm.objects.create(name="Another firm")
    pump.name = "Renamed"
    pump.save()

    assert [download(client, audit, language) for language in ("en", "de")] == before
    assert "20’400" in client.get(audit.url("show")).text
    assert "20’400" not in as_user(engineer).get(draft.url("show")).text
    first_download = download(client, late)
    assert (
        pdf_pages(first_download)[0].replace(late.reference, audit.reference)
        == pdf_pages(before[0])[0]
    )
    assert download(client, late) == first_download


@pytest.mark.slow
def test_the_pdf_has_all_its_parts_and_keeps_text_as_text(as_user, admin, engineer, pump):
    letterhead = {"name": "Büro <A> & Co", "address": "Gasse 1", "new_logo": picture(kind="PNG")}
    as_user(admin).post("/admin/letterhead/", letterhead)
    pump.name = '<b>"P1"</b> & <img src="file:///x">'
    pump.save()
    audit = draft_audit(pump, engineer, investment=24000)
    add_photo(audit, picture())
    issue(audit, engineer)

    response = as_user(engineer).get(f"{audit.get_absolute_url()}report-de.pdf")
    assert not set("<>&") & set(response["Content-Disposition"])
    content = body(response)
    pages = pdf_pages(content)
    for text in ("Büro <A> & Co", '<b>"P1"</b> &', "Feincheck empfohlen", "20’400", "4’280"):
        assert text in pages[0]
    for text in ("Test engineer", "Revision 1", "Nächster Schritt", "Geltungsbereich"):
        assert text in pages[0]
    for number, page in enumerate(pages, start=1):
        assert f"Seite {number} / {len(pages)}" in page
    whole = " ".join(pages)
    for text in ("Berechnung", "0.82107", "IEC 60034-30-1", "Trocken aufgestellt"):
        assert text in whole
    assert "ß" not in whole
    reader = PdfReader(io.BytesIO(content))
    assert (round(reader.pages[0].mediabox.width), round(reader.pages[0].mediabox.height)) == (
        595,
        842,
    )
    assert {image.image.format for page in reader.pages for image in page.images} == {"PNG", "JPEG"}
    assert "&lt;b&gt;&quot;P1&quot;" in as_user(engineer).get(audit.url("show")).text


@pytest.mark.parametrize("change", ["entries", "tables", "photo"])
def test_only_what_was_reviewed_gets_issued(as_user, admin, engineer, colleague, pump, change):
    client, audit = as_user(engineer), draft_audit(pump, engineer)
    seen = seen_on_review(client, audit)
    if change == "entries":
        type_into(as_user(colleague), audit, audit_entries(flow_l_s=20))
    elif change == "tables":
        weaken_the_tables(admin)
    else:
        add_photo(audit, picture())
    response = client.post(audit.url("issue"), {"seen": seen}, follow=True)
    assert "Review it again" in response.text
    assert not audit.stored.get().is_issued


def test_an_edit_while_the_report_is_sealed_stops_the_issue(monkeypatch, engineer, pump):
    audit = draft_audit(pump, engineer)

    def seal_while_someone_types(*arguments):
        audit.stored.update(entries=audit_entries(flow_l_s=20))
        return sealing.seal(*arguments)

    monkeypatch.setattr(issuing, "seal", seal_while_someone_types)
    with pytest.raises(issuing.IssueError):
        issue(audit, engineer)
    assert audit.stored.get().entries["flow_l_s"] == "20"
    assert not audit.stored.get().is_issued


def test_an_incomplete_draft_cannot_be_issued(engineer, pump):
    with pytest.raises(issuing.IssueError):
        issue(draft_audit(pump, engineer, flow_l_s=None), engineer)


def test_an_issued_record_cannot_be_saved_or_deleted(engineer, pump):
    audit = issued_audit(pump, engineer)
    for change in (audit.save, audit.delete):
        with pytest.raises(FrozenRecordError):
            change()


def test_a_correction_is_a_new_revision(as_user, engineer, manager, pump):
    first = draft_audit(pump, engineer)
    add_photo(first, picture())
    issue_quickly(first, engineer)
    for _ in range(2):
        as_user(engineer).post(first.url("revise"))
    second = Audit.objects.get(revision=2)
    assert (second.entries, second.photos.count()) == (first.entries, 1)
    assert "Revision 2" not in as_user(manager).get(first.url("show")).text

    second.entries = audit_entries(flow_l_s=30)
    issue_quickly(second, engineer)
    page = as_user(manager).get(first.url("show")).text
    assert "Revision 2 replaces this report" in page
    assert "20’400" in page
    pump.refresh_from_db()
    assert pump.status.audit == second
