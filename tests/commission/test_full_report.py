import io
import re
import zipfile

import pytest
from django.urls import reverse
from docx import Document

from pumpcheck.commission import views
from pumpcheck.commission.models import PrintJob, UtilityReport
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.jobs.life_cycle import execute
from pumpcheck.plants.models import Pump, Station
from pumpcheck.records.issuing import withdraw
from tests.commission.support import docx_text, full_report
from tests.plan.support import checked, studied
from tests.readings.support import counters, read
from tests.support import body, issue, issued_audit, pdf_pages, picture, plain

# Of the case `throttled`, whose kWh cost 20 cents.
ENERGY_KWH = 91_800
CHAPTERS = (
    "1 Summary",
    "2 Energy balance",
    "3 Stations",
    "4 Measures",
    "5 What has been achieved",
    "6 Instruments and method",
)


@pytest.fixture
def client(as_user, engineer):
    return as_user(engineer)


def started(client, utility):
    client.post(reverse("commission:start", args=[utility.pk]))
    return UtilityReport.objects.filter(issued_at=None).get()


def fetch(client, report, kind="pdf", language="en"):
    return client.get(reverse(f"commission:{kind}", args=[report.pk, language]))


def shown(client, utility):
    return plain(client.get(started(client, utility).url("show")).text)


def test_it_is_complete_with_nothing_typed(client, engineer, utility, pump):
    studied(pump, engineer)
    report = issue(started(client, utility), engineer, COMMISSION)
    assert report.results["energy_kwh_a"] == pytest.approx(ENERGY_KWH, abs=50)
    assert report.results["bills"] == {"CHF": pytest.approx(0.2 * ENERGY_KWH, abs=10)}

    contents, *pages = pdf_pages(body(fetch(client, report)))
    word = docx_text(body(fetch(client, report, "docx")))
    for title in CHAPTERS:
        number = int(re.search(rf"{title}[ .]+(\d+)", contents)[1])
        assert title in pages[number - 2]
        assert word.count(title) == 2
    for text in ("Trimmed impeller", "91’800", "Wh/(m³·m)"):
        assert text in " ".join(pages)
        assert text in word


def test_the_meters_go_before_the_check(client, engineer, utility, pump):
    checked(pump, engineer)
    by_check = issue(started(client, utility), engineer, COMMISSION).results
    read(pump, counters([1] * 30, kwh_m3=0.3, head_m=50))
    by_meters = issue(started(client, utility), engineer, COMMISSION).results
    assert by_meters["energy_kwh_a"] / by_meters["volume_m3_a"] == pytest.approx(0.3, rel=0.01)
    assert by_check["energy_kwh_a"] == pytest.approx(ENERGY_KWH, abs=50)


def test_a_utility_with_no_checks_says_so(client, utility, pump):
    page = shown(client, utility)
    assert "No meter readings or trusted coarse checks give the energy yet." in page
    assert "No pump has been checked yet" in page


def test_a_doubted_check_is_named_and_in_no_total(client, engineer, utility, station, pump):
    checked(pump, engineer)
    checked(Pump.objects.create(station=station, name="Z2"), engineer, measured_power_kw=5)
    report = issue(started(client, utility), engineer, COMMISSION)
    assert report.results["energy_kwh_a"] == pytest.approx(ENERGY_KWH, abs=50)
    assert "Z2: The readings are implausible" in plain(client.get(report.url("show")).text)


def test_two_currencies_are_never_added(client, engineer, utility, station, pump):
    checked(pump, engineer)
    utility.currency = "EUR"
    utility.save()
    checked(Pump.objects.create(station=station, name="P2"), engineer)
    report = issue(started(client, utility), engineer, COMMISSION)
    bill = pytest.approx(0.2 * ENERGY_KWH, abs=10)
    assert report.results["bills"] == {"CHF": bill, "EUR": bill}
    assert "several currencies (CHF, EUR)" in client.get(report.url("show")).text


@pytest.mark.slow
def test_users_text_stays_text(client, engineer, station):
    text = "<w:br/></w:t> & <b>bold</b> {PAGE} =1+1"
    entries = {"title": text, "summary": f"{text}\x0b\x01end", f"stations.{station.pk}.text": text}
    report = issue(full_report(station, engineer, **entries), engineer, COMMISSION)
    content = body(fetch(client, report, "docx"))
    assert docx_text(content).count(text) == 3
    assert len(Document(io.BytesIO(content)).inline_shapes) == 1
    assert not zipfile.ZipFile(io.BytesIO(content)).testzip()
    assert " ".join(pdf_pages(body(fetch(client, report)))).count("<b>bold</b>") >= 3
    assert "<b>bold" not in client.get(report.url("show")).text


