import pytest
from playwright.sync_api import expect

from tests.browser.steps import calculate_and_issue, fill, press, type_in
from tests.studies.support import PW61_POINTS, TOWN, inflow_log
from tests.support import case, issued_audit

PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


@pytest.mark.tour
def test_a_lift_station_from_verdict_and_upload_to_pdf(open_as, engineer, pump):
    page = open_as(engineer)
    page.goto(issued_audit(pump, engineer).url("show"))
    press(page, "To the fine checks")
    press(page, "+ Fine check: lift station")

    log = inflow_log([72] * 1500).replace(b"inflow_l_s", b"Zulauf")
    with page.expect_navigation():
        page.locator("#slot-log [name=file]").set_input_files(
            {"name": "log.csv", "mimeType": "text/csv", "buffer": log}
        )
    expect(page.get_by_role("alert")).to_contain_text("needs one of these units")
    page.get_by_label("Meaning: Zulauf").select_option("inflow:m3/h")
    press(page, "Read again")
    expect(page.get_by_text("20 … 20 l/s")).to_be_visible()
    press(page, "Back to the form")

    fill(
        page,
        {"min_level_m": "0,6", "max_level_m": "2", "sump_area_m2": "12,75", "static_head_m": "36"},
    )
    page.get_by_label("Resistances").tap()
    fill(
        page,
        {
            "single_resistance_s2_m5": "4050",
            "common_resistance_s2_m5": "360",
            "price_per_kwh": "0,2",
        },
    )
    fill(
        page,
        {"pumps.0.count": "2", "pumps.0.rated_speed_rpm": "1465", "pumps.0.min_speed_rpm": "700"},
    )
    for index, point in enumerate(PW61_POINTS):
        fill(
            page, {f"pumps.0.curve.{index}.{name}": f"{value:.2f}" for name, value in point.items()}
        )
    expect(page.locator("#live")).to_contain_text("does not meet")
    expect(page.locator("#live .plot-container")).to_be_visible()
    fill(page, {"static_head_m": "3,6"})
    expect(page.locator("#live")).not_to_contain_text("does not meet")

    pages = calculate_and_issue(page)
    assert "Fit variable-speed drives (VFDs) to 2 pumps" in pages[0]
    assert "The rule for the PLC" in " ".join(pages)


@pytest.mark.tour
def test_a_rising_main_from_form_to_pdf(open_as, engineer, station):
    page = open_as(engineer)
    page.goto(station.get_absolute_url())
    press(page, "+ Fine check: rising main")
    fill(page, {"length_m": "4'500", "diameter_m": "0,6"})
    points = case("rising-main", "bed")["measurements"]
    for index, point in enumerate(points[:4]):
        fill(page, {f"measurements.{index}.{name}": str(value) for name, value in point.items()})
        if index == 1:
            expect(page.locator("#live")).to_contain_text("fewer than three")
    block = "".join(f"{each['flow_m3_h']}\t{each['head_m']}\r\n" for each in points[4:])
    page.locator("[name='measurements.4.flow_m3_h']").evaluate(PASTE, block)
    expect(page.locator("[name='measurements.6.head_m']")).to_have_value("13.604")
    expect(page.locator("#live")).to_contain_text("153 mm")

    pages = calculate_and_issue(page)
    assert "The main has a bed of sediment" in pages[0]
    assert "The bed is 153 mm high" in pages[0]


@pytest.mark.parametrize(
    ("task", "limits", "verdict", "page_two"),
    [
        pytest.param(
            "control",
            {},
            "Enter new switching levels",
            "Switching levels to enter",
            marks=pytest.mark.tour,
        ),
        (
            "schedule",
            {"max_starts": "2", "interval_min": "120"},
            "This day’s schedule saves money",
            "When each pump runs",
        ),
    ],
)
def test_a_network_from_upload_to_pdf(open_as, engineer, station, task, limits, verdict, page_two):
    page = open_as(engineer)
    page.goto(station.get_absolute_url())
    press(page, "+ Fine check: supply network")
    for content, answer in (
        (TOWN.read_bytes().replace(b"L2   Au", b"L2   Aue"), "There is no node “Aue”"),
        (TOWN.read_text("utf-8").encode("cp1252"), "Pressure in the network"),
    ):
        with page.expect_navigation():
            page.locator("#slot-model [name=file]").set_input_files(
                {"name": "town.inp.txt", "mimeType": "text/plain", "buffer": content}
            )
        expect(page.locator("main")).to_contain_text(answer)
    expect(page.locator("#live .plot-container")).to_be_visible()
    page.get_by_label("A tariff").tap()
    expect(page.locator("[name=task]")).to_have_value("control")
    type_in(page, {"task": task})
    fill(page, {"time_limit_s": "3"} | limits)
    fill(
        page,
        {
            "price_per_kwh": "0,3",
            "tariff.windows.0.from_h": "22",
            "tariff.windows.0.to_h": "6",
            "tariff.windows.0.price_per_kwh": "0,1",
        },
    )

    pages = calculate_and_issue(page)
    assert verdict in pages[0]
    assert page_two in pages[1]
    expect(page.get_by_role("link", name=f"{task}.inp")).to_be_visible()
