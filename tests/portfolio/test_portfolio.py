import csv
import io
import re
import zipfile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pumpcheck.plants.models import Pump, Station
from pumpcheck.records.drafts import revise
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from sizing.tool import SIZING
from tests.plan.support import TRIMMED, carry_out, checked, measure_of, studied, verify
from tests.studies.support import finished_study
from tests.support import (
    body,
    draft_audit,
    draft_sizing,
    issue_quickly,
    issued_audit,
    pdf_pages,
    plain,
)


@pytest.fixture
def add(station, engineer):
    def add_pump(name, case=None, at=station, **changes):
        pump = Pump.objects.create(station=at, name=name)
        if case:
            issued_audit(pump, engineer, case, **{"measured_on": timezone.localdate(), **changes})
        return pump

    return add_pump


def names(client, query=""):
    return [pump.name for pump in client.get(f"/portfolio/?{query}").context["page"]]


def test_each_pump_counts_once_with_its_latest_issued_audit(as_user, manager, engineer, add):
    pump = add("A", "good-dry", measured_on="2020-01-01")
    latest = issued_audit(pump, engineer, "worn-dry")
    issue_quickly(revise(AUDIT, latest, engineer), engineer)
    draft_audit(pump, engineer, "large-tanner", measured_on=timezone.localdate())
    add("B", "impossible")
    [totals] = as_user(manager).get("/", follow=True).context["selection"].totals
    assert (totals.checked, totals.doubted) == (2, 1)
    assert totals.saving_cost == pytest.approx(4282.62, rel=1e-5)
    assert totals.energy_kwh == pytest.approx(86187.8, rel=1e-5)


def test_currencies_are_never_added(as_user, admin, other_utility, add):
    add("Francs", "worn-dry", price_per_kwh=1)
    add("Euros", "submersible", at=Station.objects.create(utility=other_utility, name="S"))
    response = as_user(admin).get("/portfolio/")
    sums = {each.currency: round(each.saving_cost) for each in response.context["selection"].totals}
    assert sums == {"CHF": 20393, "EUR": 6333}
    assert names(as_user(admin)) == ["Euros", "Francs"]  # by kWh


def test_search_filter_and_sort(as_user, manager, add):
    add("New")
    add("Old", "good-dry", measured_on="2015-01-01")
    add("Worn", "worn-dry", investment=5000)
    add("Large", "large-tanner", investment=900_000)
    client = as_user(manager)
    assert (
        names(client) == names(client, "sort=nonsense&utility=x") == ["Large", "Worn", "Old", "New"]
    )
    assert names(client, "sort=payback")[:2] == ["Worn", "Large"]
    assert (names(client, "show=never"), names(client, "show=overdue")) == (["New"], ["Old"])
    assert names(client, "show=fine_check&q=stufen+wor") == ["Worn"]


def test_the_number_of_queries_does_not_grow(as_user, manager, add):
    client, queries = as_user(manager), []
    client.get("/portfolio/")  # the first request also loads the tables
    for batch in ("a", "b"):
        for number in range(2 if batch == "a" else 20):
            add(f"{batch}{number}", "worn-dry" if number % 2 else None)
        with CaptureQueriesContext(connection) as captured:
            client.get("/portfolio/")
        queries.append(len(captured))
    assert queries[0] == queries[1]


@pytest.mark.slow
def test_pdf_and_zip(as_user, manager, add):
    add("../<P1>", "worn-dry")
    add("P2")
    client = as_user(manager, "de")
    first, ranking = pdf_pages(body(client.get("/portfolio/download.pdf")))
    assert "Beginnen Sie mit einem Feincheck von Stufenpumpwerk Rüti · ../<P1>" in first
    assert "P2: Sie wurde noch nie geprüft." in ranking
    archive = zipfile.ZipFile(io.BytesIO(body(client.get("/portfolio/download.zip"))))
    [name] = archive.namelist()
    assert name.startswith("Wasserversorgung-Musterau/Stufenpumpwerk-Rüti-P1_")
    assert "Feincheck empfohlen" in pdf_pages(archive.read(name))[0]


@pytest.mark.parametrize("sign", [{"serial_number": "new"}, {"replaced": True}])
def test_a_replacement_is_measured_at_todays_pumping(as_user, manager, engineer, add, sign):
    pump = add("A", "worn-dry", measured_on="2020-01-01")
    issued_audit(pump, engineer, "at-the-limits", hours_per_year=1600, **sign)
    page = plain(as_user(manager).get(pump.get_absolute_url()).text)
    # (26.93 − 22) kW for 1600 hours, not the drop in the yearly energy.
    assert "That saves 7’890 kWh or CHF 1’660 a year" in page


def test_wear_shows(as_user, manager, engineer, add):
    pump = add("A", "good-dry", measured_on="2020-01-01")
    issued_audit(pump, engineer, "worn-dry")
    page = plain(as_user(manager).get(pump.get_absolute_url()).text)
    # 24.88 kW at 35 l/s, then 26.93 kW at 32 l/s for 3’200 hours.
    assert "took 0.197 kWh on 1 Jan 2020, and 0.234 kWh on" in page
    assert "That costs 13’400 kWh" in page


@pytest.mark.slow
def test_all_reports_are_those_of_every_kind(as_user, engineer, pump, station):
    client = as_user(engineer)
    trim = carry_out(client, measure_of(studied(pump, engineer), "trim"), "2025-05-01")
    checked(pump, engineer, measured_on="2025-06-01", **TRIMMED)
    verify(client, trim)
    issue_quickly(draft_sizing(station.utility, engineer), engineer, SIZING)
    issue_quickly(finished_study("network", station, engineer), engineer, TOOLS["network"])

    def names_in_zip(**query):
        content = body(client.get("/portfolio/download.zip", query))
        return zipfile.ZipFile(io.BytesIO(content)).namelist()

    names = names_in_zip()
    assert len(names) == 6
    for kind in (PUMP_STUDY.title, SIZING.title, TOOLS["network"].title, "Verification"):
        assert any(re.sub(r"\W+", "-", str(kind)) in name for name in names), kind
    assert (len(names_in_zip(q="P1")), names_in_zip(q="P2")) == (5, [])


def test_the_export_marks_the_one_row_of_each_pump_that_counts(as_user, manager, engineer, add):
    issued_audit(add("Twice", "worn-dry"), engineer, "good-dry", measured_on="2020-01-01")
    add("New")
    content = body(as_user(manager).get("/portfolio/download.csv")).decode("utf-8-sig")
    marks = [row["Counts in the portfolio as"] for row in csv.DictReader(io.StringIO(content))]
    assert marks == ["Awaits a study", "", "Never checked"]


@pytest.mark.parametrize("query", ["", "q=P1"])
def test_a_doubted_pump_is_named_with_a_link_where_there_is_no_balance(
    as_user, manager, engineer, pump, query
):
    issued_audit(pump, engineer, measured_power_kw=5)
    page = as_user(manager).get(f"/portfolio/?{query}").text
    assert f'<a href="{pump.get_absolute_url()}">{pump}: The readings are implausible' in page
