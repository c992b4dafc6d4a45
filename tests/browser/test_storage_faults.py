"""No reading is lost, and no claim is false, when the device's storage fails."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from pumpcheck.tools.coarse_check.models import Audit
from tests.browser.steps import READINGS, fill, log_in, press, wait_until_saved
from tests.browser.tablet import ALL_SENT, IS_READY, PHOTO
from tests.support import draft_audit

NOTHING_STORES = "lost no-local-storage"


@pytest.fixture
def page(tablet, engineer, pump):
    page = tablet.restart()
    tablet.context.add_init_script(path=Path(__file__).with_name("faults.js"))
    log_in(page, engineer)
    tablet.wait_for(IS_READY)
    return page


@pytest.fixture(params=["form from the server", "field page"])
def form(request, tablet, page, engineer, pump):
    """An open audit form, with no signal."""
    if request.param == "field page":
        tablet.connect(False)
        page.goto(f"/field/?start={pump.pk}")
    else:
        page.goto(draft_audit(pump, engineer).url("edit"))
        tablet.connect(False)
    fill(page, {"flow_l_s": "11"})
    expect_state(page, "failed")
    return page


def close_database(page, faults=""):
    assert page.evaluate("names => faults.closeDatabase(names)", faults) > 0


def end_faults(page):
    page.evaluate("window.name = ''")


def expect_state(page, state):
    expect(page.locator("#save-state")).to_have_attribute("data-state", state)


def type_on(page):
    fill(page, READINGS)
    page.locator("[capture]").set_input_files(PHOTO)
    expect(page.locator("#unsent-photos img")).to_have_count(1)


def assert_all_arrived():
    audit = Audit.objects.get()
    assert READINGS.items() <= audit.entries.items()
    assert audit.photos.count() == 1


def test_typing_after_the_database_was_closed_outlives_a_restart(tablet, form):
    close_database(form)
    type_on(form)
    expect_state(form, "failed")
    press(form, "Pumpencheck")
    form.evaluate("localStorage.clear()")
    page = tablet.restart()
    page.goto("/")
    tablet.connect(True)
    expect(page.get_by_text(ALL_SENT)).to_be_visible()
    assert_all_arrived()


@pytest.mark.parametrize("faults", ["", "hangs", "full", NOTHING_STORES])
def test_every_value_arrives_whatever_became_of_the_database(tablet, form, faults):
    close_database(form, faults)
    type_on(form)
    expect_state(form, "unkept" if faults else "failed")
    expect(form.get_by_text(ALL_SENT)).to_be_hidden()
    tablet.connect(True)
    wait_until_saved(form)
    assert_all_arrived()


def test_unsent_work_is_written_back_into_an_emptied_database(tablet, form):
    type_on(form)
    tablet.wait_for("!device.hasWorkInMemoryOnly()")
    devtools = tablet.context.new_cdp_session(form)
    where = {"origin": form.evaluate("origin"), "storageTypes": "indexeddb"}
    devtools.send("Storage.clearDataForOrigin", where)
    tablet.connect(True)
    wait_until_saved(form)
    assert_all_arrived()


def test_readings_outlive_the_page_while_the_database_stays_lost(tablet, form):
    close_database(form, "lost")
    fill(form, READINGS)
    form.reload()
    expect(form.locator("[name=current_l3_a]")).to_have_value("46,5")
    press(form, "Done")
    tablet.connect(True)
    expect(form.locator("#device-drafts .badge.good")).to_have_count(1)
    assert READINGS.items() <= Audit.objects.get().entries.items()
    expect(form.get_by_text("storage does not answer")).to_be_visible()
    expect(form.get_by_text(ALL_SENT)).to_be_hidden()
    end_faults(form)
    expect(form.get_by_text(ALL_SENT)).to_be_visible()


def test_leaving_unsaved_work_asks_until_the_storage_is_back(form):
    questions = []
    form.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.dismiss()))
    close_database(form, NOTHING_STORES)
    fill(form, READINGS)
    expect_state(form, "unkept")
    expect(form.get_by_text("nothing is lost")).to_be_hidden()

    def switch_language():
        form.locator(".languages summary").tap()
        form.get_by_role("button", name="Deutsch").tap()

    for way_out in (form.locator(".brand").tap, switch_language):
        with form.expect_event("dialog"):
            way_out()
    with form.expect_event("dialog"):
        form.evaluate("setTimeout(() => location.reload())")
    assert questions == ["confirm", "confirm", "beforeunload"]

    end_faults(form)
    expect_state(form, "failed")
    form.reload()
    expect(form.locator("[name=current_l3_a]")).to_have_value("46,5")
    assert len(questions) == 3


def test_the_user_may_leave_all_the_same_and_log_out(tablet, page, pump):
    tablet.connect(False)
    page.goto(f"/field/?start={pump.pk}")
    close_database(page, NOTHING_STORES)
    fill(page, READINGS)
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Done")
    tablet.connect(True)
    page.get_by_text("Account").tap()
    press(page, "Log out")
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()


def test_typing_while_the_database_hangs_at_the_start_is_not_called_saved(page, engineer, pump):
    draft = draft_audit(pump, engineer)
    close_database(page, "hangs")
    page.goto(draft.url("edit"))
    fill(page, {"flow_l_s": "29"})
    assert page.locator("#save-state").get_attribute("data-state") == "saving"
    wait_until_saved(page)
    assert draft.stored.get().entries["flow_l_s"] == "29"


@pytest.mark.parametrize("reopened", ["/audits/{}/edit/", "/stations/"])
def test_an_outdated_copy_on_the_device_never_replaces_what_was_sent_from_memory(
    tablet, form, reopened
):
    close_database(form, NOTHING_STORES)
    fill(form, READINGS)
    tablet.connect(True)
    wait_until_saved(form)
    audit = Audit.objects.get()
    form.goto("/field/no-connection/")
    end_faults(form)
    form.goto(reopened.format(audit.pk))
    expect(form.locator(".conflict, #conflicts a")).to_be_visible()
    assert READINGS.items() <= audit.stored.get().entries.items()
