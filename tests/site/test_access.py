import pytest
from django.db import transaction
from django.test import Client

from pumpcheck.site import operation
from tests import walk
from tests.support import body

ALLOWED = {
    "anonymous": {walk.PUBLIC},
    "manager": {walk.PUBLIC, walk.LOGGED_IN, walk.MEMBERS},
    "outsider": {walk.PUBLIC, walk.LOGGED_IN, walk.ENGINEERS},
    "engineer": {walk.PUBLIC, walk.LOGGED_IN, walk.MEMBERS, walk.ENGINEERS, walk.OWN_ENGINEERS},
}
ALLOWED["manager"] |= {walk.ANY_ROLE, walk.ALL_MEMBERS}
ALLOWED["outsider"] |= {walk.ANY_ROLE, walk.READERS}
ALLOWED["operator"] = {walk.PUBLIC, walk.ANY_ROLE, walk.ALL_MEMBERS, walk.READERS, walk.OWN_READERS}
ALLOWED["engineer"] |= ALLOWED["operator"]
ALLOWED["admin"] = ALLOWED["engineer"] | {walk.ADMINS}
ALLOWED["engineer"].add(walk.REQUESTER)


@pytest.fixture
def world(pump, engineer, admin, monkeypatch):
    # No snapshot can be taken inside a test's transaction.
    monkeypatch.setattr(operation, "write_backup", lambda path: (path.touch(), set()))
    return walk.build_world(pump, engineer, admin)


def test_the_walk_knows_every_url(world):
    assert set(walk.url_names()) == {name for name, _, _ in walk.routes(world)}


@pytest.mark.parametrize("visitor", ALLOWED)
@pytest.mark.slow
def test_every_url_lets_in_exactly_whom_it_should(request, as_user, world, visitor):
    user = None if visitor == "anonymous" else request.getfixturevalue(visitor)
    for name, url, who in walk.routes(world):
        for method in ("get", "post"):
            with transaction.atomic():
                response = getattr(as_user(user, "de") if user else Client(), method)(url)
                transaction.set_rollback(True)
            status, where = response.status_code, f"{method} {url}"
            if who in ALLOWED[visitor]:
                assert status in (200, 302, 405, 422), where
                assert "/login/?next" not in response.get("Location", ""), where
            elif who == walk.TOKEN:
                assert status in (401, 404, 405), where
            elif user is None:
                assert response["Location"].startswith("/login/?next"), where
            else:
                assert status in (403, 404) or (status, method) == (405, "get"), where

            if response.get("Content-Type", "").startswith(
                ("text/html", "application/json", "text/csv")
            ):
                page = body(response).decode()
                assert "ß" not in page, where
                if visitor in ("anonymous", "outsider"):
                    assert "Stufenpumpwerk" not in page, where
                    assert "Musterau" not in page, where
                if visitor == "manager" and name != "audits:show":
                    assert str(world.draft.pk) not in page.replace(url, ""), where
