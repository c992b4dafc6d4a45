"""What the outbox sends, tries again and tells, and what older browsers get."""

import uuid

import pytest
from playwright.sync_api import expect

from pumpcheck.intake.entries import posted_entries
from pumpcheck.tools.coarse_check.form import LAYOUT
from pumpcheck.tools.coarse_check.models import Audit
from tests.browser.steps import fill, log_in, wait_until_saved
from tests.browser.tablet import ALL_SENT, PHOTO
from tests.support import case, draft_audit

IPAD = (
    "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15"
    " (KHTML, like Gecko) Version/17.4 Safari/605.1.15"
)
# The database and its rows as release 1.0.0 wrote them.
WRITE_FIRST_OUTBOX = """([drafts, photos]) => new Promise((resolve) => {
  const opening = indexedDB.open("pumpcheck", 1);
  opening.onupgradeneeded = () => {
    const draftStore = opening.result.createObjectStore("drafts", { keyPath: "editor" });
    const photoStore = opening.result.createObjectStore("photos", { keyPath: "id" });
    for (const draft of drafts) draftStore.put(draft);
    for (const photo of photos) {
      photoStore.put({ ...photo, bytes: new Uint8Array(photo.bytes).buffer });
    }
  };
  opening.onsuccess = () => resolve();
})"""


@pytest.fixture
def first_draft(engineer, utility):
    draft = case("outbox", "format-1", user=engineer.pk)
    draft["place"]["utility_id"] = utility.pk
    return draft | {"title": "Pumpwerk Feld · P7", "sentSequence": -1, "touched": 1, "error": None}


def photo_of(draft, **more):
    shared = {name: draft[name] for name in ("user", "editor", "title")}
    content = {"type": "image/jpeg", "bytes": list(PHOTO["buffer"])}
    return {"id": str(uuid.uuid4()), "audit": draft["id"], **shared, **content, **more}


def start_with_outbox(tablet, drafts, photos=()):
    page = tablet.restart()
    page.goto("/login/")
    page.evaluate(WRITE_FIRST_OUTBOX, [drafts, list(photos)])
    return page


def test_an_outbox_of_the_first_release_arrives_and_the_open_list_shows_it(
    tablet, engineer, first_draft
):
    wrongly_refused = photo_of(first_draft, error="The draft of this photo has been deleted.")
    page = start_with_outbox(tablet, [first_draft], [photo_of(first_draft), wrongly_refused])
    page.route("**/outbox/**", lambda route: route.abort())
    log_in(page, engineer)
    page.goto("/stations/")
    expect(page.locator("#waiting a")).to_have_count(1)
    expect(page.locator("#drafts a")).to_have_count(0)
    page.unroute("**/outbox/**")
    expect(page.get_by_text(ALL_SENT)).to_be_visible()
    expect(page.locator("#drafts a")).to_contain_text("Pumpwerk Feld · P7")
    audit = Audit.objects.get()
    assert audit.entries == posted_entries(LAYOUT, first_draft["entries"])
    assert audit.entries["current_l3_a"] == "46,5"
    assert audit.photos.count() == 2


def test_a_draft_that_the_server_stumbles_over_holds_up_no_other(tablet, engineer, first_draft):
    stumbling = first_draft | {"editor": "0", "id": str(uuid.uuid4()), "title": "Stumbling"}

    def answer(route):
        if route.request.post_data_json["editor"] == "0":
            route.fulfill(status=500)
        else:
            route.continue_()

    page = start_with_outbox(tablet, [stumbling, first_draft])
    page.route("**/outbox/drafts/", answer)
    log_in(page, engineer)
    expect(page.locator("#waiting")).to_have_text("Stumbling")
    assert str(Audit.objects.get().pk) == first_draft["id"]


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_photo_refused_for_lack_of_access_is_tried_again(
    open_as, engineer, utility, pump, by_hand
):
    draft, page = draft_audit(pump, engineer), open_as(engineer)
    page.goto(draft.url("edit"))
    engineer.utilities.clear()
    page.locator("[capture]").set_input_files(PHOTO)
    expect(page.locator("#refused")).to_contain_text("You no longer belong to this utility")
    expect(page.get_by_text("a photo was refused")).to_be_visible()
    expect(page.get_by_text("Saved on the server")).to_be_hidden()
    engineer.utilities.add(utility)
    if by_hand:
        page.get_by_role("button", name="Try again").tap()
    else:
        page.reload()
    expect(page.locator("#gallery img")).to_have_count(1)
    expect(page.locator("#refused p")).to_have_count(0)
    wait_until_saved(page)


def test_typing_in_a_tab_that_another_has_overtaken_still_counts(open_as, engineer, pump):
    first = open_as(engineer)
    first.goto(f"/field/?start={pump.pk}")
    fill(first, {"flow_l_s": "2"})
    wait_until_saved(first)
    second = first.context.new_page()
    second.goto(first.url)
    second.locator("[name=head_m]").press_sequentially("50,25")
    wait_until_saved(second)
    fill(first, {"flow_l_s": "29"})
    wait_until_saved(first)
    assert Audit.objects.get().entries["flow_l_s"] == "29"


def test_uploads_pass_by_the_service_worker_and_wait_for_a_connection(tablet, admin, utility):
    page = tablet.visit_as(admin)
    assert page.goto("/portfolio/import/").from_service_worker
    page.locator("[type=file]").set_input_files(PHOTO)
    upload = page.locator("form[enctype] button").first
    tablet.connect(False)
    upload.tap()
    expect(page.get_by_text("Nothing was saved")).to_be_in_viewport()
    tablet.connect(True)
    with page.expect_response(lambda response: response.request.method == "POST") as posted:
        upload.tap()
    assert not posted.value.from_service_worker


def test_sending_needs_nothing_that_came_with_safari_16(open_as, engineer, pump):
    page = open_as(engineer)
    page.add_init_script(
        "delete AbortSignal.timeout; delete HTMLFormElement.prototype.requestSubmit"
    )
    page.goto(f"/field/?start={pump.pk}")
    fill(page, {"flow_l_s": "29"})
    wait_until_saved(page)
    assert Audit.objects.get().entries["flow_l_s"] == "29"
    page.goto(pump.station.get_absolute_url())
    with page.expect_navigation():
        page.locator(".offers button").first.tap()
    page.wait_for_load_state()
    with page.expect_request(lambda request: request.is_navigation_request()) as upload:
        page.locator("[data-submit-on-change] [type=file]").first.set_input_files(PHOTO)
    assert upload.value.method == "POST"


@pytest.mark.parametrize(
    ("options", "is_installed", "warns"),
    [({"user_agent": IPAD}, False, True), ({"user_agent": IPAD}, True, False), ({}, False, False)],
)
def test_only_safari_outside_the_app_warns_and_only_of_waiting_work(
    open_as, engineer, pump, options, is_installed, warns
):
    page = open_as(engineer, **options)
    if is_installed:
        page.add_init_script("navigator.standalone = true")
    page.goto("/field/")
    expect(page.get_by_text(ALL_SENT)).to_be_visible()
    expect(page.locator("#overview")).to_be_visible()
    expect(page.get_by_text("use the installed app")).to_be_visible(visible=warns)
    page.locator("#stations a").tap()
    fill(page, {"head_m": "50"})
    wait_until_saved(page)
    warning = page.get_by_text("after seven days")
    expect(warning).to_be_hidden()
    page.context.set_offline(True)
    fill(page, {"flow_l_s": "29"})
    expect(page.locator("#save-state")).to_have_attribute("data-state", "failed")
    expect(warning).to_be_visible(visible=warns)
