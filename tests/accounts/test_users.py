import pytest
from django.urls import reverse

from pumpcheck.accounts.models import User, Utility
from tests.support import PASSWORD, draft_audit, plain

NEW_PASSWORD = "a longer new phrase"


def new_user(utility, **changes):
    return {
        "name": "Test Person",
        "username": "person",
        "new_password": NEW_PASSWORD,
        "role": "manager",
        "utilities": [utility.pk],
        "is_active": "on",
    } | changes


def test_an_admin_creates_a_user_who_can_log_in(as_user, admin, utility, client):
    as_user(admin).post("/admin/users/new/", new_user(utility))
    assert (
        client.post("/login/", {"username": "person", "password": NEW_PASSWORD}).status_code == 302
    )


def test_a_weak_password_or_no_utility_is_refused(as_user, admin, utility):
    for changes in ({"new_password": "password123"}, {"utilities": []}):
        as_user(admin).post("/admin/users/new/", new_user(utility, **changes))
    assert not User.objects.filter(username="person").exists()


@pytest.mark.slow
def test_editing_a_user_keeps_the_password_and_can_lock_them_out(as_user, admin, manager, utility):
    session = as_user(manager)
    data = new_user(utility, username="manager", new_password="", is_active="")
    as_user(admin).post(f"/admin/users/{manager.pk}/", data)
    manager.refresh_from_db()
    assert manager.check_password(PASSWORD)
    assert session.get("/stations/").status_code == 302


def test_an_admin_cannot_demote_or_lock_themselves(as_user, admin, utility):
    as_user(admin).post(f"/admin/users/{admin.pk}/", new_user(utility, is_active=""))
    admin.refresh_from_db()
    assert (admin.username, admin.is_admin, admin.is_active) == ("person", True, True)


def test_users_change_their_own_password_and_stay_logged_in(as_user, manager):
    client = as_user(manager)
    data = {"old_password": PASSWORD, "new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    client.post("/password/", data)
    manager.refresh_from_db()
    assert manager.check_password(NEW_PASSWORD)
    assert client.get("/stations/").status_code == 200


def test_the_currency_is_the_utilitys(as_user, admin, utility, pump):
    assert utility.currency == "CHF"
    as_user(admin).post(
        f"/admin/utilities/{utility.pk}/", {"name": utility.name, "currency": "EUR"}
    )
    assert Utility.objects.get().currency == "EUR"
    page = plain(as_user(admin).get(draft_audit(pump, admin).url("show")).text)
    assert "EUR 18’100" in page
    assert "CHF" not in page


def test_user_names_are_unique_whatever_their_case(as_user, admin, engineer, utility):
    def save(url, username):
        values = {"name": "A name", "role": "engineer", "utilities": utility.pk, "is_active": "on"}
        values |= {"username": username, "new_password": "a long new phrase"}
        guard = as_user(admin).get(url).context.get("guard")
        return as_user(admin).post(url, values | {"seen": guard.seen if guard else ""})

    assert save("/admin/users/new/", "Zoë").status_code == 302
    for name in ("ZOË", "Engineer"):
        assert "This name is taken" in save("/admin/users/new/", name).text
    twin = User.objects.create(username="ENGINEER", name="From an earlier release")
    assert save(reverse("accounts:user", args=[twin.pk]), "ENGINEER").status_code == 302
