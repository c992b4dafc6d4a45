"""The sketch of the installation. Several pumps or zones get a panel of their own below it."""

from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from pumpcheck.reports.numbers import labelled
from sizing.core.inputs import BoosterInput
from sizing.core.result import BoosterResult
from sizing.report.wording import bar, heights_text, stage_text

PANEL_TOP = 300
PANEL_HEIGHT = 150
PUMPS_WIDTH = 450
LEAST_ZONE_HEIGHT = 20
MOST_ZONES_DRAWN = 20


def drawing(given: BoosterInput, result: BoosterResult, supply: str) -> str:
    context: dict[str, Any] = {"supply": supply}
    pumps, zones = _pumps(given, result), _zones(result)
    if pumps or zones:
        height = max(PANEL_HEIGHT, sum(zone["height"] for zone in zones))
        context |= {"pumps": pumps, "zones": zones, "view": f"0 0 720 {PANEL_TOP + height + 10}"}
    return render_to_string("sizing/drawing.html", context)


def _pumps(given: BoosterInput, result: BoosterResult) -> list[dict[str, Any]]:
    count = given.duty_pumps + given.standby_pumps
    if count == 1 or result.cut_in_bar is None:
        return []
    settings = [stage_text(stage, "") for stage in result.stages]
    settings = settings or [bar(result.cut_in_bar)] * given.duty_pumps
    settings += [_("Standby")] * given.standby_pumps
    return [
        {
            "x": 20 + round(PUMPS_WIDTH * (index + 0.5) / count),
            "number": index + 1,
            "setting": setting,
            "is_standby": index >= given.duty_pumps,
        }
        for index, setting in enumerate(settings)
    ]


def _zones(result: BoosterResult) -> list[dict[str, Any]]:
    if not 1 < len(result.zones) <= MOST_ZONES_DRAWN:
        return []
    height = max(PANEL_HEIGHT // len(result.zones), LEAST_ZONE_HEIGHT)
    return [
        {
            "y": PANEL_TOP + index * height,
            "height": height,
            "middle": PANEL_TOP + index * height + height // 2,
            "text": labelled(heights_text(zone), f"≤ {bar(zone.rest_pressure_bar)} bar"),
            "has_reducer": zone.reducer_bar is not None,
        }
        for index, zone in enumerate(reversed(result.zones))
    ]
