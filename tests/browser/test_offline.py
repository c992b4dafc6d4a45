import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from pumpcheck.intake.numbers import readings
from pumpcheck.offline import app
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.browser.steps import (
    NAMEPLATE,
    READINGS,
    USE,
    fill,
    log_in,
    press,
    wait_until_saved,
)
from tests.browser.tablet import ALL_SENT, IS_READY, PHOTO
from tests.support import audit_entries, draft_audit, issued_audit, type_into


@pytest.fixture
def known_pump(pump, engineer):
    issued_audit(pump, engineer, flow_l_s=33)
    return pump


def drafts():
    return Audit.objects.filter(issued_at=None)


def finish(page):
    page.locator("[capture]").set_input_files(PHOTO)
    expect(page.locator("#unsent-photos img")).to_have_count(1)
    expect(page.locator("#save-state")).to_have_attribute("data-state", "failed")
    expect(page.get_by_text("The full result comes with the connection")).to_be_visible()
    press(page, "Done")


def enter_two_audits_offline(tablet):
    page = tablet.page
    tablet.connect(False)
    page.reload()
    page.locator("#stations a").first.tap()
    expect(page.locator(".field:has([name=flow_l_s])")).to_contain_text("Last time: 33 l/s")
    fill(page, {"flow_l_s": "0"})
    expect(page.locator("#field-flow_l_s-error")).to_have_text(
        "Enter a value from 0.01 to 20’000 l/s."
    )
    fill(page, READINGS)
    finish(page)

    page.get_by_text("A pump that is not listed").tap()
    fill(page, {"station": "Neues Werk", "pump": "P<2>"})
    page.get_by_role("button", name="Start a coarse check").tap()
    page.get_by_label("Dry-installed").tap()
    fill(page, NAMEPLATE | USE | READINGS)
    finish(page)

    page = tablet.restart()
    page.goto("/")
    expect(page.locator("#device-drafts .badge.warn")).to_have_count(2)
    assert not drafts().exists()
    return page


def assert_both_arrived_whole(page):
    expect(page.get_by_text(ALL_SENT)).to_be_visible(timeout=40_000)
    assert sorted(map(str, drafts())) == ["Neues Werk · P<2>", "Stufenpumpwerk Rüti · P1"]
    for audit in drafts():
        _, calculation = AUDIT.evaluate(audit, audit.entries, TableVersion.active())
        assert calculation.result.saving_kwh_a == pytest.approx(20393.4, rel=1e-5)
        assert audit.photos.count() == 1


def test_two_audits_entered_offline_arrive_after_a_restart(tablet, engineer, known_pump):
    tablet.visit_as(engineer)
    page = enter_two_audits_offline(tablet)
    tablet.connect(True)
    assert_both_arrived_whole(page)


def test_they_arrive_once_when_answers_are_lost(tablet, engineer, known_pump):
    tablet.visit_as(engineer)
    page = enter_two_audits_offline(tablet)
    tablet.link.loses_answers_once = True
    tablet.connect(True)
    assert_both_arrived_whole(page)
    assert {path for path, _ in tablet.link.lost} == {"/outbox/drafts/", "/outbox/photos/"}


def test_they_wait_out_an_expired_login_and_another_user(tablet, engineer, colleague, known_pump):
    tablet.visit_as(engineer)
    page = enter_two_audits_offline(tablet)
    Session.objects.all().delete()
    tablet.connect(True)
    expect(page.get_by_text("Your work waits until you are back")).to_be_visible()

    log_in(page, colleague)
    expect(page.get_by_text(ALL_SENT)).to_be_visible()
    tablet.wait_for(IS_READY)
    tablet.connect(False)
    page.goto("/")
    expect(page.locator("#stations a")).to_have_count(1)
    expect(page.locator("body")).not_to_contain_text("Neues Werk")
    tablet.connect(True)
    page.get_by_text("Account").tap()
    press(page, "Log out")
    assert not drafts().exists()

    log_in(page, engineer)
    assert_both_arrived_whole(page)


def test_a_new_release_replaces_the_cache_and_takes_the_old_outbox(
    monkeypatch, tablet, engineer, known_pump
):
    tablet.visit_as(engineer)
    page = enter_two_audits_offline(tablet)
    monkeypatch.setattr(app, "__version__", "next")
    tablet.connect(True)
    assert_both_arrived_whole(page)
    page.goto("/stations/")
    tablet.wait_for(f"async () => String(await caches.keys()) === 'pumpcheck-{app.release()}'")
    tablet.connect(False)
    page.reload()
    expect(page.locator("#stations li")).to_have_count(2)


