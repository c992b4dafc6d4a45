import uuid

import pytest

from pumpcheck.audits.models import Audit
from pumpcheck.plants.models import Pump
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
    assert "Test colleague worked on this audit" in as_user(engineer).get(copy.url("edit")).text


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
