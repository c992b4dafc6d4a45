"""Logging in, and a new password by mail."""

import hashlib
import logging
from typing import Any

from axes.utils import reset
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import PasswordResetForm
from django.core.cache import cache
from django.core.mail import send_mail
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse_lazy
from django.utils.translation import gettext as _

from pumpcheck.accounts.forms import PASSWORD_RULE, LoginForm
from pumpcheck.accounts.models import User
from pumpcheck.reports.languages import active_language

SECONDS_BETWEEN_MAILS = 300

logger = logging.getLogger(__name__)


class Login(views.LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm

    def form_valid(self, form: Any) -> HttpResponse:
        User.objects.filter(pk=form.get_user().pk).update(language=active_language())
        return super().form_valid(form)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, sends_mail=settings.SENDS_MAIL)


class LinkForm(PasswordResetForm):
    """Django's own hides a failure."""

    has_failed = False

    def send_mail(self, *arguments: Any, **options: Any) -> None:
        subject_template, body_template, context, _sender, recipient = arguments
        subject = " ".join(render_to_string(subject_template, context).split())
        try:
            send_mail(subject, render_to_string(body_template, context), None, [recipient])
        except OSError as error:
            logger.warning("A link was not mailed to %s: %s", context["user"].username, error)
            self.has_failed = True


class AskForLink(views.PasswordResetView):
    form_class = LinkForm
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
            super().form_valid(form)
            if form.has_failed:
                cache.delete(key)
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
