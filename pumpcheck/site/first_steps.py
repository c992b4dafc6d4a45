"""Leads a new installation's admin through what must be there before work can start."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_admins
from pumpcheck.accounts.forms import FirmForm, UserForm, UtilityForm
from pumpcheck.accounts.models import Firm, User, Utility
from pumpcheck.accounts.views import form_page, posted
from pumpcheck.reports.report import Text
from pumpcheck.site.models import FirstSteps


@dataclass(frozen=True, kw_only=True)
class SetupStep:
    key: str
    title: Text
    purpose: Text
    action: Text
    form: Callable[[Request], Any]
    # The name of what the step has made. It is empty while the step is open.
    outcome: Callable[[], str]
    is_possible: Callable[[], bool] = lambda: True


def _letterhead_form(request: Request) -> FirmForm:
    form = FirmForm(posted(request), request.FILES or None, instance=Firm.current())
    form.fields["name"].required = True
    return form


def _user_form(request: Request) -> UserForm:
    initial = {"utilities": list(Utility.objects.all()[:1])}
    return UserForm(posted(request), editor=request.user, initial=initial)


def _second_user() -> str:
    return "".join(user.name for user in User.objects.order_by("pk")[1:2])


STEPS = (
    SetupStep(
        key="letterhead",
        title=_("Letterhead"),
        purpose=_("The engineering firm’s name and logo appear on every report."),
        action=_("Enter the letterhead"),
        form=_letterhead_form,
        outcome=lambda: Firm.current().name,
    ),
    SetupStep(
        key="utility",
        title=_("First utility"),
        purpose=_("Every station and pump belongs to a utility."),
        action=_("Add the utility"),
        form=lambda request: UtilityForm(posted(request)),
        outcome=lambda: str(Utility.objects.first() or ""),
    ),
    SetupStep(
        key="user",
        title=_("First user"),
        purpose=_("An engineer or manager of that utility. Reports name their author."),
        action=_("Add the user"),
        form=_user_form,
        outcome=_second_user,
        is_possible=lambda: Utility.objects.exists(),
    ),
)


def are_open(user: User) -> bool:
    return user.is_admin and FirstSteps.objects.exists()


@for_admins
def overview(request: Request) -> HttpResponse:
    if not are_open(request.user):
        return redirect("admin")
    outcomes = [(step, step.outcome()) for step in STEPS]
    waiting = [step for step, outcome in outcomes if not outcome]
    if not waiting:
        FirstSteps.objects.all().delete()
        messages.success(request, _("Everything is set up. Work can begin."))
        return redirect("home")
    context = {"steps": outcomes, "next": waiting[0], "taken": len(STEPS) - len(waiting)}
    return render(request, "accounts/first_steps.html", context)


@for_admins
def take_step(request: Request, key: str) -> HttpResponse:
    step = next((step for step in STEPS if step.key == key), None)
    if step is None:
        raise Http404
    if not step.is_possible():
        return redirect("first_steps")
    return form_page(request, step.form(request), step.title, "first_steps", lead=step.purpose)


@for_admins
@require_POST
def skip(request: Request) -> HttpResponse:
    FirstSteps.objects.all().delete()
    return redirect("admin")
