"""The outcome of a sizing. Its field names are the keys of `pumpcheck size --json`."""

from dataclasses import dataclass
from typing import Literal

from sizing.core.energy import ControlEnergy
from sizing.core.flow import Flow
from sizing.core.pressures import Pressures, Settings
from sizing.core.pump import Motor, PumpPoints
from sizing.core.tank import Tank

Verdict = Literal["sized", "no_booster_needed", "does_not_work"]


@dataclass(frozen=True, kw_only=True)
class Figures(Tank, Motor, PumpPoints, Settings, Pressures, Flow):
    controls: tuple[ControlEnergy, ...]


@dataclass(frozen=True, kw_only=True)
class BoosterResult(Figures):
    verdict: Verdict
    warnings: tuple[str, ...]
