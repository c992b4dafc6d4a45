"""The efficiency tables and constants that the admin maintains."""

import bisect
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Annotated, Any, Literal

from pumpcheck.core.fields import Limits, names_of
from pumpcheck.core.thresholds import exceeds
from pumpcheck.core.water import Water

Efficiency = Annotated[float, Limits("", 0.01, 1)]
MotorPower = Annotated[float, Limits("kW", 0.01, 100_000)]
Share = Annotated[float, Limits("%", 0, 100)]

LEAST_SAVING_FOR_STUDY = 500.0

# Asked for several times with each pump, and the same each time.
_water = functools.lru_cache(maxsize=8)(Water)


@dataclass(frozen=True)
class HydraulicEfficiencyRow:
    specific_speed: Annotated[float, Limits("", 1, 500)]
    efficiency: Efficiency


@dataclass(frozen=True)
class SizeFactorRow:
    flow_l_s: Annotated[float, Limits("l/s", 0.01, 20_000)]
    factor: Efficiency


@dataclass(frozen=True)
class StageFactorRow:
    stages: Annotated[int, Limits("", 1, 100)]
    dry: Efficiency
    submersible: Efficiency


@dataclass(frozen=True)
class DryMotorRow:
    power_kw: MotorPower
    poles_2: Efficiency
    poles_4: Efficiency
    poles_6: Efficiency
    poles_8: Efficiency


@dataclass(frozen=True)
class SubmersibleMotorRow:
    power_kw: MotorPower
    efficiency: Efficiency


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
    def water(self) -> Water:
        return _water(self.density_kg_m3, self.gravity_m_s2)


@dataclass(frozen=True, kw_only=True)
class AuditTables:
    hydraulic_efficiency: tuple[HydraulicEfficiencyRow, ...]
    size_factor: tuple[SizeFactorRow, ...]
    stage_factor: tuple[StageFactorRow, ...]
    motor_dry: tuple[DryMotorRow, ...]
    motor_submersible: tuple[SubmersibleMotorRow, ...]
    audit_constants: AuditConstants
    sewage_factor: tuple[SizeFactorRow, ...]
    multistage_factor: tuple[SizeFactorRow, ...]


def look_up(rows: Sequence[Any], column: str, at: float) -> float:
    """Interpolate `column` linearly in the logarithm of the first column; the end values hold."""
    key = _first_column(rows[0].__class__)
    above = bisect.bisect_right(rows, at, key=key)
    if above in (0, len(rows)):
        return float(getattr(rows[max(above - 1, 0)], column))
    low, high = getattr(rows[above - 1], column), getattr(rows[above], column)
    share = math.log(at / key(rows[above - 1])) / math.log(key(rows[above]) / key(rows[above - 1]))
    return float(low + share * (high - low))


def covers(rows: Sequence[Any], at: float) -> bool:
    key = _first_column(rows[0].__class__)
    return key(rows[0]) <= at <= key(rows[-1])


def is_below(rows: Sequence[Any], at: float) -> bool:
    return exceeds(_first_column(rows[0].__class__)(rows[0]), at)


@functools.cache
def _first_column(row_type: Any) -> Callable[[Any], float]:
    return attrgetter(names_of(row_type)[0])
