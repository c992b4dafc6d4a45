"""Lets a pump's page show its measures, which it may not import."""

from typing import Any

from django import template

from pumpcheck.plan.listing import PlanLine, plan_around
from pumpcheck.plan.wording import remark_on
from pumpcheck.plants.models import Pump

register = template.Library()
register.filter("remark", remark_on)


@register.inclusion_tag("plan/of_pump.html")
def measures_of(pump: Pump) -> dict[str, Any]:
    lines: list[PlanLine] = []
    if measure := pump.measures.first():
        lines = [
            line
            for line in plan_around(measure).lines
            if line.measure.pump_id == pump.pk and line.group != "set_aside"
        ]
    return {"lines": lines}
