"""The test mail, through a real relay."""

import ssl

import pytest
import trustme
from aiosmtpd.controller import Controller

from tests.site.services import Inbox, free_port


@pytest.fixture
def send_test_mail(settings, as_user, admin):
    settings.EMAIL_BACKEND = "pumpcheck.accounts.recovery.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    recipient = {"recipient": "admin@example.org"}
    return lambda: as_user(admin).post("/admin/operation/", recipient, follow=True).text


@pytest.mark.parametrize("wants_tls", [True, False])
def test_a_relay_with_no_password_gets_starttls_if_it_wants_it(
    send_test_mail, settings, monkeypatch, tmp_path, wants_tls
):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    inbox = Inbox()
    relay = Controller(
        inbox, "127.0.0.1", settings.EMAIL_PORT, tls_context=tls, require_starttls=wants_tls
    )
    relay.start()
    try:
        assert "has taken the test mail" in send_test_mail()
    finally:
        relay.stop()
    assert inbox == [(["admin@example.org"], wants_tls)]


def test_a_mail_that_fails_gives_its_cause(send_test_mail):
    assert "The mail was not sent: [Errno" in send_test_mail()
