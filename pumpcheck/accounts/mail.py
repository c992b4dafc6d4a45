"""Sending mail through the relays that utilities have."""

from collections.abc import Sequence
from smtplib import SMTPRecipientsRefused, SMTPSenderRefused

from django.core.mail import EmailMessage
from django.core.mail.backends import smtp

_MUST_START_TLS = 530  # RFC 3207, section 4


class EmailBackend(smtp.EmailBackend):
    """Turns to STARTTLS where the relay asks for it, which one with no password may do too."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        try:
            return super().send_messages(email_messages)
        except (SMTPSenderRefused, SMTPRecipientsRefused) as refusal:
            if self.use_tls or self.use_ssl or not _asks_for_tls(refusal):
                raise
        self.close()
        self.use_tls = True
        return super().send_messages(email_messages)


def _asks_for_tls(refusal: SMTPSenderRefused | SMTPRecipientsRefused) -> bool:
    if isinstance(refusal, SMTPSenderRefused):
        answers = [(refusal.smtp_code, refusal.smtp_error)]
    else:
        answers = list(refusal.recipients.values())
    return any(code == _MUST_START_TLS or b"TLS" in text.upper() for code, text in answers)
