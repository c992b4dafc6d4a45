import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.link import Link
from tests.browser.steps import TABLET, log_in
from tests.browser.tablet import Tablet

expect.set_options(timeout=15_000)
# The quickest comes first.
CHROMIUM_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="package")
def playwright():
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="package")
def chromium_path():
    found = filter(None, map(shutil.which, CHROMIUM_NAMES))
    return next(found, None) or pytest.fail("Chromium is missing. scripts/test installs it.")


@pytest.fixture(scope="package")
def browser(playwright, chromium_path):
    running = playwright.chromium.launch(executable_path=chromium_path)
    yield running
    running.close()


@pytest.fixture
def open_as(browser, live_server, transactional_db):
    """Open a logged-in tablet. Any script error fails the test."""
    contexts, errors = [], []

    def open_page(user, **options):
        context = browser.new_context(base_url=live_server.url, **(TABLET | options))
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        log_in(page, user)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def tablet(playwright, chromium_path, live_server, transactional_db, settings, tmp_path):
    settings.ALLOWED_HOSTS = ["*"]
    link = Link(live_server)
    device = Tablet(playwright, chromium_path, tmp_path, link)
    yield device
    device.close()
    link.shutdown()
    link.server_close()
    assert device.errors == []
