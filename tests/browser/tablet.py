import time

from tests.browser.steps import TABLET, log_in
from tests.support import picture

PHOTO = {"name": "plate.jpg", "mimeType": "image/jpeg", "buffer": picture().read()}
IS_READY = "async () => !!navigator.serviceWorker.controller && !!(await caches.match('/field/', {ignoreVary: true}))"  # noqa: E501
ALL_SENT = "All your work is on the server"


class Tablet:
    """A browser with a profile on disk, so that it can be restarted."""

    def __init__(self, playwright, chromium_path, profile, link):
        self.launch = lambda host: playwright.chromium.launch_persistent_context(
            profile,
            executable_path=chromium_path,
            base_url=f"http://{host}:{link.server_port}",
            args=["--host-resolver-rules=MAP tablet.test 127.0.0.1", "--no-proxy-server"],
            **TABLET,
        )
        self.link, self.context, self.errors = link, None, []

    def restart(self, host="localhost"):
        self.close()
        self.context = self.launch(host)
        self.context.set_offline(not self.link.is_up)
        self.page = self.context.pages[0]
        self.page.on("pageerror", lambda error: self.errors.append(error))
        return self.page

    def connect(self, is_up):
        self.link.is_up = is_up
        self.context.set_offline(not is_up)

    def wait_for(self, script):
        deadline = time.monotonic() + 20
        while not self.page.evaluate(script):
            assert time.monotonic() < deadline, script
            self.page.wait_for_timeout(50)

    def visit_as(self, user):
        log_in(self.restart(), user)
        self.wait_for(IS_READY)
        return self.page

    def close(self):
        if self.context:
            self.context.close()
