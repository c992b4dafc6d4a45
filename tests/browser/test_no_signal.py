"""With no signal, a form says that nothing was saved, and the device offers what is open."""

from datetime import date

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from pumpcheck.plants.models import Pump
from pumpcheck.records.drafts import delete_draft
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.browser.steps import READINGS, fill, press, wait_until_saved
from tests.browser.tablet import ALL_SENT, PHOTO
from tests.support import draft_audit, issued_audit

HAS_HEARD_OF_DRAFTS = "() => localStorage.getItem('openDrafts') !== null"


def tap_in_vain(page, name):
    url = page.url
    page.get_by_role("button", name=name, exact=True).tap()
    expect(page.get_by_text("Nothing was saved")).to_be_in_viewport()
    expect(page.get_by_text(ALL_SENT)).to_be_hidden()
    assert page.url == url


@pytest.mark.parametrize("device_knows", [True, False], ids=["no signal", "no answer"])
def test_save_issue_and_withdraw_lose_nothing(tablet, engineer, pump, device_knows):
    def connect(is_up):
        if device_knows:
            tablet.connect(is_up)
        tablet.link.is_up = is_up

    draft = draft_audit(pump, engineer)
    page = tablet.visit_as(engineer)
    page.goto(reverse("plants:edit_pump", args=[pump.pk]))
    fill(page, {"model": "Typed in the cellar"})
    connect(False)
    tap_in_vain(page, "Save")
    connect(True)
    press(page, "Save")
    assert Pump.objects.get().nameplate["model"] == "Typed in the cellar"

    page.goto(draft.url("show"))
    connect(False)
    tap_in_vain(page, "Issue the report")
    assert not Audit.objects.get().is_issued
    connect(True)
    press(page, "Issue the report")

    page.get_by_text("Withdraw this report").tap()
    page.get_by_label("Why is it withdrawn?").fill("Wrong pump")
    connect(False)
    tap_in_vain(page, "Withdraw")
    connect(True)
    press(page, "Withdraw")
    assert Audit.objects.get().withdrawal_reason == "Wrong pump"


def test_a_full_disk_is_not_taken_for_a_lost_signal(tablet, engineer, pump, monkeypatch):
    def save(*arguments, **options):
        raise OSError(28, "No space left on device")

    page = tablet.visit_as(engineer)
    page.goto(reverse("plants:edit_pump", args=[pump.pk]))
    monkeypatch.setattr(Pump, "save", save)
    press(page, "Save")
    expect(page.get_by_role("heading")).to_have_text("The disk is full")


def test_a_tap_on_a_pump_makes_no_draft_and_finds_the_open_one(tablet, engineer, pump):
    page = tablet.visit_as(engineer)
    tablet.connect(False)
    page.goto("/field/")
    press(page, "P1")
    expect(page.locator("#save-state")).to_have_attribute("data-state", "blank")
    page.locator("#provisional").get_by_role("link", name="Rated speed").tap()
    expect(page.locator("[name=rated_speed_rpm]")).to_be_focused()
    press(page, "Done")
    expect(page.locator("#device-drafts")).to_be_hidden()
    press(page, "P1")
    fill(page, {"flow_l_s": "29"})
    press(page, "Done")
    page.locator("#stations").get_by_text("Continue the open coarse check").tap()
    expect(page.locator("[name=flow_l_s]")).to_have_value("29")
    press(page, "Done")
    press(page, "Start another")
    expect(page.locator("#audit")).to_be_visible()
    expect(page.locator("[name=flow_l_s]")).to_have_value("")
    tablet.connect(True)
    page.goto("/stations/")
    expect(page.get_by_text(ALL_SENT)).to_be_visible()
    assert Audit.objects.get().entries["flow_l_s"] == "29"


def test_a_draft_from_the_office_goes_on_with_no_signal_until_it_is_gone(tablet, engineer, pump):
    draft = draft_audit(pump, engineer, flow_l_s=31)
    page = tablet.visit_as(engineer)
    tablet.wait_for(HAS_HEARD_OF_DRAFTS)
    tablet.connect(False)
    page.goto(f"/field/?start={pump.pk}")
    expect(page.locator("[name=flow_l_s]")).to_have_value("31")
    fill(page, {"head_m": "49"})
    page.locator("[capture]").set_input_files(PHOTO)
    tablet.connect(True)
    expect(page.locator("#sent-photos img[src^='data:']")).to_have_count(1)
    wait_until_saved(page)
    assert (Audit.objects.get().entries["head_m"], draft.photos.count()) == ("49", 1)
    tablet.connect(False)
    page.reload()
    expect(page.locator("#sent-photos img[src^='data:']")).to_be_visible()

    delete_draft(AUDIT, draft)
    tablet.connect(True)
    page.goto("/stations/")
    tablet.wait_for("() => !openDrafts.all().length && !device.all('drafts').length")
    tablet.connect(False)
    page.goto("/field/")
    expect(page.locator("#stations li")).to_have_count(1)
    expect(page.locator("#device-drafts")).to_be_hidden()


def test_a_retired_pumps_name_is_pointed_out(tablet, engineer, pump):
    Pump.objects.update(retired_on=date(2025, 1, 1))
    page = tablet.visit_as(engineer)
    tablet.connect(False)
    page.goto("/field/")
    page.get_by_text("A pump that is not listed").tap()
    fill(page, {"station": pump.station.name, "pump": "p1"})
    page.get_by_role("button", name="Start a coarse check").tap()
    expect(page.get_by_text("belongs to a retired pump")).to_be_visible()


def test_a_device_that_was_turned_away_shows_only_unsent_work(tablet, engineer, pump):
    other = Pump.objects.create(station=pump.station, name="Secret")
    issued_audit(other, engineer)
    page = tablet.visit_as(engineer)
    page.goto(f"/field/?start={other.pk}")
    fill(page, READINGS)
    wait_until_saved(page)
    tablet.connect(False)
    page.goto(f"/field/?start={pump.pk}")
    fill(page, {"flow_l_s": "29"})
    engineer.is_active = False
    engineer.save()
    tablet.connect(True)
    expect(page.locator("#save-state")).to_have_attribute("data-state", "logged-out")

    tablet.connect(False)
    page.goto("/field/")
    expect(page.get_by_text("shows only your unsent work")).to_be_visible()
    assert "Secret" not in page.content()
    assert page.evaluate(
        "async () => !(await caches.match('/field/pumps.json', {ignoreVary: true}))"
    )
    page.locator("#device-drafts a").tap()
    expect(page.locator("[name=flow_l_s]")).to_have_value("29")
