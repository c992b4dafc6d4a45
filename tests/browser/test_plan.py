import pytest
from playwright.sync_api import expect

from pumpcheck.intake.entries import entries_for
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.start import start_audit
from tests.browser.steps import download_pdf, fill, press, type_in, wait_until_saved
from tests.support import case, issue_quickly


def issue(page):
    wait_until_saved(page)
    press(page, "Review and issue")
    press(page, "Issue the report")


def test_from_a_coarse_check_to_a_verified_saving(open_as, engineer, manager, pump):
    page = open_as(engineer)
    page.goto(pump.get_absolute_url())
    press(page, "Start a coarse check")
    type_in(page, entries_for(LAYOUT, case("pump", "throttled")["audit"]))
    issue(page)

    press(page, "Start a pump study")
    fill(page, {"static_head_m": "38"})
    expect(page.locator("#live")).to_contain_text("Ask for offers")
    fill(page, {"costs.trim.investment": "3'000"})
    expect(page.locator("#live")).to_contain_text("Recommended: Trimmed impeller")
    issue(page)
    expect(page.locator("[data-chart] .plot-container")).to_have_count(4)

    phone = open_as(manager, viewport={"width": 360, "height": 740})
    expect(phone.locator(".verdict")).to_contain_text("Do this first")
    press(phone, "To the action plan")
    phone.locator("#to_decide a").tap()
    press(phone, "Approve")
    expect(phone.locator("#state")).to_have_text("Approved")

    page.goto(pump.get_absolute_url())
    press(page, "Start a coarse check")
    fill(page, {"flow_l_s": "30", "head_m": "43", "measured_power_kw": "17,9"})
    issue(page)
    page.goto(phone.url)
    press(page, "Mark as carried out")
    press(page, "Verify the saving")
    press(page, "Verify")

    phone.reload()
    expect(phone.locator("#state")).to_have_text("Verified")
    press(phone, "Verification")
    first_page = download_pdf(phone)[0]
    for text in ("The promised saving is achieved", "20’200", "20’500"):
        assert text in first_page


@pytest.mark.tour
def test_a_pump_study_from_the_check_to_the_pdf(open_as, engineer, pump):
    audit = start_audit(pump, engineer)
    audit.entries |= entries_for(LAYOUT, case("pump", "throttled")["audit"])
    audit.save()
    page = open_as(engineer)
    page.goto(issue_quickly(audit, engineer).url("show"))
    press(page, "Start a pump study")
    fill(page, {"static_head_m": "38", "costs.trim.investment": "3'000"})
    issue(page)
    assert "Recommended: Trimmed impeller" in download_pdf(page)[0]