@pytest.mark.slow
def test_an_issued_report_is_frozen(client, engineer, utility, station, pump):
    checked(pump, engineer)
    report = issue(started(client, utility), engineer, COMMISSION)
    Station.objects.update(name="Renamed")
    checked(pump, engineer, measured_on="2025-09-01", hours_per_year=1000)
    for text in (
        client.get(report.url("show")).text,
        docx_text(body(fetch(client, report, "docx"))),
    ):
        assert "91’800" in text
        assert "Renamed" not in text


def test_a_colleagues_check_after_the_review_stops_the_issue(client, engineer, utility, pump):
    draft = started(client, utility)
    seen = client.get(draft.url("show")).context["seen"]
    checked(pump, engineer)
    assert "Review it again" in client.post(draft.url("issue"), {"seen": seen}, follow=True).text


@pytest.mark.slow
def test_a_withdrawn_report_comes_stamped_and_not_as_docx(client, engineer, station):
    report = issue(full_report(station, engineer), engineer, COMMISSION)
    withdraw(COMMISSION, report, engineer, "Wrong year")
    assert "Withdrawn" in pdf_pages(body(fetch(client, report)))[0].title()
    assert fetch(client, report, "docx").status_code == 404


def test_the_next_report_takes_over_texts_and_photos(client, engineer, utility, station):
    entries = {
        "summary": "This year",
        "instruments": "A clamp",
        f"stations.{station.pk}.text": "Old",
    }
    issue(full_report(station, engineer, **entries), engineer, COMMISSION)
    draft = started(client, utility)
    assert draft.entries == {"instruments": "A clamp", f"stations.{station.pk}.text": "Old"}
    assert draft.photos.get().caption == "The pump room"


def test_photos_are_added_up_to_a_limit_and_removed(client, utility, station, monkeypatch):
    monkeypatch.setattr(views, "MOST_PHOTOS_OF_A_STATION", 2)
    draft = started(client, utility)

    def post(**values):
        return client.post(draft.url("photos"), {"station": station.pk, **values}, follow=True).text

    post(file=[picture(), picture()], caption="Well")
    assert "A station holds at most 2 photos" in post(file=picture())
    post(remove=draft.photos.first().pk)
    assert [photo.caption for photo in draft.photos.all()] == ["Well"]


@pytest.mark.parametrize("kind", ["pdf", "docx"])
@pytest.mark.slow
def test_a_worker_prints_the_annexes(client, engineer, station, pump, kind):
    checked(pump, engineer)
    report = issue(full_report(station, engineer, with_annexes="yes"), engineer, COMMISSION)
    waiting = fetch(client, report, kind)["Location"]
    assert fetch(client, report, kind)["Location"] == waiting
    execute(str(PrintJob.objects.get().pk))
    assert "Your download is ready" in client.get(waiting).text
    content = body(fetch(client, report, kind))
    text = " ".join(pdf_pages(content)) if kind == "pdf" else docx_text(content)
    assert "A1 " in text
    assert "Hydraulic power" in text


@pytest.mark.slow
def test_a_german_utility_gets_its_formats_and_words(as_user, engineer, utility, station, pump):
    utility.country, utility.currency = "DE", "EUR"
    utility.save()
    studied(pump, engineer, costs={})
    report = issue(full_report(station, engineer), engineer, COMMISSION)
    client = as_user(engineer, "de")
    pdf = " ".join(pdf_pages(body(fetch(client, report, language="de"))))
    for text in (pdf, docx_text(body(fetch(client, report, "docx", "de")))):
        assert all(each in text for each in ("91.800", "€", "Maßnahmen", "Angebot"))
        assert not any(each in text for each in ("91’800", "Massnahme", "Offert", "CHF"))


@pytest.mark.parametrize("name", ["worn-dry", "imbalance", "good-dry"])
@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.slow
def test_a_coarse_check_comes_as_one_page(client, engineer, pump, name, language):
    audit = issued_audit(pump, engineer, name)
    (page,) = pdf_pages(body(client.get(reverse("audits:one_page", args=[audit.pk, language]))))
    assert f"{audit.results['e_factor']:.2f}" in page
