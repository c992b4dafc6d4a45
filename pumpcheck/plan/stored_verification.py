"""All that a verification's report shows. This is a stored format: a new field needs a default."""

from dataclasses import dataclass
from datetime import date

from pumpcheck.core.verification import Achieved, PumpingState
from pumpcheck.readings.core.year import Period


@dataclass(frozen=True, kw_only=True)
class MeterReadings:
    """Release 1.1.0 had two readings typed for each verification."""

    first_on: date
    first_kwh: float
    first_m3: float
    second_on: date
    second_kwh: float
    second_m3: float
    yearly_volume_m3: float | None = None


@dataclass(frozen=True, kw_only=True)
class Verification:
    before: PumpingState
    before_on: date | None
    after: PumpingState
    after_on: date
    # Either the later coarse check's reference, or what the meters counted.
    audit_reference: str = ""
    readings: MeterReadings | None = None
    metered_plants: tuple[tuple[str, int], ...] = ()
    metered_before: Period | None = None
    metered_after: Period | None = None
    lift_change_m: float = 0.0

    promised_kwh_a: float
    promised_band_kwh_a: tuple[float, float] | None
    achieved: Achieved
    saving_cost_a: float | None
    author: str
    made_on: date
