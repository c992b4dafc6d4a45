from typing import Any

from django import template

from pumpcheck.intake.typed_units import FLOWS, HEADS
from pumpcheck.plants.models import DataSheet

register = template.Library()


@register.inclusion_tag("catalogue/tracer.html", takes_context=True)
def curve_tracer(context: template.Context) -> dict[str, Any]:
    """Offer the data sheets of the pump, or of the station, that the page is about."""
    record, pump = context.get("record"), context.get("pump")
    pump = pump or getattr(record, "pump", None)
    sheets = DataSheet.objects.none()
    if pump and pump.pk:
        sheets = DataSheet.objects.filter(pump=pump)
    elif station := getattr(record, "station_id", None):
        sheets = DataSheet.objects.filter(pump__station=station)
    return {
        "sheets": sheets,
        "flow_units": list(FLOWS),
        "head_units": list(HEADS),
        "record": record,
    }
