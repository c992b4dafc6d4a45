"""The action plan: proposals, decisions, flags, totals and downloads."""

import io
import re

import pytest
from django.urls import reverse
from django.utils.html import strip_tags
from openpyxl import load_workbook

from pumpcheck.accounts.models import Utility
from pumpcheck.plan.lines import sums_of
from pumpcheck.plan.listing import Plan
from pumpcheck.plan.models import Measure
from pumpcheck.plants.models import Pump
from pumpcheck.records.drafts import revise
from pumpcheck.records.issuing import withdraw
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from tests.plan.support import decide, edit, measure_of, studied
from tests.studies.support import finished_study
from tests.support import body, issue_quickly, issued_audit, pdf_pages, plain


@pytest.fixture
def study(pump, engineer):
    return studied(pump, engineer)


@pytest.fixture
def client(as_user, manager):
    return as_user(manager)


def groups():
    return {
        line.measure.source_key or line.measure.title: line.group
        for line in Plan(Utility.objects.all()).lines
    }


def planned_kwh():
    lines = Plan(Utility.objects.all()).group("to_decide", "under_way")
    return round(sum(sums.saving_kwh_a for sums in sums_of(lines)), -2)


def test_a_study_proposes_its_measures_and_one_of_them_counts(study):
    assert [key for key, group in groups().items() if group != "set_aside"] == ["trim"]
    assert len(groups()) == 5
    assert planned_kwh() == 20500


def test_french_pages_give_a_short_payback_in_the_singular(as_user, manager, engineer, study):
    trim, client = measure_of(study, "trim"), as_user(manager, "fr")
    other = Pump.objects.create(station=study.pump.station, name="P2")
    issued_audit(other, engineer, investment=1000)
    for url in (
        reverse("plan:measure", args=[trim.pk]),
        reverse("plan:page", args=[trim.utility_id]),
        "/portfolio/",
    ):
        page = plain(strip_tags(client.get(url, follow=True).text))
        assert set(re.findall(r"(?<!\d)[01],\d (ans?)", page)) == {"an"}, url


@pytest.mark.parametrize("kind", sorted(TOOLS.keys() - {"reservoir"}))  # that one has several steps
def test_a_station_study_proposes_exactly_what_its_report_advises(station, engineer, kind):
    tool = TOOLS[kind]
    # At the case's own volume, a rising main's saving is only an upper bound.
    changes = {"annual_volume_m3": 300_000} if kind == "rising-main" else {}
    record = issue_quickly(finished_study(kind, station, engineer, **changes), engineer, tool)
    title = str(tool.report(tool.frozen(record)).verdict().title)
    assert Measure.objects.count() == (" saves " in title or title.startswith("Fit ")), title


def test_a_manager_decides_and_plans_but_changes_no_figure(client, study):
    converter, trim = measure_of(study, "converter"), measure_of(study, "trim")
    assert "Apply for any subsidy before you order" in decide(client, converter, "approved")
    assert "exclude each other" in decide(client, trim, "approved")
    assert "cannot take this step" in decide(client, converter, "verified")
    assert (converter.state, trim.state, planned_kwh()) == ("approved", "proposed", 19600)

    page = edit(client, converter, budget_year="2027", responsible="Werkleiter <b>", investment="1")
    assert (converter.budget_year, converter.investment) == (2027, 12000)
    assert "Test manager" in page
    assert "State: Proposed → Approved" in page
    assert "Budget year: – → 2027; Person responsible: – → Werkleiter &lt;b&gt;" in page


def test_an_edit_does_not_overwrite_a_colleagues_unasked(client, as_user, engineer, study):
    trim = measure_of(study, "trim")
    seen = client.get(reverse("plan:edit", args=[trim.pk])).context["guard"].seen
    edit(as_user(engineer), trim, responsible="First")
    assert "Someone else has changed" in edit(client, trim, responsible="Second", seen=seen)
    assert trim.responsible == "First"


def test_an_offer_entered_in_the_plan_changes_the_ranking(as_user, engineer, study):
    edit(as_user(engineer), measure_of(study, "new_pump"), investment="9'000", subsidy="7000")
    assert groups()["new_pump"] == "to_decide"


def test_a_withdrawn_report_flags_its_measures_and_takes_them_out(client, study, engineer, utility):
    trim = measure_of(study, "trim")
    decide(client, trim, "approved")
    withdraw(AUDIT, study.audit, engineer, "Wrong pump")
    assert planned_kwh() == 0
    assert (
        "Review this: Trimmed impeller" in client.get(reverse("plan:page", args=[utility.pk])).text
    )
    assert "cannot be approved" in decide(client, measure_of(study, "converter"), "approved")


