from playwright.sync_api import expect

from tests.browser.steps import READINGS, fill, press
from tests.support import issued_audit

KEPT_IN_FRENCH = """async () => {
  const page = await caches.match("/field/", { ignoreVary: true });
  return (await page.text()).includes('<html lang="fr"');
}"""


def switch_to(page, name):
    page.locator(".languages summary").tap()
    press(page, name)


def test_the_switch_fits_a_small_phone(open_as, engineer):
    page = open_as(engineer, viewport={"width": 360, "height": 640})
    for name, code in (("Français", "fr"), ("Italiano", "it"), ("Deutsch", "de")):
        page.locator(".languages summary").tap()
        expect(page.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)
        press(page, name)
        expect(page.locator("html")).to_have_attribute("lang", code)
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_device_works_in_french_with_no_signal(tablet, engineer, pump):
    issued_audit(pump, engineer)
    page = tablet.visit_as(engineer)
    switch_to(page, "Français")
    tablet.wait_for(KEPT_IN_FRENCH)
    tablet.connect(False)
    page.goto(f"/field/?start={pump.pk}")
    fill(page, READINGS)
    expect(page.locator("#provisional [data-provisional=e-factor]")).to_have_text("0,76")
    expect(page.locator("#field-current_l1_a-echo")).to_have_text("")
    fill(page, {"flow_l_s": "1 250.5"})
    expect(page.locator("#field-flow_l_s-echo")).to_have_text("= 1’250,5 l/s")
    assert page.evaluate("writtenDay('2025-03-04')") == "04.03.2025"
