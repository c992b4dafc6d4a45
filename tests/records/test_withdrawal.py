"""A withdrawn report stays on record, leaves every total, and gives the pump its plate back."""

import pytest
from django.core.files.storage import default_storage
from django.http import Http404
from django.urls import reverse

from pumpcheck.plants.models import Pump, Station
from pumpcheck.records import issuing, sealing
from pumpcheck.records.drafts import delete_draft, revise
from pumpcheck.records.files import stored_file
from pumpcheck.records.issuing import withdraw
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tools.coarse_check.models import Audit, PumpStatus
from pumpcheck.tools.coarse_check.photos import add_photo
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.rising_main.surveys import earlier_points
from sizing.tool import SIZING
from tests.studies.support import finished_study
from tests.support import (
    body,
    draft_audit,
    draft_sizing,
    issue_quickly,
    issued_audit,
    pdf_pages,
    picture,
    selection_of,
)

LATER = {"measured_on": "2025-09-01"}


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


@pytest.fixture
def other_pump(station):
    return Pump.objects.create(station=station, name="P2")


def plate(pump):
    return Pump.objects.get(pk=pump.pk).nameplate


def page_of(client, url):
    return client.get(url).content.decode()


def correct(audit, user, **entries):
    draft = revise(AUDIT, audit, user)
    draft.entries |= entries
    return issue_quickly(draft, user)


@pytest.mark.slow
def test_totals_trend_export_and_plate_are_as_before(client, pump, engineer):
    def state():
        export = body(client.get(reverse("portfolio_download", args=["csv"])))
        return selection_of(engineer).totals, plate(pump), export

    issued_audit(pump, engineer)
    before = state()
    wrong = issued_audit(pump, engineer, "large-tanner", **LATER)
    assert all(now != then for now, then in zip(state(), before, strict=True))

    client.post(wrong.url("withdraw"), {"reason": "Wrong <b>pump</b>"})
    assert state() == before
    assert "over the years" not in page_of(client, pump.get_absolute_url())
    response = client.get(reverse("audits:pdf", args=[wrong.pk, "en"]))
    assert "WITHDRAWN-Coarse-check" in response["Content-Disposition"]


@pytest.mark.slow
def test_each_tools_report_is_marked_wherever_it_is_offered(
    client, as_user, manager, engineer, pump
):
    station = pump.station
    cases = [
        (issued_audit(pump, engineer), pump.get_absolute_url()),
        (issue_quickly(draft_sizing(station.utility, engineer), engineer, SIZING), "/sizings/"),
        (
            issue_quickly(
                finished_study("rising-main", station, engineer), engineer, TOOLS["rising-main"]
            ),
            station.get_absolute_url(),
        ),
    ]
    for record, list_url in cases:
        client.post(record.url("withdraw"), {"reason": "Wrong <b>plant</b>"})
        page = page_of(as_user(manager), record.get_absolute_url())
        assert "This report is withdrawn" in page
        assert "Wrong &lt;b&gt;plant" in page
        assert "Download PDF" not in page
        assert "PDF (withdrawn)" in page_of(as_user(manager), list_url)
        assert str(record.pk) not in page_of(as_user(manager), "/portfolio/")


def test_a_withdrawn_survey_leaves_the_mains_trend(station, engineer):
    tool = TOOLS["rising-main"]
    study = finished_study("rising-main", station, engineer)
    issue_quickly(study, engineer, tool)
    surveys = [{"date": "2024-05-01", "is_earlier": False, "points": [
        {"date": "2024-05-01", "flow_m3_h": 40, "head_m": 12, "refusal": None}]}]  # fmt: skip
    study.stored.update(results=study.results | {"surveys": surveys})
    later = tool.new_study(station, engineer)
    assert earlier_points(later)
    withdraw(tool, study, engineer, "Another main")
    assert earlier_points(later) == []


def test_a_reason_is_needed_and_only_the_newest_revision_goes(client, pump, engineer):
    first = issued_audit(pump, engineer)
    client.post(first.url("withdraw"), {"reason": " \x07 "})
    second = correct(first, engineer, rated_power_kw="37")
    client.post(first.url("withdraw"), {"reason": "Wrong pump"})
    assert not Audit.objects.filter(withdrawn_at__isnull=False)

    client.post(second.url("withdraw"), {"reason": "Wrong pump"})
    assert not PumpStatus.objects.exists()
    assert plate(pump) == {}
    assert "This report is withdrawn" in page_of(client, first.get_absolute_url())


def test_an_open_correction_becomes_a_draft_of_its_own(pump, engineer):
    audit = issued_audit(pump, engineer)
    correction = revise(AUDIT, audit, engineer)
    withdraw(AUDIT, audit, engineer, "Wrong pump")
    correction.refresh_from_db()
    assert (correction.corrects, correction.revision, correction.entries) == (
        None,
        1,
        audit.entries,
    )


def test_an_edit_of_the_plate_since_then_stays(pump, engineer):
    issued_audit(pump, engineer)
    right = plate(pump)
    wrong = issued_audit(pump, engineer, "large-tanner", **LATER)
    Pump.objects.filter(pk=pump.pk).update(nameplate=plate(pump) | {"serial_number": "7"})
    withdraw(AUDIT, wrong, engineer, "Wrong pump")
    assert plate(pump) == right | {"serial_number": "7"}


