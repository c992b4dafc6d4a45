import pytest
from playwright.sync_api import expect

from pumpcheck.tables import versions
from pumpcheck.tables.models import TableVersion
from tests.browser.steps import press
from tests.tables.support import content

SENT = "All your work is on the server"


@pytest.fixture
def table(admin, transactional_db):
    return versions.copy_version(TableVersion.active(), admin).by_key["motor_submersible"]


def test_save_reads_a_chosen_file(open_as, admin, table):
    page, before = open_as(admin), content(table)
    page.goto(table.get_absolute_url())
    page.get_by_label("Source").fill("Own tests")
    page.get_by_label("Reliability").fill("Measured")
    for text, answer in ((b"Shaft power;Efficiency\n1;x\n", "not a number"), (None, "Saved.")):
        assert content(table) == before
        rows = text or b"Shaft power;Efficiency\n1;72\n2;75\n3;77\n"
        file = {"name": "motors.csv", "mimeType": "text/csv", "buffer": rows}
        page.get_by_label("CSV or XLSX file").set_input_files(file)
        expect(page.get_by_text(SENT)).to_be_hidden()
        press(page, "Save")
        expect(page.locator("main")).to_contain_text(answer)
    assert "0.75" in str(content(table))
    assert content(table) != before


def test_leaving_unsaved_edits_asks_first(open_as, admin, table, pump):
    asked = []
    for count, url in enumerate((table.get_absolute_url(), f"/pumps/{pump.pk}/edit/"), start=1):
        page = open_as(admin)
        page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
        page.goto(url)
        expect(page.get_by_text(SENT)).to_be_visible()
        page.locator("main input[type=text]").first.fill("7")
        expect(page.get_by_text(SENT)).to_be_hidden()
        page.get_by_role("link", name="Pumpencheck").tap()
        page.wait_for_timeout(300)
        assert (len(asked), page.url.endswith(url)) == (count, True)