def test_an_open_draft_goes_on_offline_and_a_conflict_asks(
    tablet, as_user, engineer, colleague, pump
):
    draft = draft_audit(pump, engineer)
    page = tablet.visit_as(engineer)
    page.goto(draft.url("edit"))
    fill(page, {"head_m": "51"})
    expect(page.locator("#live")).to_contain_text("0.78")
    wait_until_saved(page)
    tablet.connect(False)
    page.reload()
    expect(page.locator("[name=head_m]")).to_have_value("51")
    fill(page, {"flow_l_s": "31"})
    press(page, "Done")

    type_into(as_user(colleague), draft, audit_entries(flow_l_s=30), seen=1)
    tablet.connect(True)
    page.locator("#conflicts a").tap()
    expect(page.locator(".conflict")).to_contain_text("31 l/s")
    assert drafts().count() == 2
    press(page, "Keep mine")
    assert drafts().get().entries["flow_l_s"] == "31"
    expect(page.locator("#conflicts a")).to_have_count(0)


def test_logging_out_warns_then_clears_even_offline(tablet, engineer, known_pump):
    page = tablet.visit_as(engineer)
    tablet.connect(False)
    page.goto(f"/field/?start={known_pump.pk}")
    fill(page, READINGS)
    press(page, "Done")
    page.get_by_text("Account").tap()
    with page.expect_event("dialog") as warning:
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.get_by_role("button", name="Log out").tap()
    assert "on this device only" in warning.value.message
    expect(page.locator("#device-drafts .badge.warn")).to_have_count(1)

    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Log out")
    page.goto("/")
    expect(page.get_by_text("No connection.")).to_be_visible()
    tablet.connect(True)
    page.goto("/", wait_until="commit")
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()
    log_in(page, engineer)
    expect(page.get_by_text(ALL_SENT)).to_be_visible()
    assert not drafts().exists()


def test_over_plain_http_a_form_survives_a_lost_connection_and_a_reload(tablet, engineer, pump):
    draft = draft_audit(pump, engineer)
    page = tablet.restart("tablet.test")
    log_in(page, engineer)
    page.goto(draft.url("edit"))
    assert not page.evaluate("isSecureContext")
    tablet.connect(False)
    fill(page, {"flow_l_s": "31,5"})
    page.locator("[capture]").set_input_files(PHOTO)
    expect(page.locator("#unsent-photos img")).to_have_count(1)
    expect(page.locator("#no-result")).to_be_visible()
    expect(page.locator("#live")).to_be_hidden()
    expect(page.get_by_text(ALL_SENT)).to_be_hidden()

    page.goto("about:blank")
    tablet.connect(True)
    page.goto(draft.url("edit"))
    expect(page.locator("[name=flow_l_s]")).to_have_value("31,5")
    expect(page.locator("#gallery img")).to_have_count(1)
    wait_until_saved(page)
    assert draft.stored.get().entries["flow_l_s"] == "31,5"


def test_the_app_is_installable_and_reads_numbers_as_the_server_does(tablet, engineer):
    page = tablet.visit_as(engineer)
    devtools = tablet.context.new_cdp_session(page)
    assert devtools.send("Page.getInstallabilityErrors")["installabilityErrors"] == []

    page.goto("/field/")
    pieces = ["", "-", "0", "1", "12", "250", "1250", ".", ",", "'", "’", " ", "e3", "x"]
    texts = [a + b + c + d for a in pieces for b in pieces for c in pieces for d in pieces]
    texts += ["1.250,5", "1,250.5", "1.250.000", "1.250.5", "1’250,5", "−1 250 000"]
    on_device = page.evaluate("texts => texts.map(readings)", texts)
    assert on_device == [list(readings(text)) for text in texts]


def test_a_pump_test_entered_with_no_signal_arrives(tablet, engineer, known_pump):
    page = tablet.visit_as(engineer)
    tablet.connect(False)
    page.goto(f"/field/?start={known_pump.pk}")
    fill(page, READINGS)
    page.get_by_role("heading", name="Pump test").tap()
    for row, point in enumerate([("0", "60", "15"), ("20", "55", "22"), ("30", "50,5", "25,5")]):
        names = (
            f"test_points.{row}.{name}" for name in ("flow_l_s", "head_m", "measured_power_kw")
        )
        fill(page, dict(zip(names, point, strict=True)))
    expect(page.locator("#provisional [data-provisional=e-factor]")).to_have_text("0.76")
    press(page, "Done")
    tablet.connect(True)
    expect(page.get_by_text(ALL_SENT)).to_be_visible(timeout=40_000)
    audit = drafts().get()
    _, calculation = AUDIT.evaluate(audit, audit.entries, TableVersion.active())
    assert AUDIT.report(calculation).test.heads_m == (60, 55, 50.5)