def test_two_wrong_reports_go_in_any_order(pump, engineer):
    issued_audit(pump, engineer)
    right = plate(pump)
    first = issued_audit(pump, engineer, "large-tanner", **LATER)
    second = issued_audit(pump, engineer, "large-tanner", measured_on="2025-10-01")
    (note,) = withdraw(AUDIT, first, engineer, "Wrong pump")
    assert "later report" in note
    assert plate(pump) != right
    withdraw(AUDIT, second, engineer, "Wrong pump")
    assert plate(pump) == right


def test_a_report_of_the_first_release_gives_way_to_the_plate_before_it(pump, engineer):
    issued_audit(pump, engineer)
    right = plate(pump)
    wrong = issued_audit(pump, engineer, "large-tanner", **LATER)
    Audit.objects.update(edition=1, pump_before=None)
    withdraw(AUDIT, wrong, engineer, "Wrong pump")
    assert plate(pump) == right


def test_it_is_issued_again_on_the_right_pump_with_nothing_retyped(
    client, pump, other_pump, engineer
):
    wrong = draft_audit(pump, engineer)
    add_photo(wrong, picture())
    issue_quickly(wrong, engineer)
    move = reverse("audits:move", args=[wrong.pk])
    client.post(move, {"pump": other_pump.pk})
    assert not other_pump.audits.exists()

    withdraw(AUDIT, wrong, engineer, "Wrong pump")
    for _click in range(2):
        client.post(move, {"pump": other_pump.pk})
    again = issue_quickly(other_pump.audits.get(), engineer).stored.get()
    assert (again.results, again.inputs["pump"], again.photos.count()) == (wrong.results, "P2", 1)


def test_a_plate_that_nobody_retyped_stays_with_its_pump(client, pump, other_pump, engineer):
    issued_audit(pump, engineer)
    issued_audit(other_pump, engineer, rated_power_kw=37)
    draft = draft_audit(pump, engineer, flow_l_s=31)
    client.post(reverse("audits:move", args=[draft.pk]), {"pump": other_pump.pk})
    draft.refresh_from_db()
    assert (draft.pump, draft.entries["rated_power_kw"], draft.entries["flow_l_s"]) == (
        other_pump,
        "37",
        "31",
    )


def test_an_audit_cannot_go_to_a_pump_out_of_reach(client, pump, engineer, other_utility):
    station = Station.objects.create(utility=other_utility, name="Theirs")
    theirs = Pump.objects.create(station=station, name="P1")
    move = reverse("audits:move", args=[draft_audit(pump, engineer).pk])
    assert "Theirs" not in page_of(client, move)
    assert client.post(move, {"pump": theirs.pk}).status_code == 404


def test_another_plate_is_pointed_out_before_issuing(client, pump, engineer):
    assert "plate differs" not in page_of(client, draft_audit(pump, engineer).url("show"))
    issued_audit(pump, engineer)
    assert "plate differs" not in page_of(client, draft_audit(pump, engineer).url("show"))
    page = page_of(client, draft_audit(pump, engineer, rated_power_kw=37).url("show"))
    assert "The nameplate differs from the one stored for P1" in page
    assert "<td>30\u00a0kW</td><td>37\u00a0kW</td>" in page


def test_francs_stay_francs_after_a_change_of_currency(client, pump, engineer, utility):
    audit = issued_audit(pump, engineer)
    sizing = issue_quickly(draft_sizing(utility, engineer, price_per_kwh=0.2), engineer, SIZING)
    utility.currency = "EUR"
    utility.save()

    correction = correct(Audit.objects.get(pk=audit.pk), engineer, flow_l_s="31")
    assert correction.inputs["currency"] == "CHF"
    assert revise(SIZING, sizing, engineer).currency == "CHF"

    client.post(reverse("sizing:copy", args=[sizing.pk]))
    variant = SIZING.records().get(issued_at=None, corrects=None)
    assert variant.currency == "EUR"
    assert "price_per_kwh" not in variant.entries
    withdraw(AUDIT, correction, engineer, "Wrong pump")
    assert "price_per_kwh" not in revise(AUDIT, correction, engineer).entries


@pytest.mark.slow
def test_every_page_of_a_report_that_is_out_of_force_is_stamped(client, pump, engineer):
    def pages(audit, language="en"):
        return pdf_pages(body(client.get(reverse("audits:pdf", args=[audit.pk, language]))))

    first = issued_audit(pump, engineer)
    as_issued = pages(first)
    second = correct(first, engineer, notes="Again")
    assert all("Revision 2 replaces this report" in page for page in pages(first))
    assert not any("replaces this report" in page for page in pages(second))

    withdraw(AUDIT, second, engineer, "Wrong pump")
    assert all("ZURÜCKGEZOGEN" in page for audit in (first, second) for page in pages(audit, "de"))
    with default_storage.open(stored_file(AUDIT, first, "en")) as original:
        assert pdf_pages(original.read()) == as_issued


def test_a_draft_that_is_deleted_while_it_is_issued_gives_a_message(
    client, pump, engineer, monkeypatch
):
    draft = draft_audit(pump, engineer)
    seen = client.get(draft.url("show")).context["seen"]

    def seal_and_delete(*arguments):
        sealed = sealing.seal(*arguments)
        Audit.objects.all().delete()
        return sealed

    monkeypatch.setattr(issuing, "seal", seal_and_delete)
    page = client.post(draft.url("issue"), {"seen": seen}, follow=True)
    assert "Someone has deleted this draft meanwhile" in page.text
    assert not default_storage.exists(f"reports/audits/{draft.pk}-en.pdf")
    with pytest.raises(Http404):
        delete_draft(AUDIT, draft)
