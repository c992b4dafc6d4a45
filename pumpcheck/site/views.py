"""The start page, the tabs on every page, and the answers to monitors and errors."""

import sys
from dataclasses import dataclass

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import defaults

from pumpcheck.accounts.access import Request, for_admins, open_to_operators
from pumpcheck.accounts.models import Role
from pumpcheck.site import first_steps
from pumpcheck.site.health import MONITOR
from pumpcheck.system.outages import DISK_IS_FULL, is_disk_full


@open_to_operators
def home(request: Request) -> HttpResponse:
    if request.user.is_operator:
        return redirect("field:round")
    if first_steps.are_open(request.user):
        return redirect("first_steps")
    return redirect("stations" if request.user.may_edit else "portfolio")


@for_admins
def admin_home(request: Request) -> HttpResponse:
    return redirect("first_steps" if first_steps.are_open(request.user) else "accounts:people")


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    """For a monitor: 200 if all is well, else 503."""
    found = MONITOR.health()
    work = found.work
    answer = {
        "status": "ok" if found.is_well else "failing",
        "database": work is not None,
        "files": found.has_files,
        "studies_waiting": work and work.studies_waiting,
        "workers": work and work.workers,
        "processes_lost": work and work.processes_lost,
    }
    return JsonResponse(answer, status=200 if found.is_well else 503)


def server_error(request: HttpRequest) -> HttpResponse:
    if is_disk_full(sys.exception()):
        return HttpResponse(render_to_string("507.html", {"cause": DISK_IS_FULL}), status=507)
    return defaults.server_error(request)


@dataclass(frozen=True)
class Tab:
    title: str
    url: str
    is_current: bool


def navigation(request: HttpRequest) -> dict[str, list[Tab]]:
    tabs: list[tuple[str, str, tuple[str, ...]]] = [
        (_("Portfolio"), "portfolio", ("/portfolio/",)),
        (_("Measures"), "plan:first", ("/plan/",)),
        (_("Readings"), "screening:page", ("/readings/", "/round/")),
        (
            _("Stations"),
            "stations",
            ("/stations/", "/pumps/", "/audits/", "/field/", "/studies/", "/catalogue/"),
        ),
        (_("Boosters"), "sizing:list", ("/sizings/",)),
    ]
    role = getattr(getattr(request, "user", None), "role", None)
    if role == Role.OPERATOR:
        tabs = [(_("Readings"), "field:round", ("/readings/", "/round/"))]
    if role == Role.ADMIN:
        tabs.append((_("Administration"), "admin", ("/admin/",)))
    links = [
        Tab(title, reverse(name), request.path.startswith(paths)) for title, name, paths in tabs
    ]
    return {"navigation": links}
