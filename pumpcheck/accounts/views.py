from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.i18n import set_language

from pumpcheck.accounts.access import Request, for_admins, open_to_operators
from pumpcheck.accounts.forms import PASSWORD_RULE, FirmForm, UserForm, UtilityForm
from pumpcheck.accounts.models import Firm, User, Utility
from pumpcheck.intake.edit_guard import EditGuard, locked_for_saving, stored_fields
from pumpcheck.reports.report import Text


def posted(request: Request) -> Any:
    return request.POST if request.method == "POST" else None


def form_page(request: Request, form: Any, title: Text, back: str, **extra: Any) -> HttpResponse:
    """Save a valid form and go back, or show it."""
    guard = EditGuard(request, stored_fields(form))
    if form.is_valid() and guard.allows_saving():
        form.save()
        messages.success(request, _("Saved."))
        return redirect(back)
    context = {"form": form, "guard": guard, "title": title, "back": back, **extra}
    return render(request, "form_page.html", context)


@login_not_required
def choose_language(request: Request) -> HttpResponse:
    chosen = request.POST.get("language", "")
    if request.user.is_authenticated and chosen in dict(settings.LANGUAGES):
        User.objects.filter(pk=request.user.pk).update(language=chosen)
    return set_language(request)


@open_to_operators
def change_password(request: Request) -> HttpResponse:
    form = PasswordChangeForm(request.user, posted(request))
    form.fields["new_password1"].help_text = PASSWORD_RULE
    response = form_page(request, form, _("Change password"), "home")
    if form.is_valid():
        update_session_auth_hash(request, request.user)
    return response


@for_admins
def people(request: Request) -> HttpResponse:
    context = {
        "users": User.objects.prefetch_related("utilities"),
        "utilities": Utility.objects.all(),
    }
    return render(request, "accounts/people.html", context)


@for_admins
def edit_user(request: Request, pk: int | None = None) -> HttpResponse:
    user = get_object_or_404(User, pk=pk) if pk else None
    with locked_for_saving(request, user):
        form = UserForm(posted(request), instance=user, editor=request.user)
        response = form_page(request, form, user.name if user else _("New user"), "accounts:people")
    if form.is_valid() and form.instance == request.user:
        update_session_auth_hash(request, form.instance)
    return response


@for_admins
def edit_utility(request: Request, pk: int | None = None) -> HttpResponse:
    utility = get_object_or_404(Utility, pk=pk) if pk else None
    title = utility.name if utility else _("New utility")
    with locked_for_saving(request, utility):
        form = UtilityForm(posted(request), instance=utility)
        return form_page(request, form, title, "accounts:people")


@for_admins
def edit_firm(request: Request) -> HttpResponse:
    firm = Firm.current()
    with locked_for_saving(request, firm):
        form = FirmForm(posted(request), request.FILES or None, instance=firm)
        return form_page(request, form, _("Letterhead"), "accounts:firm", firm=firm)


@for_admins
def logo(request: Request) -> FileResponse:
    firm = Firm.current()
    if not firm.logo:
        raise Http404
    return FileResponse(firm.logo.open(), content_type="image/png")
