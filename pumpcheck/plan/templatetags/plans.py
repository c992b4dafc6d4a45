"""Lets a pump's page show its measures, which it may not import."""

from typing import Any

from django import template

from pumpcheck.plan.listing import Plan
from pumpcheck.plan.wording import remark_on, state_of
from pumpcheck.plants.models import Pump

register = template.Library()
register.filter("remark", remark_on)
register.filter("state", state_of)


@register.inclusion_tag("plan/of_pump.html")
def measures_of(pump: Pump) -> dict[str, Any]:
    plan = Plan([pump.station.utility]).about({pump.pk})
    return {"lines": [line for line in plan.lines if line.group != "set_aside"]}
