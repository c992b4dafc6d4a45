"""The form asks about a likely slip at its field, and one tap mends or confirms it."""

import pytest
from playwright.sync_api import expect

from pumpcheck.tools.coarse_check.models import Audit
from tests.browser.steps import NAMEPLATE, READINGS, USE, fill, press, wait_until_saved
from tests.support import draft_audit, issued_audit


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).tap()


def test_a_price_in_rappen_is_mended_with_one_tap_and_issued(open_as, engineer, pump):
    page = open_as(engineer)
    page.goto(pump.get_absolute_url())
    press(page, "Start a coarse check")
    expect(page.get_by_text("Take a photo")).to_be_in_viewport()
    expect(page.get_by_text("Motor needs renewal")).to_be_hidden()
    page.get_by_label("Dry-installed").tap()
    fill(page, NAMEPLATE | READINGS | USE | {"price_per_kwh": "21"})
    expect(page.get_by_text("21 Rp./kWh, not 21 CHF/kWh?")).to_be_in_viewport()
    expect(page.locator("#live")).to_contain_text("Check the inputs")
    expect(page.locator("#live")).not_to_contain_text("428")
    tap(page, "Yes, 21 Rp./kWh")
    expect(page.locator("#live")).to_contain_text("4’280")
    expect(page.locator(".doubt-box")).to_have_count(0)
    press(page, "Review and issue")
    press(page, "Issue the report")
    assert Audit.objects.get().results["saving_cost_a"] == pytest.approx(4282.62, abs=0.01)


@pytest.mark.parametrize(
    ("slip", "likely", "mended"),
    [
        ({"head_m": 5.2, "flow_l_s": 33}, "5.2 bar", {"head_m__unit": "bar"}),
        ({"flow_l_s": 115}, "115 m³/h", {"flow_l_s__unit": "m³/h"}),
        ({"design_flow_l_s": 126}, "126 m³/h", {"design_flow_l_s__unit": "m³/h"}),
        ({"measured_power_kw": 2680}, "26.8 kW", {"measured_power_kw": "26.8"}),
        ({"vfd_frequency_hz": 98}, "49 Hz", {"vfd_frequency_hz": "49"}),
    ],
)
def test_the_likely_value_is_offered(open_as, engineer, pump, slip, likely, mended):
    draft = draft_audit(pump, engineer, **slip)
    page = open_as(engineer)
    page.goto(draft.url("edit"))
    expect(page.locator(".doubt-box")).to_have_count(1)
    tap(page, f"Yes, {likely}")
    expect(page.locator("#live")).to_contain_text("Possible saving")
    draft.refresh_from_db()
    assert mended.items() <= draft.entries.items()


def test_a_confirmation_is_listed_and_lapses_with_its_value(open_as, engineer, pump):
    page = open_as(engineer)
    page.goto(draft_audit(pump, engineer, price_per_kwh=3).url("edit"))
    tap(page, "It is right as typed")
    expect(page.locator("#live")).to_contain_text("Confirmed by the engineer")
    page.reload()
    page.locator("#section-use > summary").tap()
    expect(page.locator(".doubt-box")).to_contain_text("Confirmed: Electricity costs 3 CHF/kWh")
    fill(page, {"price_per_kwh": "30"})
    expect(page.locator("#live")).to_contain_text("Check the inputs")
    expect(page.get_by_text("30 Rp./kWh, not 30 CHF/kWh?")).to_be_visible()


def test_a_doubt_is_asked_and_confirmed_with_no_signal(tablet, engineer, pump):
    issued_audit(pump, engineer)
    page = tablet.visit_as(engineer)
    tablet.connect(False)
    page.goto(f"/field/?start={pump.pk}")
    fill(page, READINGS | {"price_per_kwh": "21"})
    page.locator("[name=compensated][value=yes]").tap()
    verdict = page.locator("#provisional .badge")
    expect(verdict).to_have_text("Check the inputs")
    tap(page, "Yes, 21 Rp./kWh")
    tap(page, "They were taken at the motor")
    expect(verdict).to_have_text("Fine check recommended")
    tablet.connect(True)
    wait_until_saved(page)
    press(page, "Open it with its result")
    expect(page.locator("#live")).to_contain_text("4’280")
