"""Logging in, and a new password by mail, sent through the relays that utilities have."""

import hashlib
from collections.abc import Sequence
from smtplib import SMTPRecipientsRefused, SMTPSenderRefused
from typing import Any

from axes.utils import reset
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.core.cache import cache
from django.core.mail import EmailMessage
from django.core.mail.backends import smtp
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext as _

from pumpcheck.accounts.forms import PASSWORD_RULE, LoginForm
from pumpcheck.accounts.models import User
from pumpcheck.reports.languages import active_language

SECONDS_BETWEEN_MAILS = 300
_MUST_START_TLS = 530  # RFC 3207, section 4


class Login(views.LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm

    def form_valid(self, form: Any) -> HttpResponse:
        User.objects.filter(pk=form.get_user().pk).update(language=active_language())
        return super().form_valid(form)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, sends_mail=settings.SENDS_MAIL)


class AskForLink(views.PasswordResetView):
    template_name = "accounts/forgotten.html"
    email_template_name = "accounts/reset_mail.txt"
    subject_template_name = "accounts/reset_subject.txt"
    success_url = reverse_lazy("accounts:login")

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        if not settings.SENDS_MAIL:
            raise Http404
        self.extra_email_context = {"public_url": settings.PUBLIC_URL}
        super().setup(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        """The answer is the same for any address, and nobody's inbox can be flooded."""
        messages.success(self.request, _("If an account has this address, a link is on its way."))
        key = hashlib.sha256(form.cleaned_data["email"].casefold().encode()).hexdigest()
        if cache.add(key, True, SECONDS_BETWEEN_MAILS):
            return super().form_valid(form)
        return redirect("accounts:login")


class SetPassword(views.PasswordResetConfirmView):
    template_name = "accounts/reset.html"
    success_url = reverse_lazy("accounts:login")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = PASSWORD_RULE
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        reset(username=form.user.username)
        messages.success(self.request, _("Your password is changed. Log in with it."))
        return super().form_valid(form)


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
