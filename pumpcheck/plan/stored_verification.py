"""All that a verification's report shows. This is a stored format: a new field needs a default."""

from dataclasses import dataclass
from datetime import date

from pumpcheck.core.verification import Achieved, MeterReadings, PumpingState


@dataclass(frozen=True, kw_only=True)
class Verification:
    before: PumpingState
    before_on: date | None
    after: PumpingState
    after_on: date
    # Either the later coarse check's reference, or the readings.
    audit_reference: str = ""
    readings: MeterReadings | None = None
    lift_change_m: float = 0.0

    promised_kwh_a: float
    promised_band_kwh_a: tuple[float, float] | None
    achieved: Achieved
    saving_cost_a: float | None
    author: str
    made_on: date
