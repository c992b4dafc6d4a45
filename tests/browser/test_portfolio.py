import zipfile

import pytest
from playwright.sync_api import expect

from pumpcheck.jobs.life_cycle import execute
from pumpcheck.portfolio import downloads
from pumpcheck.portfolio.models import DownloadJob
from tests import fleet
from tests.browser.steps import download_pdf, press, type_in
from tests.support import issued_audit, picture


def test_import_rank_download(open_as, engineer, manager):
    page = open_as(engineer)
    press(page, "Import")
    content = fleet.as_csv(fleet.framed(fleet.labelled("de", "row")), ";", "cp1252")
    page.get_by_label("List of pumps").set_input_files(
        {"name": "Pumpen.csv", "mimeType": "text/csv", "buffer": content}
    )
    press(page, "Read the file")
    expect(page.get_by_text("Preview: nothing is stored yet")).to_be_visible()
    press(page, "Import all")
    expect(page.get_by_text("Imported. New report: 10")).to_be_visible()

    page = open_as(manager)
    ranking = page.locator(".ranking li")
    expect(ranking.first).to_contain_text("Seewasserwerk · P2")
    expect(ranking.first).to_contain_text("CHF 20’800")
    expect(page.locator("[data-chart] .point")).to_have_count(8)  # two are doubted
    page.get_by_role("searchbox").fill("Rüti")
    page.get_by_label("Selection").select_option("ok")
    press(page, "Show")
    expect(ranking).to_have_count(2)
    press(page, "Show all")
    assert (
        "Begin with a fine check of Seewasserwerk · P2"
        in download_pdf(page, "Short report · PDF")[0]
    )


def test_a_large_download_shows_its_progress_and_then_arrives(
    open_as, manager, engineer, pump, monkeypatch
):
    monkeypatch.setattr(downloads, "MOST_PRINTS_AT_ONCE", 0)
    issued_audit(pump, engineer)
    page = open_as(manager)
    press(page, "All reports")
    expect(page.get_by_role("progressbar")).to_be_visible()
    with page.expect_download() as download:
        execute(str(DownloadJob.objects.get().pk))
    assert len(zipfile.ZipFile(download.value.path()).namelist()) == 1
    expect(page.get_by_role("link", name="Download the file")).to_be_visible()


@pytest.mark.tour
def test_from_the_portfolio_to_the_full_report(open_as, engineer, station, pump):
    issued_audit(pump, engineer)
    page = open_as(engineer)
    page.goto("/portfolio/")
    page.get_by_role("link", name="Full report").tap()
    press(page, "New report")
    type_in(page, {"summary": "All is well.", f"stations.{station.pk}.text": "A damp cellar."})
    photo = {"name": "room.jpg", "mimeType": "image/jpeg", "buffer": picture().read()}
    page.get_by_label("Choose pictures").set_input_files(photo)
    page.get_by_label("Caption").fill("The pump room")
    press(page, "Add the photos")
    press(page, "Review and issue")
    press(page, "Issue the report")
    text = " ".join(download_pdf(page))
    assert all(each in text for each in ("All is well.", "A damp cellar.", "The pump room"))
