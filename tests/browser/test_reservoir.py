import pytest
from playwright.sync_api import expect

from pumpcheck.core.tariff import Tariff
from pumpcheck.intake.values import build
from pumpcheck.plants.tariffs import save_tariff
from tests.browser.steps import calculate_and_issue, fill, press, type_in
from tests.tools.reservoir.support import NIGHT, three_checked_pumps


@pytest.mark.tour
def test_from_three_issued_checks_to_the_pdf_and_the_plan(open_as, engineer, station):
    pumps = three_checked_pumps(station, engineer)
    save_tariff(station, build(Tariff, NIGHT["tariff"] | {"cheap_share_pct": 50}), "CHF")
    page = open_as(engineer)
    page.goto(station.get_absolute_url())
    press(page, "+ Reservoir study")
    expect(page.locator("#live")).to_contain_text("38’900")

    fill(page, {"static_head_m": "58", "reservoir_m3": "1'600", "reserve_m3": "1'700"})
    expect(page.locator("#field-reserve_m3-error")).to_contain_text("must be smaller")
    fill(page, {"reserve_m3": "400"})
    expect(page.locator("#live")).to_contain_text("59.4")
    page.locator("#section-together summary").tap()
    page.get_by_label("Pumps that ran together").select_option(label="P1 + P3")
    fill(page, {"together.flow_l_s": "72"})
    expect(page.locator("#live")).to_contain_text("83.3")
    expect(page.locator("#live .plot-container")).to_be_visible()
    type_in(page, {f"pumps.{pumps[2].pk}.costs.new_motor.investment": "4'000"})

    first, second, *_others = calculate_and_issue(page)
    assert "P3 does most of the pumping" in first
    assert "P3: New motor" in first
    assert "On at or below" in second
    page.locator("main").get_by_role("link", name="action plan").first.tap()
    expect(page.locator("main")).to_contain_text("Enter the new rule in the control")
    expect(page.locator("main")).to_contain_text("P3: New motor")
