"""The outcome of a study. Its field names are the keys of `pumpcheck rising-main --json`."""

from dataclasses import dataclass

from pumpcheck.core.series import LogNote
from pumpcheck.tools.rising_main.core.deposits import Deposits
from pumpcheck.tools.rising_main.core.frequency import FrequencyDuty, Recommendation
from pumpcheck.tools.rising_main.core.laboratory import ErosionFit, SettlingFit
from pumpcheck.tools.rising_main.core.sediment import Survey


@dataclass(frozen=True, kw_only=True)
class RisingMainResult:
    critical_shear_pa: float
    critical_velocity_m_s: float
    # The latest survey's, or else the given one.
    static_head_m: float | None = None

    sediment_height_m: float | None = None
    sediment_low_m: float | None = None
    sediment_high_m: float | None = None
    flow_factor: float | None = None
    surveys: tuple[Survey, ...] = ()

    opening_frequency_hz: float | None = None
    critical_frequency_hz: float | None = None
    # The critical one, rounded up: what a lift-station study takes as its lowest.
    safe_frequency_hz: float | None = None
    best_frequency_hz: float | None = None
    best_flow_m3_h: float | None = None
    best_specific_energy_kwh_m3: float | None = None
    rated_specific_energy_kwh_m3: float | None = None
    recommended_frequency_hz: float | None = None
    recommended_velocity_m_s: float | None = None
    recommendation: Recommendation | None = None
    # What the saving counts against.
    today: Recommendation | None = None
    today_specific_energy_kwh_m3: float | None = None
    rated: FrequencyDuty | None = None
    frequency_curve: tuple[FrequencyDuty, ...] = ()
    saving_kwh_a: float | None = None
    saving_band_kwh_a: tuple[float, float] | None = None
    saving_cost_a: float | None = None
    saving_co2_kg_a: float | None = None
    payback_years: float | None = None

    transport: Deposits | None = None
    settling_fit: SettlingFit | None = None
    erosion_fit: ErosionFit | None = None
    warnings: tuple[str, ...] = ()
    log_notes: tuple[LogNote, ...] = ()
