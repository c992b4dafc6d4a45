"""The efficiency tables and constants that the admin maintains."""

import bisect
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Annotated, Any

from pumpcheck.core.constants import (
    AuditConstants,
    MotorPower,
)
from pumpcheck.core.fields import Limits, names_of
from pumpcheck.core.findings import exceeds

Efficiency = Annotated[float, Limits("", 0.01, 1)]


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
