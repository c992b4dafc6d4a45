"""Three years of invented meter readings, which fit the demo's coarse checks."""

import math
import random
from collections.abc import Iterator
from datetime import timedelta

from django.utils import timezone

from pumpcheck.accounts.models import Utility
from pumpcheck.core.units import DAYS_PER_YEAR, M3_H_PER_L_S
from pumpcheck.readings import storing
from pumpcheck.readings.core.rows import Row
from pumpcheck.tools.coarse_check.models import PumpStatus

MONTHS = 36
# It has lost this much since its last check, most of it lately.
WEARING_PUMP, WEAR = "Reservoir Höhi · P1", 0.13
SEASON, SCATTER = 0.02, 0.008


def add_demo_readings(utility: Utility, reader: str) -> None:
    statuses = PumpStatus.objects.filter(pump__station__utility=utility, kwh_m3__isnull=False)
    rows = [
        (status.pump, row)
        for status in statuses.select_related("pump__station")
        for row in _readings_of(status)
    ]
    storing.store(rows, storing.Sender(reader, "list"))


def _readings_of(status: PumpStatus) -> Iterator[Row]:
    chance, today = random.Random(str(status.pump)), timezone.localdate()
    flow_m3_h, usual_kwh_m3 = (status.flow_l_s or 0) * M3_H_PER_L_S, status.kwh_m3 or 0
    power_kw = flow_m3_h * usual_kwh_m3
    monthly_hours = (status.energy_kwh_a or 0) / power_kw / 12
    wear = WEAR if str(status.pump) == WEARING_PUMP else 0
    energy_kwh, volume_m3, hours_h = (chance.uniform(1, 5) * size for size in (1e5, 2e5, 5e3))
    for months_ago in range(MONTHS, -1, -1):
        day = today - timedelta(
            days=round(DAYS_PER_YEAR / 12 * months_ago) + chance.randint(20, 24)
        )
        summer = -math.cos(2 * math.pi * day.month / 12)
        hours = monthly_hours * (1 + 0.15 * summer) * chance.uniform(0.92, 1.08)
        rise = 1 + SEASON * summer + chance.gauss(0, SCATTER) + wear * max(1 - months_ago / 10, 0)
        energy_kwh += hours * power_kw
        volume_m3 += hours * flow_m3_h / rise
        hours_h += hours
        yield Row(
            day, energy_kwh=round(energy_kwh), volume_m3=round(volume_m3), hours_h=round(hours_h)
        )
