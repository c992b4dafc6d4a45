"""The pump study's assumptions. Every command loads them, so they import no NumPy."""

from dataclasses import dataclass
from typing import Annotated

from pumpcheck.core.fields import Limits


@dataclass(frozen=True, kw_only=True)
class PumpStudyConstants:
    new_pump_share_pct: Annotated[float, Limits("%", 50, 100)]
    overhaul_recovery_pct: Annotated[float, Limits("%", 0, 100)]
    trim_penalty: Annotated[float, Limits("", 0, 1)]
    least_diameter_pct: Annotated[float, Limits("%", 50, 100)]
    least_speed_pct: Annotated[float, Limits("%", 20, 100)]
