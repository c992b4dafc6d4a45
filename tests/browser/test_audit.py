import pytest
from playwright.sync_api import expect

from pumpcheck.intake.entries import entries_for
from pumpcheck.tools.coarse_check.form import LAYOUT
from tests.browser.steps import (
    NAMEPLATE,
    READINGS,
    USE,
    download_pdf,
    fill,
    press,
    type_in,
    wait_until_saved,
)
from tests.support import case, draft_audit, picture


@pytest.mark.tour
def test_from_a_new_pump_to_the_managers_pdf(open_as, engineer, manager, station):
    page = open_as(engineer)
    press(page, "New pump")
    fill(page, {"name": "P1 <alt>", **NAMEPLATE})
    page.get_by_label("Dry-installed").tap()
    press(page, "Save")
    press(page, "Start a coarse check")

    result = page.locator("#live")
    expect(result).to_contain_text("Still needed")
    fill(page, USE)
    page.locator("[name=flow_l_s]").tap()
    for text in READINGS.values():
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    expect(result).to_contain_text("20’400")
    expect(page.locator("#field-current_l1_a-echo")).to_have_text("= 46.1 A")

    fill(page, {"flow_l_s": "0"})
    expect(page.locator("#field-flow_l_s-error")).to_contain_text("from 0.01")
    expect(result).not_to_contain_text("20’400")
    page.get_by_label("Unit: Flow").select_option("m³/h")
    fill(page, {"flow_l_s": "115,2", "current_l1_a": "58"})
    expect(result).to_contain_text("out of balance")
    fill(page, {"current_l1_a": "46,1"})
    expect(result).to_contain_text("20’400")

    photo = {"name": "plate.jpg", "mimeType": "image/jpeg", "buffer": picture().read()}
    page.locator("[capture]").set_input_files(photo)
    expect(page.locator("#gallery img")).to_have_count(1)
    wait_until_saved(page)
    page.reload()
    expect(page.locator("[name=flow_l_s]")).to_have_value("115,2")

    press(page, "Review and issue")
    expect(page.locator("[data-chart] .plot-container")).to_have_count(2)
    press(page, "Issue the report")
    expect(page.get_by_text("The report is issued.")).to_be_visible()

    page = open_as(manager)
    page.goto("/stations/")
    page.get_by_role("link", name="P1 <alt>").first.tap()
    first_page = download_pdf(page, "PDF")[0]
    for text in ("P1 <alt>", "Fine check recommended", "20’400", "4’280"):
        assert text in first_page


def test_two_people_on_one_draft(open_as, engineer, colleague, pump):
    draft = draft_audit(pump, engineer)
    first, second = open_as(engineer), open_as(colleague)
    for page in (first, second):
        page.goto(draft.url("edit"))
    fill(first, {"flow_l_s": "30"})
    wait_until_saved(first)
    fill(second, {"flow_l_s": "31"})
    expect(second.locator("#conflict")).to_contain_text("Test engineer has changed this draft")
    assert draft.stored.get().entries["flow_l_s"] == "30"

    press(second, "Keep mine")
    expect(second.locator("#conflict .conflict")).to_have_count(0)
    assert draft.stored.get().entries["flow_l_s"] == "31"


def test_the_admin_inserts_a_row_and_sees_the_curve_follow(open_as, admin):
    page = open_as(admin)
    page.goto("/admin/tables/1/")
    press(page, "Copy to edit")
    page.goto("/admin/tables/2/tables/size_factor/")
    page.locator("[name='1.flow_l_s']").tap()
    page.get_by_text("Insert a row").tap()
    fill(page, {"1.flow_l_s": "1", "1.factor": "0,7"})
    expect(page.locator(".sheet")).to_contain_text("Keys must rise")
    fill(page, {"1.flow_l_s": "3", "source": "Own tests", "standing": "Measured"})
    expect(page.locator("#plot")).to_contain_text("Active version")
    press(page, "Save")
    expect(page.get_by_text("Row added: 3 | 0.7")).to_be_visible()
    expect(page.get_by_text("Row removed")).to_have_count(0)


@pytest.mark.parametrize(
    ("name", "rare_part"),
    [("sewage", "Sewage pump"), ("60hz", "60 Hz, magnet"), ("no-plate", None)],
)
def test_a_rare_pump_goes_through_the_form_to_its_pdf(open_as, engineer, pump, name, rare_part):
    page = open_as(engineer)
    page.goto(pump.get_absolute_url())
    press(page, "Start a coarse check")
    expect(page.locator(".rare[open]")).to_have_count(0)
    if rare_part:
        page.locator(".rare > summary", has_text=rare_part).tap()
    type_in(page, entries_for(LAYOUT, case("audit/real", name)))
    wait_until_saved(page)
    press(page, "Review and issue")
    press(page, "Issue the report")
    expected = case("audit/real", "expected")[name]
    assert f"{expected['e_factor']:.2f}" in download_pdf(page)[0]
