import uuid

import pytest

from pumpcheck.accounts.models import Role
from pumpcheck.plants.models import Pump
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.photos import MOST_PHOTOS
from tests.support import (
    audit_entries,
    case,
    draft_audit,
    issue_quickly,
    issued_audit,
    picture,
    type_into,
)


@pytest.fixture
def send(as_user, engineer, utility):
    def post(client_user=engineer, **changes):
        message = case("outbox", "format-1", user=engineer.pk)
        message["place"]["utility_id"] = utility.pk
        return as_user(client_user).post("/outbox/drafts/", message | changes, "application/json")

    return post


@pytest.fixture
def send_photo(as_user, engineer):
    def post(audit_id, photo_id):
        data = {"user": engineer.pk, "audit": audit_id, "id": photo_id, "photo": picture()}
        return as_user(engineer).post("/outbox/photos/", data)

    return post


@pytest.fixture
def conflict(send, as_user, engineer, colleague, pump):
    original = draft_audit(pump, engineer)
    type_into(as_user(colleague), original, audit_entries(flow_l_s=30))
    for _ in range(2):
        answer = send(id=original.pk).json()
    assert answer["conflict"]
    return original.stored.get(), Audit.objects.get(pk=answer["id"])


def test_a_message_of_the_first_format_is_accepted_whole(send, as_user, engineer):
    url = send().json()["url"]
    assert "20’400" in as_user(engineer).get(url).text
    assert str(Pump.objects.get()) == "Pumpwerk Feld · P7"


def test_sending_twice_makes_one_audit_one_pump_and_one_photo(send, send_photo):
    photo_id = uuid.uuid4()
    for _ in range(2):
        assert send_photo(send().json()["id"], photo_id).status_code == 200
    assert Audit.objects.get().photos.count() == Pump.objects.count() == 1


def test_a_resend_after_issuing_is_no_conflict(send, engineer):
    issue_quickly(Audit.objects.get(pk=send().json()["id"]), engineer)
    assert send().json()["conflict"] is False
    assert Audit.objects.count() == 1


def test_a_new_pump_that_exists_by_now_is_not_added_again(send, utility, pump):
    send(place={"utility_id": utility.pk, "station": "stufenpumpwerk rüti", "pump": "p1"})
    assert Audit.objects.get().pump == Pump.objects.get() == pump


def test_a_conflict_keeps_both_and_asks(conflict, as_user, engineer):
    original, copy = conflict
    assert (original.entries["flow_l_s"], copy.entries["flow_l_s"]) == ("30", "32")
    assert Audit.objects.count() == 2
    assert (
        "Test colleague worked on this coarse check" in as_user(engineer).get(copy.url("edit")).text
    )


@pytest.mark.parametrize(
    ("keep", "their_count", "flows"),
    [
        ("both", 1, ["30", "32"]),
        ("mine", 1, ["32"]),
        ("theirs", 1, ["30"]),
        ("mine", 0, ["30", "32"]),
    ],
)
def test_settling_a_conflict(conflict, send_photo, as_user, engineer, keep, their_count, flows):
    copy = conflict[1]
    send_photo(copy.pk, uuid.uuid4())
    as_user(engineer).post(f"/audits/{copy.pk}/settle/", {"keep": keep, "their_count": their_count})
    assert sorted(audit.entries["flow_l_s"] for audit in Audit.objects.all()) == flows
    assert sum(audit.photos.count() for audit in Audit.objects.all()) == 1


def test_nobody_sends_another_users_work(send, colleague):
    assert send(colleague).status_code == 401
    assert not Audit.objects.exists()


def test_an_outsider_reaches_neither_utility_nor_audit(send, outsider, engineer, pump):
    draft = draft_audit(pump, engineer)
    for changes in ({}, {"id": draft.pk}):
        assert send(outsider, user=outsider.pk, **changes).status_code == 422
    assert Audit.objects.get().entries == draft.entries


def test_the_pump_list_is_fetched_again_only_when_it_has_changed(as_user, engineer, pump):
    client = as_user(engineer)
    headers = {"If-None-Match": client.get("/field/pumps.json")["ETag"]}
    assert client.get("/field/pumps.json", headers=headers).status_code == 304
    issued_audit(pump, engineer)
    [listed] = client.get("/field/pumps.json", headers=headers).json()["stations"][0]["pumps"]
    assert listed["last"]["flow_l_s"] == "32\u00a0l/s"
    assert "flow_l_s" not in listed["entries"]


def test_a_photo_without_access_gets_the_true_reason_and_is_taken_later(
    send_photo, engineer, utility, pump
):
    draft, photo_id = draft_audit(pump, engineer), uuid.uuid4()
    engineer.utilities.clear()
    refusal = send_photo(draft.pk, photo_id)
    assert (refusal.status_code, draft.photos.count()) == (422, 0)
    assert refusal.json() == {
        "error": "You no longer belong to this utility. Ask your admin.",
        "retry": True,
    }
    engineer.utilities.add(utility)
    assert send_photo(draft.pk, photo_id).status_code == 200
    assert draft.photos.count() == 1


def test_a_lost_role_is_named_as_the_reason(send, send_photo, engineer):
    engineer.role = Role.MANAGER
    engineer.save()
    for refusal in (send(), send_photo(uuid.uuid4(), uuid.uuid4())):
        assert refusal.status_code == 403
        assert refusal.json()["error"].startswith("Your role no longer")


def test_only_a_refusal_that_can_pass_asks_for_a_retry(send_photo, as_user, engineer, pump):
    full, issued = draft_audit(pump, engineer), issued_audit(pump, engineer)
    for _ in range(MOST_PHOTOS):
        send_photo(full.pk, uuid.uuid4())
    retries = [send_photo(pk, uuid.uuid4()).json()["retry"] for pk in (full.pk, issued.pk)]
    assert retries == [True, False]
    assert send_photo(uuid.uuid4(), uuid.uuid4()).json() == {
        "error": "The draft of this photo has been deleted.",
        "retry": False,
    }
    assert as_user(engineer).post("/outbox/photos/").json() == {
        "error": "The photo did not arrive whole.",
        "retry": True,
    }


def test_the_answer_tells_that_a_message_was_outdated(send):
    assert send(sequence=41).json()["latest_sequence"] == 41
    assert send(sequence=7, entries={}).json()["latest_sequence"] == 41
