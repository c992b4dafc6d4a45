"""Lets the pages of stations and audits show studies, which they may not import."""

from typing import Any

from django import template

from pumpcheck.accounts.access import visible_records
from pumpcheck.plants.models import Station
from pumpcheck.studies.models import Study
from pumpcheck.studies.tool import TOOLS

register = template.Library()


@register.inclusion_tag("studies/of_station.html", takes_context=True)
def studies_of(context: template.Context, station: Station) -> dict[str, Any]:
    studies = visible_records(
        context["user"], Study.objects.filter(station=station, correction__issued_at=None)
    )
    listed = studies.defer("results", "entries").order_by("-changed_at")
    return {
        "station": station,
        "studies": [(study, TOOLS[study.kind].title) for study in listed],
        "tools": TOOLS.values(),
        **{name: context[name] for name in ("user", "csrf_token", "LANGUAGE_CODE")},
    }
