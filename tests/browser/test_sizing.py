import pytest
from playwright.sync_api import expect

from tests.browser.steps import download_pdf, fill, press, type_in


@pytest.mark.tour
def test_from_an_empty_form_to_the_pdf(open_as, engineer):
    page = open_as(engineer)
    press(page, "Boosters")
    press(page, "New sizing")
    result = page.locator("#live")
    house = {"name": "Haus <1>", "loading_units": "112", "height_m": "14,5"}
    fill(page, house | {"reservoir_level_m": "453,1", "meter_level_m": "428,6"})
    expect(result).to_contain_text("Booster sized")
    expect(page.locator("svg .current")).to_have_text("G")

    page.get_by_label("A known pressure").tap()
    fill(page, {"inlet_pressure_bar": "1,2"})
    page.locator(".field:has([name=inlet_pressure_bar]) .sign").tap()
    expect(page.locator("#field-inlet_pressure_bar-error")).to_contain_text("No pump can draw")
    fill(
        page, {"inlet_pressure_bar": "-0,54", "loss_appliances_bar": "0,8", "starts_per_hour": "30"}
    )
    expect(result).to_contain_text("62.6")

    page.get_by_role("heading", name="Pump curve").tap()
    for index, (flow, head) in enumerate([("0", "90"), ("1", "72"), ("1,5", "49,5")]):
        fill(page, {f"pump_curve.{index}.flow_l_s": flow, f"pump_curve.{index}.head_m": head})
    press(page, "Review and issue")
    expect(page.locator("[data-chart] .plot-container")).to_have_count(3)
    press(page, "Issue the report")
    pages = download_pdf(page)
    for text in ("Haus <1>", "1.08 l/s", "62.6 m", "5.6 bar", "6.6 bar", "300 l", "airtight"):
        assert text in pages[0]
    assert all(point in pages[1] for point in ("B0", "B1", "B2", "B3"))


def test_two_zones_and_three_pumps_to_the_pdf_and_beside_a_variant(open_as, engineer):
    page = open_as(engineer)
    press(page, "Boosters")
    press(page, "New sizing")
    expect(page.locator("[name=duty_pumps]")).to_be_hidden()
    hotel = {"name": "Hotel", "demand": "known", "special_flow_l_s": "6", "height_m": "30"}
    supply = {"supply": "known", "inlet_pressure_bar": "2,5", "static_inlet_pressure_bar": "3"}
    type_in(
        page, hotel | supply | {"duty_pumps": "2", "standby_pumps": "1", "loss_reducer_bar": "0,4"}
    )
    result = page.locator("#live")
    expect(result).to_contain_text("need a pressure reducer")
    type_in(page, {"pressure_zones": "9"})
    expect(page.locator("#field-pressure_zones-error")).to_contain_text("4 at most")
    type_in(page, {"pressure_zones": "2", "recommendation": "Zwei Offerten einholen."})
    for index, (flow, head) in enumerate([("0", "62"), ("3,5", "47"), ("4,8", "32")]):
        type_in(page, {f"pump_curve.{index}.flow_l_s": flow, f"pump_curve.{index}.head_m": head})
    expect(result).not_to_contain_text("need a pressure reducer")
    press(page, "Review and issue")
    press(page, "Issue the report")
    first, *others = download_pdf(page)
    for text in ("3 pumps, each of 3.00 l/s", "6.6–7.6", "6.3–7.3", "Zwei Offerten", "defaults"):
        assert text in first
    assert "0.0 to 15.0 m: reducer set to 4.0 bar" in first
    for text in ("2 running", "Zone 2", "Standby", "1.5 bar (default)", "EN 806-2"):
        assert text in " ".join(others)

    press(page, "Copy as a variant")
    type_in(page, {"control": "variable_speed"})
    press(page, "Review and issue")
    press(page, "Compare variants")
    expect(page.get_by_role("row", name="Control").first).to_contain_text("Speed control")
    expect(page.get_by_role("row", name="Control").first).to_contain_text("Pressure switch")
