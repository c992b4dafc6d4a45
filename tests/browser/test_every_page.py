from axe_playwright_python.sync_playwright import Axe

from tests import walk

OVERFLOWING = """() =>
  [...document.querySelectorAll("html, .card, .entry-table, .segments, .segments label")]
  .filter((box) => box.scrollWidth > box.clientWidth + 1)
  .map((box) => box.innerText.slice(0, 40))"""


def overflowing_at(page, width):
    page.set_viewport_size({"width": width, "height": 740})
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.evaluate(OVERFLOWING)


def test_every_page_is_accessible_and_fits_phone_and_tablet(
    open_as, as_user, pump, engineer, admin
):
    world, client = walk.build_world(pump, engineer, admin), as_user(admin)
    urls = ["/no-such-page/", f"/field/?start={pump.pk}"]
    for name, url, _ in walk.routes(world):
        response = None if name.endswith("pdf") else client.get(url)
        if (
            response
            and response.status_code == 200
            and b"<!doctype" in getattr(response, "content", b"")
        ):
            urls.append(url)
    assert len(urls) > 20

    page = open_as(admin, viewport={"width": 360, "height": 740}, locale="de-CH")
    faults = []
    for url in urls:
        page.goto(url)
        page.evaluate("document.querySelectorAll('main details').forEach(d => d.open = true)")
        page.locator("[data-chart]:empty").first.wait_for(state="detached")
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append((url, "scrolls sideways"))
        faults += [(url, 360, text) for text in overflowing_at(page, 360)]
        faults += [
            (url, violation["id"], violation["nodes"][0]["html"][:200])
            for violation in Axe().run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
        ]
        faults += [(url, 820, text) for text in overflowing_at(page, 820)]
        page.set_viewport_size({"width": 360, "height": 740})
    assert faults == []
