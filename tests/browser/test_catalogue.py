import io

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from matplotlib.figure import Figure
from playwright.sync_api import expect

from pumpcheck.plants.data_sheets import add_data_sheet
from tests.browser.steps import download_pdf, press, type_in
from tests.catalogue.support import add_types
from tests.plan.support import checked, draft_study

FLOWS_M3_H = np.array([40, 80, 120, 160, 200])


def head_m(flow_m3_h):
    return 70 - 0.0008 * flow_m3_h**2


def efficiency_pct(flow_m3_h):
    return 80 - 0.003 * (flow_m3_h - 140) ** 2


def data_sheet():
    """Return a PDF, and for each diagram where a point lies on its page, as shares."""
    figure = Figure(figsize=(8, 6))
    diagrams, flows = figure.subplots(2, sharex=True), np.linspace(20, 210)
    for diagram, curve in zip(diagrams, (head_m, efficiency_pct), strict=True):
        diagram.plot(flows, curve(flows))
        diagram.set(xlim=(0, 220), ylim=(0, 90))
    figure.savefig(content := io.BytesIO(), format="pdf")
    on_page = [(each.transData + figure.transFigure.inverted()).transform for each in diagrams]
    return content.getvalue(), on_page


def test_a_curve_tapped_from_a_pdf_comes_back(open_as, engineer, pump):
    content, (upper, lower) = data_sheet()
    add_data_sheet(pump, SimpleUploadedFile("sheet.pdf", content))
    page = open_as(engineer)
    page.goto(f"/pumps/{pump.pk}/edit/")
    page.get_by_role("heading", name="Curve").tap()
    page.get_by_role("button", name="From a picture").tap()
    dialog = page.get_by_role("dialog")
    expect(picture := dialog.get_by_role("img")).to_be_visible(timeout=20_000)

    def tap(diagram, points, *values):
        for across, up in map(diagram, points):
            box = picture.bounding_box()
            picture.tap(position={"x": across * box["width"], "y": (1 - up) * box["height"]})
        for number, value in enumerate(values):
            dialog.locator("[data-value]:visible").nth(number).fill(value)
        dialog.get_by_role("button", name="Next").tap()

    dialog.locator("[data-unit]:visible").select_option("m³/h")
    tap(lower, [(0, 0), (200, 0)], "0", "200")
    tap(upper, [(0, 0), (0, 80)], "0", "0")
    tap(upper, [(flow, head_m(flow)) for flow in FLOWS_M3_H])
    tap(lower, [(0, 20), (0, 80)], "20", "80")
    tap(lower, [(flow, efficiency_pct(flow)) for flow in (40, 100, 150, 200)])
    expect(dialog.get_by_role("alert")).to_contain_text("have the same value")
    for values in ((), ("0", "80"), (), (), ()):
        tap(upper, [], *values)
    expect(dialog).to_be_hidden()
    press(page, "Save")

    pump.refresh_from_db()
    found = {name: [point[name] for point in pump.curve] for name in pump.curve[0]}
    assert found == {
        "flow_l_s": pytest.approx(FLOWS_M3_H / 3.6, rel=0.02),
        "head_m": pytest.approx(head_m(FLOWS_M3_H), rel=0.02),
        "efficiency_pct": pytest.approx(efficiency_pct(FLOWS_M3_H), rel=0.02),
    }


def test_a_building_ends_in_a_chosen_set_and_its_pdf(open_as, engineer, utility):
    add_types(engineer, utility, (1.2, 30, 60), (2.2, 30, 66), (1, 10, 50))
    page = open_as(engineer)
    press(page, "Boosters")
    press(page, "New sizing")
    building = {"name": "Sonnhalde", "demand": "flats", "flats.Flat with one bathroom": "50"}
    supply = {"supply": "known", "inlet_pressure_bar": "3", "static_inlet_pressure_bar": "4,2"}
    energy = {"control": "variable_speed", "yearly_volume_m3": "5000", "price_per_kwh": "0,25"}
    type_in(page, building | supply | energy | {"height_m": "33", "pressure_zones": "2"})
    ranked = page.locator("#from-the-catalogue li")
    expect(ranked).to_have_count(2)
    page.get_by_role("button", name="Take: 1.2-30-60").tap()
    expect(page.locator("#live")).to_contain_text("2 pumps, each of 1.08 l/s at 27.5 m (1.2-30-60)")
    press(page, "Review and issue")
    press(page, "Issue the report")
    first, *others = download_pdf(page)
    assert "1.2-30-60" in first
    for text in ("Specification for a tender", "by life-cycle cost", "own power curve"):
        assert text in " ".join(others)


def test_an_offer_comes_from_the_catalogue(open_as, engineer, utility, pump):
    add_types(engineer, utility, (32, 44, 80), (33, 46, 70))
    page = open_as(engineer)
    page.goto(draft_study(checked(pump, engineer), engineer).url("edit"))
    for number, name in enumerate(("32-44-80", "33-46-70")):
        page.get_by_role("button", name=f"Take: {name}").tap()
        expect(page.locator(f"[name='offers.{number}.name']")).to_have_value(name)
        expect(page.locator("#live table.grid")).to_contain_text(name)
    page.locator("#section-offer-1").get_by_role("button", name="From the catalogue").tap()
    page.locator("#section-offer-1 .picker input").fill("80")
    expect(page.locator("#section-offer-1 .picker li")).to_have_count(1)
    page.locator("#section-offer-1 .picker button").tap()
    expect(page.locator("[name='offers.1.name']")).to_have_value("32-44-80")