def test_a_decision_outlives_a_correction_and_can_take_its_figures(client, study, engineer):
    trim = measure_of(study, "trim")
    decide(client, trim, "approved")
    correction = revise(PUMP_STUDY, study, engineer)
    correction.entries |= {"static_head_m": "30", "max_hours_per_year": "5000"}
    issue_quickly(correction, engineer, PUMP_STUDY)
    assert planned_kwh() == 20500
    assert "These are the earlier figures" in client.get(trim.get_absolute_url()).text

    new_kwh = measure_of(correction, "trim").saving_kwh_a
    page = decide(client, trim, take_new_figures="")
    assert (trim.state, trim.source_id, planned_kwh()) == (
        "approved",
        correction.pk,
        round(new_kwh, -2),
    )
    assert "earlier figures" not in page


def test_a_measure_by_hand_overlaps_unless_it_stands_apart(
    as_user, engineer, study, station, utility
):
    client, url = as_user(engineer), reverse("plan:add", args=[utility.pk])
    values = {
        "plant": f"station-{station.pk}",
        "saving_kwh_a": "5000",
        "saving_cost_a": "1000",
        "investment": "0",
    }
    assert "This value is needed" in client.post(url, values).text
    client.post(url, values | {"title": "Night pumping"})
    client.post(url, values | {"title": "Dehumidifier", "stands_apart": "yes"})
    assert (groups()["Night pumping"], groups()["Dehumidifier"], planned_kwh()) == (
        "set_aside",
        "to_decide",
        25500,
    )


def test_a_small_budget_takes_the_cheaper_alternative(client, study, utility):
    def chosen(budget):
        report = client.get(reverse("plan:page", args=[utility.pk]), {"budget": budget}).context[
            "report"
        ]
        return [line.measure.source_key for line in report.for_budget]

    assert (chosen("3’000"), chosen("2999")) == (["trim"], ["open_throttle"])
    assert (
        "is not a number"
        in client.get(reverse("plan:page", args=[utility.pk]), {"budget": "viel"}).text
    )


def test_the_councils_pdf_and_the_spreadsheet(client, as_user, engineer, study, utility):
    edit(as_user(engineer), measure_of(study, "trim"), subsidy="900", responsible="=1+1")
    pages = pdf_pages(body(client.get(reverse("plan:download", args=[utility.pk, "pdf"]))))
    for text in (
        "Do this first",
        "Trimmed impeller",
        "It costs CHF 2’100 and saves CHF 4’090 a year",
        "before you order",
    ):
        assert text in pages[0]
    # 3’000 / 4’092 years, 15 · 20’458 kWh, and 900 francs over those.
    assert "CHF 3’000 CHF 900 0.7 307’000 0.3 Rp." in " ".join(pages)

    sheet = load_workbook(
        io.BytesIO(body(client.get(reverse("plan:download", args=[utility.pk, "xlsx"]))))
    ).active
    header, *rows = sheet.iter_rows()
    cells = [dict(zip((cell.value for cell in header), row, strict=False)) for row in rows]
    assert round(sum(row["Counted [kWh/year]"].value for row in cells), -2) == 20500
    assert (cells[0]["Person responsible"].value, cells[0]["Person responsible"].data_type) == (
        "=1+1",
        "s",
    )


@pytest.mark.slow
def test_the_portfolio_leads_with_the_plan_and_sends_no_pump_to_a_second_study(
    client, study, station, engineer
):
    issued_audit(Pump.objects.create(station=station, name="Worn"), engineer)
    large = Pump.objects.create(station=station, name="Healthy")
    issued_audit(
        large,
        engineer,
        measured_power_kw=22,
        hours_per_year=8000,
        price_per_kwh=1.5,
        maintenance_pump="high",
    )
    assert large.audits.get().results["saving_cost_a"] > 4 * 4280

    report = client.get("/portfolio/").context["report"]
    assert str(report.verdict().title) == "Do this first: Trimmed impeller"
    assert [lead.heading for lead in report.leads.to_study] == ["Stufenpumpwerk Rüti · Worn"]
    (totals,) = report.selection.totals
    assert (totals.open_count, round(totals.open_cost, -1)) == (1, 4280)
    assert totals.healthy_cost > 4 * 4280
    assert report.selection.ranked().last() == large

    text = " ".join(pdf_pages(body(client.get("/portfolio/download.pdf"))))
    assert "Trimmed impeller" in text
    assert text.count("Rüti · Healthy") == 1  # in the chart, and not among those to study


def test_a_measure_that_pays_by_cheaper_hours_is_not_drawn_as_dear(study, pump, engineer, client):
    def drawn():
        page = client.get(reverse("plan:page", args=[pump.station.utility_id]))
        return " ".join(bar.label for bar in page.context["chart"].bars)

    other = Pump.objects.create(station=pump.station, name="Night")
    second = studied(other, engineer)
    assert "Night" in drawn()
    Measure.objects.filter(source_id=second.pk).update(
        shifts_hours=True, saving_kwh_a=100, saving_cost_a=50_000, investment=6000
    )
    assert "Night" not in drawn()
