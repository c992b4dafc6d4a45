import pytest

from pumpcheck.accounts.models import Role, User, Utility
from pumpcheck.site.setup import create_first_admin
from tests.support import PASSWORD

STEPS = "/admin/first-steps/"


@pytest.fixture
def first_admin(db):
    create_first_admin()
    return User.objects.get()


def test_a_new_installation_leads_from_step_to_step_and_then_to_work(as_user, first_admin):
    client = as_user(first_admin)

    def after(step, data):
        return client.post(f"{STEPS}{step}/", data, follow=True)

    assert client.get("/", follow=True).context["next"].key == "letterhead"
    page = after("letterhead", {"name": "Büro Muster"})
    assert (page.context["next"].key, page.context["taken"]) == ("utility", 1)
    assert "Büro Muster" in page.text
    assert after("utility", {"name": "WV Au", "currency": "CHF"}).context["next"].key == "user"

    utility = Utility.objects.get()
    assert client.get(f"{STEPS}user/").context["form"]["utilities"].value() == [utility.pk]
    user = {"name": "E", "username": "e", "new_password": PASSWORD, "role": "engineer"}
    page = after("user", user | {"utilities": [utility.pk], "is_active": "on"})
    assert page.request["PATH_INFO"] == "/stations/"
    assert "Everything is set up" in page.text
    assert client.get("/").url == "/stations/"
    assert client.get("/admin/").url == "/admin/people/"


def test_a_user_needs_a_utility_first_and_a_letterhead_needs_a_name(as_user, first_admin):
    client = as_user(first_admin)
    assert f"{STEPS}user/" not in client.get(STEPS).text
    assert client.get(f"{STEPS}user/").url == STEPS
    assert "name" in client.post(f"{STEPS}letterhead/", {"name": " "}).context["form"].errors


def test_the_steps_wait_for_the_next_login_until_they_are_skipped(as_user, first_admin):
    as_user(first_admin).post("/admin/utilities/new/", {"name": "WV Au", "currency": "CHF"})
    page = as_user(first_admin).get("/", follow=True)
    assert (page.context["next"].key, page.context["taken"]) == ("letterhead", 1)
    as_user(first_admin).post(f"{STEPS}skip/")
    assert as_user(first_admin).get("/").url == "/stations/"
    assert as_user(first_admin).get(STEPS).url == "/admin/"


def test_only_admins_are_led(as_user, first_admin, make_user):
    assert as_user(make_user("engineer", Role.ENGINEER)).get("/").url == "/stations/"


def test_an_upgraded_installation_is_not_led_even_with_no_letterhead(as_user, admin):
    create_first_admin()
    assert as_user(admin).get("/").url == "/stations/"
    assert as_user(admin).get("/admin/").url == "/admin/people/"
