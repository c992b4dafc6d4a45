from playwright.sync_api import expect

from pumpcheck.jobs.life_cycle import execute
from pumpcheck.studies.models import Run
from tests.support import PASSWORD, pdf_pages

TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "locale": "en-GB"}
NAMEPLATE = {
    "design_flow_l_s": "35",
    "design_head_m": "52",
    "rated_voltage_v": "400",
    "rated_current_a": "53,5",
    "rated_power_kw": "30",
    "rated_power_factor": "0,885",
    "rated_speed_rpm": "2'945",
    "rated_efficiency_pct": "91,5",
}
USE = {"hours_per_year": "3 200", "price_per_kwh": "0,21"}
READINGS = {
    "flow_l_s": "32",
    "head_m": "50",
    "current_l1_a": "46,1",
    "current_l2_a": "45,4",
    "current_l3_a": "46,5",
}


def log_in(page, user):
    page.goto("/login/")
    page.fill("[name=username]", user.username)
    page.fill("[name=password]", PASSWORD)
    page.locator("main button.primary").tap()
    expect(page.locator("#logout")).to_be_attached()
    page.wait_for_load_state()


def press(page, name):
    """Tap a button or link, and wait for the page that it leads to."""
    button, link = (page.get_by_role(role, name=name, exact=True) for role in ("button", "link"))
    with page.expect_navigation():
        button.or_(link).first.tap()


def fill(page, values):
    page.wait_for_load_state()
    for name, text in values.items():
        page.locator(f"[name='{name}']").fill(text)


def type_in(page, entries):
    """Enter them as a user would: the choices first, since they bring up fields."""
    page.wait_for_load_state()
    controls = {name: page.locator(f"[name='{name}']").first for name in entries}
    is_choice = {name: each.get_attribute("type") == "radio" for name, each in controls.items()}
    for name in sorted(entries, key=lambda name: not is_choice[name]):
        control = controls[name]
        for fold in control.locator("xpath=ancestor::details[not(@open)]/summary").all():
            fold.tap()
        if is_choice[name]:
            page.locator(f"[name='{name}'][value='{entries[name]}']").tap()
        elif control.evaluate("control => control.matches('select')"):
            control.select_option(entries[name])
        elif control.is_visible():
            control.fill(entries[name])


def wait_until_saved(page):
    expect(page.locator("#save-state")).to_have_attribute("data-state", "saved")


def download_pdf(page, link="Download PDF"):
    with page.expect_download() as download:
        button, anchor = (
            page.get_by_role(role, name=link, exact=True) for role in ("button", "link")
        )
        button.or_(anchor).first.tap()
    return pdf_pages(download.value.path().read_bytes())


def calculate_and_issue(page):
    press(page, "Calculate")
    expect(page.get_by_text("Waiting for a free worker")).to_be_visible()
    execute(str(Run.objects.get(state="waiting").pk))
    expect(page.get_by_role("button", name="Issue the report")).to_be_visible()
    page.wait_for_load_state()
    press(page, "Issue the report")
    return download_pdf(page)
