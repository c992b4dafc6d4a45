"""Whatever a fresh form is switched to, each field that the server then asks for can be reached."""

import pytest
from playwright.sync_api import expect

from pumpcheck.studies.kinds import TOOLS
from pumpcheck.tools.coarse_check.start import start_audit
from pumpcheck.tools.pump_study.tool import PUMP_STUDY
from sizing.models import Sizing
from tests.browser.steps import wait_until_saved
from tests.support import issued_audit

# Each setting of a switch that shows something, and that a user could choose now.
SETTINGS = """() => {
  const parts = [...entryForm.querySelectorAll("[data-when]")];
  const conditions = parts.flatMap((part) => part.dataset.when.split(" "));
  const names = new Set(conditions.map((condition) => condition.split("=")[0]));
  return [...names].flatMap((name) => {
    const control = entryForm.elements[name];
    const choices = [...(control.options ?? control)];
    return choices[0].closest("[hidden]") ? [] : choices.map(({ value }) => [name, value]);
  });
}"""
# Hidden, with no condition that could ever show it.
WRONGLY_HIDDEN = ".field[hidden]:not([data-when]) [name]:not([type=hidden])"


def fresh_draft(tool, pump, user):
    if tool == "audits":
        return start_audit(pump, user)
    if tool == "pump-study":
        return PUMP_STUDY.start(issued_audit(pump, user), user)
    if tool == "sizing":
        return Sizing.objects.create(utility=pump.station.utility, changed_by=user)
    if tool == "reservoir":
        issued_audit(pump, user)
        issued_audit(pump.station.pumps.create(name="P2"), user)
    return TOOLS[tool].new_study(pump.station, user)


def choose(page, name, value):
    control = page.locator(f"[name='{name}']").first
    for fold in control.locator("xpath=ancestor::details[not(@open)]/summary").all():
        fold.tap()
    if control.get_attribute("type") == "radio":
        page.locator(f"[name='{name}'][value='{value}']").tap()
    else:
        control.select_option(value)
    wait_until_saved(page)


def follow_new_links(page, followed):
    for target in page.locator("#live .jumps a").evaluate_all("links => links.map(a => a.hash)"):
        field = page.locator(target)
        assert not field.evaluate("field => !!field.closest('[hidden]')"), target
        if target not in followed:
            followed.add(target)
            page.locator(f"#live a[href='{target}']").tap()
            expect(field).to_be_in_viewport()


@pytest.mark.parametrize("tool", ["audits", "pump-study", "sizing", *TOOLS])
def test_each_field_that_is_asked_for_can_be_reached(open_as, engineer, pump, tool):
    page = open_as(engineer)
    page.goto(fresh_draft(tool, pump, engineer).url("edit"))
    tried, followed = set(), set()
    follow_new_links(page, followed)
    # The last first: a switch that another has just brought up is tried while it shows.
    while untried := [each for each in map(tuple, page.evaluate(SETTINGS)) if each not in tried]:
        tried.add(untried[-1])
        choose(page, *untried[-1])
        assert page.locator(WRONGLY_HIDDEN).count() == 0
        follow_new_links(page, followed)
    assert tried
    assert followed


def test_a_typed_network_has_its_tanks_for_switching_levels(open_as, engineer, pump):
    page = open_as(engineer)
    page.goto(fresh_draft("network", pump, engineer).url("edit"))
    for name, value in (("task", "control"), ("model_from", "tables")):
        choose(page, name, value)
    expect(page.locator("[name='tanks.0.area_m2']")).to_be_visible()
