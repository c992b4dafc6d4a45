"""The outcome of a sizing. Its field names are the keys of `pumpcheck size --json`."""

from dataclasses import dataclass
from typing import Literal

from pumpcheck.core.curves import Coefficients
from sizing.core.energy import ControlEnergy
from sizing.core.flow import Flow
from sizing.core.pressures import Pressures, Settings
from sizing.core.pump import Motor, PumpPoints
from sizing.core.tank import MembraneTank, VesselSet
from sizing.core.zones import Zoning

Verdict = Literal["sized", "no_booster_needed", "does_not_work"]


@dataclass(frozen=True, kw_only=True)
class BoosterFigures(Zoning, MembraneTank, Motor, PumpPoints, Settings, Pressures, Flow):
    controls: tuple[ControlEnergy, ...]
    # Under speed control.
    surge_tank_l: float | None = None


@dataclass(frozen=True, kw_only=True)
class ComparedPump:
    """What the building would get with one of the pumps on offer. `number` counts from 1."""

    number: int
    name: str
    verdict: Verdict
    warnings: tuple[str, ...]
    head_coefficients: Coefficients
    cut_in_flow_l_s: float | None = None
    shut_off_pressure_bar: float | None = None
    motor_power_kw: float | None = None
    vessel_set: VesselSet | None = None


@dataclass(frozen=True, kw_only=True)
class RankedSet:
    """A type of the catalogue in this building. One with `faults` is a near miss."""

    key: int
    name: str
    duty_pumps: int
    faults: tuple[str, ...] = ()
    kwh_m3: float | None = None
    energy_kwh_a: float | None = None
    # With the standby pumps.
    price: float | None = None
    life_cycle_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class BoosterResult(BoosterFigures):
    verdict: Verdict
    warnings: tuple[str, ...]
    compared_pumps: tuple[ComparedPump, ...] = ()
    catalogue: tuple[RankedSet, ...] = ()
