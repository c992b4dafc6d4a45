"""An operator's round on a phone, from the meters to the manager's mail."""

from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone
from msgspec.structs import replace
from playwright.sync_api import expect

from pumpcheck.plants.models import Pump
from pumpcheck.readings.models import Alert, Reading
from tests.browser.steps import log_in, press
from tests.browser.tablet import ALL_SENT
from tests.readings.support import counters, read
from tests.site.services import Inbox, free_port
from tests.support import wait_until

PHONE = {"width": 360, "height": 740}
IS_READY = "async () => !!navigator.serviceWorker.controller && !!(await caches.match('/round/', {ignoreVary: true}))"  # noqa: E501


@pytest.fixture
def inbox(settings):
    settings.SENDS_MAIL, settings.EMAIL_BACKEND = True, "pumpcheck.accounts.mail.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    relay = Controller(received := Inbox(), "127.0.0.1", settings.EMAIL_PORT)
    relay.start()
    yield received
    relay.stop()


def up_to_today(rises):
    rows = counters(rises)
    shift = timezone.localdate() - rows[-1].day
    return [replace(row, day=row.day + shift) for row in rows]


def type_reading(page, pump, row):
    for name in ("energy_kwh", "volume_m3", "hours_h"):
        page.locator(f"#{name}-{pump.pk}").fill(f"{getattr(row, name):.0f}")
        page.keyboard.press("Tab")


def test_a_round_with_no_signal_raises_an_alert(tablet, open_as, operator, manager, station, inbox):
    manager.email = "manager@example.org"
    manager.save()
    wear = {"P1": [1] * 24, "P2": [1] * 22 + [1.12] * 2, "P3": [1] * 24}
    histories = {
        Pump.objects.create(station=station, name=name): up_to_today(rises)
        for name, rises in wear.items()
    }
    for pump, rows in histories.items():
        read(pump, rows[:-1])
    assert not Alert.objects.exists()
    page = tablet.restart()
    log_in(page, operator)
    tablet.wait_for(IS_READY)

    tablet.connect(False)
    page = tablet.restart()
    page.set_viewport_size(PHONE)
    first, _second, third = histories
    page.goto(f"/round/?pump={first.pk}")
    expect(page.locator(".last:visible").first).to_contain_text("672’500")
    for pump, rows in histories.items():
        type_reading(page, pump, rows[-1])
    expect(page.locator(".doubt-box:visible")).to_have_count(0)
    for slip, question in [("68000", "lower than last time"), ("689000", "far from what")]:
        page.locator(f"#energy_kwh-{third.pk}").fill(slip)
        page.keyboard.press("Tab")
        expect(page.locator(".doubt-box:visible")).to_contain_text(question)
    page.get_by_role("button", name="Save").tap()
    expect(page.locator("#station-round")).to_be_visible()
    page.reload()
    type_reading(page, third, histories[third][-1])
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.get_by_role("button", name="Save").tap()
    expect(page.get_by_text("Read today")).to_be_visible()
    expect(page.locator("#device")).to_contain_text(f"On this device only: {station.name}")

    page = tablet.restart()
    tablet.link.loses_answers_once = True
    tablet.connect(True)
    page.goto("/")
    expect(page.get_by_text(ALL_SENT)).to_be_visible()
    todays = Reading.objects.filter(day=timezone.localdate())
    assert list(todays.values_list("energy_kwh", "earlier")) == [(680_000, None)] * 3

    phone = open_as(manager, viewport=PHONE)
    expect(phone.locator(".verdict")).to_contain_text(f"Getting worse: {station.name} · P2")
    phone.locator(".verdict a").tap()
    expect(phone.locator("#alert")).to_contain_text("12 % more energy")
    expect(phone.locator("#watch .plot-container")).to_be_visible()
    wait_until(lambda: inbox)
    assert inbox == [(["manager@example.org"], False)]


@pytest.mark.tour
def test_a_first_reading_and_an_exchanged_meter(open_as, operator, pump):
    page = open_as(operator, viewport=PHONE)
    for days_ago, energy in [(30, "900'000"), (0, "150")]:
        page.locator("#round-stations a").tap()
        page.locator(".calendar input").fill(str(timezone.localdate() - timedelta(days=days_ago)))
        page.locator(f"#energy_kwh-{pump.pk}").fill(energy)
        page.locator(f"#volume_m3-{pump.pk}").fill(f"{5000 - days_ago},5")
        if not days_ago:
            page.get_by_role("button", name="The meter was exchanged").tap()
        page.get_by_role("button", name="Save").tap()
        expect(page.locator("#round-saved")).to_be_visible()
        wait_until(
            lambda days_ago=days_ago: Reading.objects.filter(volume_m3=5000.5 - days_ago).exists()
        )
    assert list(Reading.objects.order_by("day").values_list("energy_kwh", "restart")) == [
        (900_000, ""),
        (150, "exchanged"),
    ]
    page.locator("#round-stations a").tap()
    press(page, "Earlier readings")
    press(page, "QR labels")
    expect(page.locator(".labels svg")).to_have_count(1)
