"""Lets the pages of pumps and stations show pump studies, which they may not import."""

from typing import Any

import msgspec
from django import template
from django.db.models import QuerySet

from pumpcheck.accounts.access import visible_records
from pumpcheck.plants.models import Pump
from pumpcheck.tools.pump_study.core.result import PumpStudyResult
from pumpcheck.tools.pump_study.tool import PUMP_STUDY

register = template.Library()


@register.inclusion_tag("tools/pump_study/rows.html", takes_context=True)
def pump_studies_of(context: template.Context, pumps: Pump | QuerySet[Pump]) -> dict[str, Any]:
    wanted = [pumps] if isinstance(pumps, Pump) else pumps
    studies = visible_records(
        context["user"], PUMP_STUDY.records().filter(pump__in=wanted, correction__issued_at=None)
    )
    rows = [
        (
            study,
            study.results and PUMP_STUDY.outcome(msgspec.convert(study.results, PumpStudyResult)),
        )
        for study in studies.order_by("-changed_at")
    ]
    return {"rows": rows, "LANGUAGE_CODE": context["LANGUAGE_CODE"]}
