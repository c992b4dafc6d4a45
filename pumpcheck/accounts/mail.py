"""Sending through the relays that utilities have, and telling the admin why that failed."""

import ssl
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from smtplib import (
    SMTPAuthenticationError,
    SMTPDataError,
    SMTPNotSupportedError,
    SMTPRecipientsRefused,
    SMTPSenderRefused,
)

import msgspec
from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends import smtp
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

_MUST_START_TLS = 530  # RFC 3207, section 4
# The first that fits names the cause.
_CAUSES = {
    SMTPAuthenticationError: _(
        "The mail server refused the user name or the password in PUMPCHECK_MAIL_URL."
    ),
    SMTPRecipientsRefused: _("The mail server refused the recipient."),
    SMTPSenderRefused: _("The mail server refused the sender. Check PUMPCHECK_MAIL_FROM."),
    SMTPDataError: _("The mail server refused the message."),
    ssl.SSLCertVerificationError: _("The mail server’s certificate is not trusted."),
    ssl.SSLError: _("The mail server encrypts in another way than PUMPCHECK_MAIL_URL says."),
    SMTPNotSupportedError: _("The mail server offers no encryption, or no login."),
    OSError: _("The mail server cannot be reached. Check PUMPCHECK_MAIL_URL."),
}


class Failure(msgspec.Struct):
    at: datetime
    kind: str
    answer: str

    @classmethod
    def of(cls, error: OSError) -> "Failure":
        kind = next(kind for kind in _CAUSES if isinstance(error, kind))
        answers = (f"{code} {text}" for code, text in _answers_in(error))
        return cls(timezone.now(), kind.__name__, " ".join(answers))

    def __str__(self) -> str:
        cause = next(text for kind, text in _CAUSES.items() if kind.__name__ == self.kind)
        return f"{cause} ({self.answer})" if self.answer else str(cause)


def last_failure() -> Failure | None:
    """None once a mail has gone out again."""
    try:
        return msgspec.json.decode(_failure_file().read_bytes(), type=Failure)
    except (FileNotFoundError, msgspec.DecodeError):
        return None


def _failure_file() -> Path:
    """A file, since workers and other server processes send mails too."""
    return Path(settings.HOME, "mail-failure.json")


class EmailBackend(smtp.EmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        try:
            count = self._send_with_tls_if_asked(email_messages)
        except OSError as error:  # SMTP's errors are of this kind too
            _failure_file().write_bytes(msgspec.json.encode(Failure.of(error)))
            raise
        _failure_file().unlink(missing_ok=True)
        return count

    def _send_with_tls_if_asked(self, email_messages: Sequence[EmailMessage]) -> int:
        """A relay with no password may ask for STARTTLS too."""
        try:
            return super().send_messages(email_messages)
        except (SMTPSenderRefused, SMTPRecipientsRefused) as refusal:
            asks_for_tls = any(
                code == _MUST_START_TLS or "TLS" in text.upper()
                for code, text in _answers_in(refusal)
            )
            if self.use_tls or self.use_ssl or not asks_for_tls:
                raise
        self.close()
        self.use_tls = True
        return super().send_messages(email_messages)


def _answers_in(error: OSError) -> list[tuple[int, str]]:
    answers = list(getattr(error, "recipients", {}).values())
    if hasattr(error, "smtp_code"):
        answers.append((error.smtp_code, getattr(error, "smtp_error", b"")))
    return [
        (code, text.decode(errors="replace") if isinstance(text, bytes) else text)
        for code, text in answers
    ]
