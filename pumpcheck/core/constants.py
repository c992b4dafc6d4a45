"""The constants that the admin maintains with the coarse check, and that the studies use too."""

import functools
from dataclasses import dataclass
from typing import Annotated, Literal

from pumpcheck.core.fields import Limits
from pumpcheck.core.units import PERCENT
from pumpcheck.core.water import Water

MotorPower = Annotated[float, Limits("kW", 0.01, 100_000)]
Share = Annotated[float, Limits("%", 0, 100)]
LEAST_SAVING_FOR_STUDY = 500.0
# Asked for several times with each pump, and the same each time.
_water = functools.lru_cache(maxsize=8)(Water)


@dataclass(frozen=True, kw_only=True)
class AuditConstants:
    gravity_m_s2: Annotated[float, Limits("m/s²", 9.7, 9.9)]
    density_kg_m3: Annotated[float, Limits("kg/m³", 900, 1200)]
    potential_limit_pct: Share
    deviation_limit_pct: Share
    large_motor_kw: MotorPower
    imbalance_limit_pct: Share
    pump_life_years: Annotated[int, Limits("", 1, 100)]
    recheck_years: Annotated[int, Limits("", 2, 50)]
    discount_rate_pct: Annotated[float, Limits("%", 0, 30)]
    co2_kg_kwh: Annotated[float, Limits("kg/kWh", 0, 2)]
    flow_uncertainty_pct: Share
    head_uncertainty_pct: Share
    metered_power_uncertainty_pct: Share
    estimated_power_uncertainty_pct: Share
    # "checked": Tanner's figure counts only where the motor model confirms it.
    power_estimate: Literal["checked", "tanner"] = "checked"
    throttle_limit_pct: Share = 10.0
    converter_efficiency_pct: Annotated[float, Limits("%", 80, 100)] = 97.0
    level_uncertainty_mm: Annotated[float, Limits("mm", 0, 500)] = 5.0
    tank_area_uncertainty_pct: Share = 2.0
    other_flow_uncertainty_pct: Share = 20.0
    water_meter_uncertainty_pct: Share = 2.0
    energy_meter_uncertainty_pct: Share = 2.0
    stopwatch_uncertainty_s: Annotated[float, Limits("s", 0, 60)] = 0.5
    # How far E may lie above 1 before the readings are doubted. The Pumpencheck's own rule is 0.
    e_factor_tolerance_pct: Annotated[float, Limits("%", 0, 20)] = 4.0
    least_saving_for_study: Annotated[float, Limits("¤/a", 0, 1e6)] = LEAST_SAVING_FOR_STUDY

    @property
    def lowest_good_e_factor(self) -> float:
        return 1 - self.potential_limit_pct / PERCENT

    @property
    def water(self) -> Water:
        return _water(self.density_kg_m3, self.gravity_m_s2)
