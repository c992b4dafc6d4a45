"""The tabs at the top of every page."""

from dataclasses import dataclass

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _


@dataclass(frozen=True)
class Tab:
    title: str
    url: str
    is_current: bool


def navigation(request: HttpRequest) -> dict[str, list[Tab]]:
    tabs: list[tuple[str, str, tuple[str, ...]]] = [
        (_("Portfolio"), "portfolio", ("/portfolio/",)),
        (_("Measures"), "plan:first", ("/plan/",)),
        (_("Stations"), "stations", ("/stations/", "/pumps/", "/audits/", "/field/", "/studies/")),
        (_("Boosters"), "sizing:list", ("/sizings/",)),
    ]
    if getattr(getattr(request, "user", None), "is_admin", False):
        tabs.append((_("Administration"), "admin", ("/admin/",)))
    links = [
        Tab(title, reverse(name), request.path.startswith(paths)) for title, name, paths in tabs
    ]
    return {"navigation": links}
