from axe_playwright_python.sync_playwright import Axe

from tests import walk


def test_every_page_is_accessible_and_fits_a_phone(open_as, as_user, pump, engineer, admin):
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
        faults += [
            (url, violation["id"], violation["nodes"][0]["html"][:200])
            for violation in Axe().run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
        ]
    assert faults == []
