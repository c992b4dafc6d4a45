from itertools import combinations

from playwright.sync_api import expect

from tests.studies.support import finished_study


def test_names_on_the_map_stay_apart_when_the_screen_narrows(open_as, station, engineer):
    study, page = finished_study("network", station, engineer), open_as(engineer)
    page.goto(study.url("show"))
    names = page.locator("[data-chart] .annotation-text")
    expect(names.first).to_contain_text("Waldrand: 44.6 m")
    chart = page.locator("[data-chart]")
    wide = chart.get_attribute("data-named-at")
    page.set_viewport_size({"width": 360, "height": 740})
    expect(chart).not_to_have_attribute("data-named-at", wide)
    expect(names.filter(has_text="GW1")).to_be_visible()
    boxes = names.evaluate_all("all => all.map(name => name.getBoundingClientRect().toJSON())")
    assert all(box["left"] >= 0 and box["right"] <= 360 for box in boxes)
    assert not any(
        one["left"] < other["right"]
        and other["left"] < one["right"]
        and one["top"] < other["bottom"]
        and other["top"] < one["bottom"]
        for one, other in combinations(boxes, 2)
    )
