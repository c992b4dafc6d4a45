"""Lets the pages of stations and of the portfolio show studies, which they may not import."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import QuerySet

from pumpcheck.accounts.access import visible_records
from pumpcheck.accounts.models import Utility
from pumpcheck.plants.models import Station
from pumpcheck.records.models import IN_FORCE
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Study

MOST_IN_PORTFOLIO = 20

register = template.Library()


@register.inclusion_tag("studies/of_station.html", takes_context=True)
def studies_of(context: template.Context, station: Station) -> dict[str, Any]:
    fitting = [tool for tool in TOOLS.values() if station.kind in ("", *tool.fits)]
    return {
        "station": station,
        "studies": _titled(_current(context).filter(station=station)),
        "tools": fitting,
        "other_tools": [tool for tool in TOOLS.values() if tool not in fitting],
        **{name: context[name] for name in ("user", "csrf_token", "LANGUAGE_CODE")},
    }


@register.inclusion_tag("studies/latest.html", takes_context=True)
def latest_studies(context: template.Context, utility: Utility | None) -> dict[str, Any]:
    issued = _current(context).filter(IN_FORCE, station__retired_on=None).select_related("station")
    chosen = issued.filter(utility=utility) if utility else issued
    return {
        "studies": _titled(chosen[:MOST_IN_PORTFOLIO]),
        "LANGUAGE_CODE": context["LANGUAGE_CODE"],
    }


def _current(context: template.Context) -> QuerySet[Study]:
    studies = visible_records(context["user"], Study.objects.filter(correction__issued_at=None))
    return studies.defer("results", "entries", "inputs").order_by("-changed_at")


def _titled(studies: Iterable[Study]) -> list[tuple[Study, Any]]:
    return [(study, TOOLS[study.kind].title) for study in studies]
