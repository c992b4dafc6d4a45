"""The pump study's assumptions. Every command loads them, so they import no NumPy."""

from dataclasses import dataclass
from typing import Annotated

from pumpcheck.core.fields import Limits, MaxLength


@dataclass(frozen=True, kw_only=True)
class PumpStudyConstants:
    new_pump_share_pct: Annotated[float, Limits("%", 50, 100)]
    overhaul_recovery_pct: Annotated[float, Limits("%", 0, 100)]
    trim_penalty: Annotated[float, Limits("", 0, 1)]
    least_diameter_pct: Annotated[float, Limits("%", 50, 100)]
    least_speed_pct: Annotated[float, Limits("%", 20, 100)]
    unworn_share_pct: Annotated[float, Limits("%", 50, 100)]


Price = Annotated[float, Limits("", 0, 1e8)]


@dataclass(frozen=True, kw_only=True)
class GuidePriceRow:
    """What each change costs for a motor of this size, fitted. 0 stands for no price."""

    motor_kw: Annotated[float, Limits("kW", 0.1, 10_000)]
    currency: Annotated[str, MaxLength(3)]
    trim: Price
    converter: Price
    overhaul: Price
    new_motor: Price
    new_pump: Price
