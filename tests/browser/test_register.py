from playwright.sync_api import expect

from tests.browser.steps import NAMEPLATE, READINGS, fill, press, type_in, wait_until_saved


def check(page, pump, values):
    page.goto("/stations/")
    page.locator("main a", has=page.get_by_text(pump, exact=True)).tap()
    press(page, "Start a coarse check")
    type_in(page, values)
    wait_until_saved(page)
    press(page, "Review and issue")


def totals(page):
    page.goto("/portfolio/")
    return page.locator(".figures").all_inner_texts()


def test_three_equal_pumps_and_a_report_on_the_wrong_one(open_as, engineer, station):
    page = open_as(engineer)
    press(page, "Tariff")
    fill(page, {"price_per_kwh": "0,21"})
    press(page, "Save")
    press(page, "New pump")
    fill(page, {"name": "P1", **NAMEPLATE})
    page.get_by_label("Dry-installed").tap()
    for _copy in ("P2", "P3"):
        press(page, "Save")
        press(page, "Copy")
    press(page, "Save")
    assert [pump.name for pump in station.pumps.all()] == ["P1", "P2", "P3"]
    plate = station.pumps.first().nameplate
    assert all(pump.nameplate == plate for pump in station.pumps.all())

    check(page, "P1", READINGS | {"hours_per_year": "3200"})
    expect(page.locator("#plate-differs")).to_have_count(0)
    press(page, "Issue the report")
    before, plate = totals(page), station.pumps.first().nameplate
    assert "20’400" in before[1]

    check(page, "P1", READINGS | {"flow_l_s": "25", "rated_power_kw": "37"})
    expect(page.locator("#plate-differs")).to_contain_text("37\u00a0kW")
    press(page, "Issue the report")
    report = page.url
    assert totals(page) != before

    page.goto(report)
    page.get_by_text("Withdraw this report").tap()
    page.get_by_label("Why is it withdrawn?").fill("This was P3")
    press(page, "Withdraw")
    expect(page.locator(".notice.withdrawn")).to_contain_text("This was P3")
    assert totals(page) == before
    assert station.pumps.first().nameplate == plate

    page.goto(report)
    press(page, "Issue it on another pump")
    page.locator("li", has_text="P3").get_by_role("button").tap()
    expect(page.locator("[name=flow_l_s]")).to_have_value("25")
    press(page, "Review and issue")
    press(page, "Issue the report")
    assert station.pumps.get(name="P3").status.audit.inputs["flow_l_s"] == 25
