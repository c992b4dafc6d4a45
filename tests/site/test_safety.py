import json
import re
from datetime import timedelta
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from axes.models import AccessAttempt
from django.core import mail
from django.core.cache import cache
from django.core.management import call_command
from django.db.models import F
from django.test import Client

from harness.server import serving
from pumpcheck.portfolio.selection import Selection
from tests.site.backups import command
from tests.support import PASSWORD

PUBLIC_URL = "https://pumpen.example.org"


def log_in(username, password=PASSWORD, address="127.0.0.2", forwarded=""):
    client = Client(REMOTE_ADDR=address, headers={"X-Forwarded-For": forwarded})
    return client.post("/login/", {"username": username, "password": password})


@pytest.mark.parametrize(
    ("proxy", "named", "is_https"),
    [
        ("127.0.0.1", "", False),
        ("::1", "", True),
        ("192.0.2.1", "192.0.2.1", False),
        ("192.0.2.1", "", True),
    ],
)
def test_behind_a_proxy_only_the_guessing_client_is_locked_out(
    engineer, settings, proxy, named, is_https
):
    settings.PROXY_ADDRESS, settings.IS_BEHIND_HTTPS = named, is_https
    for number in range(5):
        log_in("engineer", "guess", proxy, f"203.0.113.{number}, 198.51.100.7")
    assert log_in("engineer", PASSWORD, proxy, "198.51.100.7").status_code == 429
    assert log_in("engineer", PASSWORD, proxy, "198.51.100.8").status_code == 302


@pytest.mark.parametrize(
    ("named", "is_https", "guesses"), [("", False, 5), ("192.0.2.1", True, 5), ("", True, 15)]
)
def test_invented_addresses_buy_few_guesses(engineer, settings, named, is_https, guesses):
    settings.PROXY_ADDRESS, settings.IS_BEHIND_HTTPS = named, is_https
    answers = [
        log_in("engineer", "guess", "192.0.2.9", f"198.51.100.{number}").status_code
        for number in range(20)
    ]
    assert answers == [200] * (guesses - 1) + [429] * (21 - guesses)


def test_wrong_passwords_lock_one_user_at_one_address_for_a_while(engineer, manager):
    assert [log_in("engineer", "guess").status_code for _ in range(5)] == [200] * 4 + [429]
    assert "Try again in 15 minutes" in log_in("engineer").text
    assert (
        log_in("manager").status_code == log_in("engineer", address="127.0.0.3").status_code == 302
    )
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert log_in("engineer").status_code == 302


def test_the_log_names_a_lockout_and_the_command_ends_it(engineer, caplog, monkeypatch):
    for name in ("engineer", "typed my password here"):
        for _ in range(5):
            log_in(name, "guess")
    assert "The user engineer is locked out at 127.0.0.2" in caplog.text
    assert "my password" not in caplog.text
    monkeypatch.setattr("getpass.getpass", lambda prompt: "a longer new phrase")
    call_command("changepassword", "engineer")
    assert log_in("engineer", "a longer new phrase").status_code == 302


def test_a_locked_users_logins_stay_ended_when_they_are_let_back_in(as_user, engineer, manager):
    lost_tablet, other = as_user(engineer), as_user(manager)
    for engineer.is_active in (False, True):
        engineer.save()
    assert lost_tablet.get("/stations/").status_code == 302
    assert other.get("/stations/").status_code == 200


def test_json_of_any_depth_is_refused(as_user, engineer):
    deep = '{"unknown": ' + "[" * 100_000 + "]" * 100_000 + "}"
    response = as_user(engineer).post("/outbox/drafts/", deep, "application/json")
    assert response.status_code == 422


def test_a_mailed_link_sets_a_password_once_and_ends_a_lockout(engineer, settings):
    settings.PUBLIC_URL, engineer.email = PUBLIC_URL, "engineer@example.org"
    engineer.save()
    cache.clear()
    for _ in range(5):
        log_in("engineer", "guess")
    client = Client(headers={"Host": "elsewhere.example.org", "Accept-Language": "de"})
    for address in ("nobody@example.org", "Engineer@example.org", "engineer@example.org"):
        assert (
            "erhalten Sie einen Link"
            in client.post("/password/forgotten/", {"email": address}, follow=True).text
        )
    [sent] = mail.outbox
    [link] = re.findall(rf"{PUBLIC_URL}(\S+)", sent.body)
    assert "neues Passwort für das Konto engineer" in sent.body

    new = dict.fromkeys(("new_password1", "new_password2"), "a longer new phrase")
    client.post(client.get(link)["Location"], new)
    assert log_in("engineer", "a longer new phrase").status_code == 302
    assert "has been used" in Client().get(link, follow=True).text


def test_with_no_mail_there_is_no_reset(client, db, settings):
    settings.SENDS_MAIL = False
    assert "Ask your admin" in client.get("/login/").text
    assert client.get("/password/forgotten/").status_code == 404


def test_health_fails_with_the_folder_of_files(client, db, settings, tmp_path):
    assert client.get("/health/").json()["status"] == "ok"
    settings.MEDIA_ROOT = tmp_path / "unmounted"
    response = client.get("/health/")
    assert (response.status_code, response.json()["files"]) == (503, False)


def test_a_fault_gets_a_page_in_the_users_language_and_no_traceback(as_user, manager, monkeypatch):
    monkeypatch.setattr(Selection, "ranked", lambda self: 1 / 0)
    client = as_user(manager, "de")
    client.raise_request_exception = False
    response = client.get("/portfolio/")
    assert (response.status_code, "Gespeicherte Daten bleiben erhalten" in response.text) == (
        500,
        True,
    )
    assert "ZeroDivision" not in response.text


def test_behind_https_the_deploy_check_is_clean_and_the_headers_are_strict(installation):
    environment = installation() | {"PUMPCHECK_URL": PUBLIC_URL}
    assert command(environment, "check", "--deploy", "--fail-level", "WARNING").returncode == 0
    with serving(environment, "--no-worker") as server:
        opener = build_opener(ProxyHandler({}))
        headers = opener.open(
            Request(f"{server.url}/login/", headers={"Host": "pumpen.example.org"})
        ).headers
        assert headers["Strict-Transport-Security"] == "max-age=31536000"
        assert "default-src 'self'" in headers["Content-Security-Policy"]
        assert "Secure" in headers["Set-Cookie"]
        assert json.load(opener.open(f"{server.url}/health/"))["database"]
        with pytest.raises(HTTPError) as refused:
            opener.open(Request(f"{server.url}/login/", headers={"Host": "elsewhere.example.org"}))
        assert "cannot be answered" in refused.value.read().decode()
