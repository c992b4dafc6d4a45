"""What the meters say of the time before a measure and the time after it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.units import PERCENT
from pumpcheck.core.verification import PumpingState
from pumpcheck.plan.listing import plan_around
from pumpcheck.plan.verification.states import Surroundings
from pumpcheck.plants.models import Pump
from pumpcheck.readings.core.year import Period
from pumpcheck.readings.meters import Meters
from pumpcheck.readings.models import Reading
from pumpcheck.readings.plants import PlantKey, key_of

YEAR = timedelta(days=365)
# Meters are not read on the same day each month.
LEEWAY = timedelta(days=20)
LEAST_SHARE_OF_LIKE_MONTHS = 0.7
# What kWh/m³ may differ by between two unlike times of year. An assumption.
SEASONS = 0.04


@dataclass(frozen=True, kw_only=True)
class Metered:
    plants: Sequence[PlantKey]
    before: Period | None
    after: Period
    volume_m3_a: float
    are_like_months: bool

    def states(self, constants: AuditConstants) -> tuple[PumpingState | None, PumpingState]:
        errors_pct = (constants.energy_meter_uncertainty_pct, constants.water_meter_uncertainty_pct)
        uncertainty = math.hypot(*errors_pct) / PERCENT
        after = PumpingState(
            kwh_m3=self.after.kwh_m3, uncertainty=uncertainty, volume_m3_a=self.volume_m3_a
        )
        if self.before is None:
            return None, after
        return PumpingState(
            kwh_m3=self.before.kwh_m3,
            uncertainty=math.hypot(uncertainty, 0 if self.are_like_months else SEASONS),
        ), after


def metered(around: Surroundings) -> Metered | None:
    """None until there are two readings after the measure, and before the next one."""
    done_on, plants = around.done_on, _plants_of(around)
    meters = Meters(plants)
    last_day = (around.next_measure and around.next_measure.done_on) or date.max
    after = meters.between(done_on, min(done_on + YEAR + 2 * LEEWAY, last_day))
    if after is None:
        return None
    first_day = around.last_done_before or date.min
    before = meters.between(
        max(after.since - YEAR - LEEWAY, first_day), min(after.until - YEAR + LEEWAY, done_on)
    )
    are_like_months = bool(before and before.days >= LEAST_SHARE_OF_LIKE_MONTHS * after.days)
    if not are_like_months:
        before = meters.between(max(done_on - YEAR - LEEWAY, first_day), done_on)
    year = meters.between(after.until - YEAR - LEEWAY, after.until)
    whole = year if year and year.is_a_whole_year else after
    return Metered(
        plants=plants,
        before=before,
        after=after,
        volume_m3_a=whole.volume_m3_a,
        are_like_months=are_like_months,
    )


def _plants_of(around: Surroundings) -> list[PlantKey]:
    """A station's measure shows on its shared meters, or else on those of all its pumps."""
    measure = around.measure
    if measure.pump:
        return [key_of(measure.pump)]
    pumps = Pump.objects.filter(pk__in=plan_around(measure).line(measure).pumps)
    has_shared_meters = Reading.objects.filter(station=measure.station_id).exists()
    if has_shared_meters and not pumps.exclude(station=measure.station_id).exists():
        return [key_of(measure.where)]
    return list(map(key_of, pumps.order_by("pk")))
