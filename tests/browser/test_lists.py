from playwright.sync_api import expect

from pumpcheck.pump_lists.models import ListTitle
from tests.browser.steps import press
from tests.support import CASES


def test_an_engineer_says_what_a_column_holds_on_a_phone(open_as, engineer, tmp_path):
    listed = (CASES / "lists" / "plate-p1-p2.csv").read_text("utf-8")
    file = tmp_path / "pumps.csv"
    file.write_text(listed.replace(";Q [l/s]", ";Menge [l/s]"), "utf-8")
    page = open_as(engineer, viewport={"width": 360, "height": 740})
    page.goto("/portfolio/import/")
    page.set_input_files("[name=file]", file)
    press(page, "Read the file")
    expect(page.get_by_role("button", name="Import all")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.get_by_label("Meaning: Menge [l/s]").select_option(label="Flow, measured")
    press(page, "Read again")
    expect(page.get_by_role("button", name="Import all")).to_be_visible()
    page.get_by_text("How the columns were understood").tap()
    page.get_by_label("Meaning: P1 [kW]").select_option(label="Metered power")
    expect(page.get_by_role("button", name="Import all")).to_be_disabled()
    remembered = dict(ListTitle.objects.values_list("title", "meaning"))
    assert remembered == {"menge [l/s]": "flow_l_s", "p1 [kw]": ""}
