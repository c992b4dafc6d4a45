from playwright.sync_api import expect

from tests.browser.steps import calculate_and_issue, fill, press
from tests.tools.lift_station.exports import STATION, export


def test_an_untouched_export_to_the_pdf(open_as, engineer, station):
    page = open_as(engineer)
    page.goto(station.get_absolute_url())
    press(page, "+ Fine check: lift station")
    with page.expect_navigation():
        page.locator("#slot-log [name=file]").set_input_files(
            {"name": "export.csv", "mimeType": "text/csv", "buffer": export("means-15")}
        )
    expect(page.get_by_text("Read: 192 rows")).to_be_visible()
    press(page, "Back to the form")

    page.get_by_label("Resistances").tap()
    [pump] = STATION["pumps"]
    values = {name: value for name, value in STATION.items() if name not in ("name", "pumps")}
    values |= {"pumps.0.count": 2, "pumps.0.rated_speed_rpm": pump["rated_speed_rpm"]}
    for index, point in enumerate(pump["curve"]):
        values |= {f"pumps.0.curve.{index}.{name}": value for name, value in point.items()}
    fill(page, {name: str(value) for name, value in values.items()})
    expect(page.locator("#live .plot-container")).to_be_visible()

    text = " ".join(calculate_and_issue(page))
    assert "As logged" in text
    assert "The rows are averages over their interval" in text
    assert "The model misses" not in text
