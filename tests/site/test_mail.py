"""The test mail, through a real relay."""

import ssl

import pytest
import trustme
from aiosmtpd.controller import Controller
from django.urls import reverse

from tests.site.services import Inbox, free_port


@pytest.fixture
def send_test_mail(settings, as_user, admin):
    settings.EMAIL_BACKEND = "pumpcheck.accounts.mail.EmailBackend"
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
    assert "The mail was not sent: The mail server cannot be reached." in send_test_mail()


class FullInbox(Inbox):
    is_full = True

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if self.is_full:
            return "452 Mailbox full"
        envelope.rcpt_tos.append(address)
        return "250 OK"


@pytest.mark.usefixtures("send_test_mail")
def test_a_refused_link_can_be_asked_for_again_at_once(settings, client, as_user, admin):
    admin.email = "refused@example.org"
    admin.save()
    inbox = FullInbox()
    relay = Controller(inbox, "127.0.0.1", settings.EMAIL_PORT)
    relay.start()

    def ask():
        page = client.post(reverse("accounts:forgotten"), {"email": admin.email}, follow=True)
        assert "a link is on its way" in page.text
        return as_user(admin).get("/admin/operation/").text

    try:
        assert "refused the recipient. (452 Mailbox full)" in ask()
        inbox.is_full = False
        assert "was not sent" not in ask()
        ask()
    finally:
        relay.stop()
    assert len(inbox) == 1
