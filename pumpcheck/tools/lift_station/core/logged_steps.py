"""What a station's log says of each minute, and what it tells with no model of the pumps."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.curves import KW_PER_L_S_AND_M
from pumpcheck.core.series import STEP_S, LogNote
from pumpcheck.core.units import LITRES_PER_M3, SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.plant import Plant
from pumpcheck.tools.lift_station.core.running import IDLE_SHARE, first_known, placed_runs

HOURS_PER_STEP = STEP_S / SECONDS_PER_HOUR
LEAST_HOURS_A_MONTH = 0.5


@dataclass(frozen=True, kw_only=True)
class History:
    """Only the steps with a known inflow. NaN is unknown; pump arrays are [step, pump]."""

    clock_s: Array
    left_out_h: float
    inflow_l_s: Array
    is_inflow_derived: bool
    level_m: Array
    flow_l_s: Array
    power_kw: Array
    on: Array
    speeds: Array
    has_speeds: bool
    pump_flows_l_s: Array
    pump_powers_kw: Array
    # None where the log has no prices. Its gaps are filled.
    price_per_kwh: Array | None = None
    # By the pump's number in the station, counted from 1.
    pump_names: dict[int, str] = field(default_factory=dict)
    # The log's own notes, and those of fitting it to the station.
    notes: tuple[LogNote, ...] = ()
    # For how many steps a reading of the flow stands.
    steps_per_flow: int = 1

    @cached_property
    def running(self) -> Mask:
        """`on` is the share of its interval that a pump ran. This is that in whole steps."""
        return placed_runs(self.on)

    @property
    def is_steady(self) -> Mask:
        """The steps that pumps ran right through, so that the logged flow is their full one."""
        switches = (self.running[1:] != self.running[:-1]).any(axis=1)
        is_on_or_off = np.abs(self.on - self.running) < 0.01
        is_whole = np.asarray(is_on_or_off.all(axis=1) & self.running.any(axis=1))
        # Flow before a start shows that states are read at a moment, and flows as means.
        before_starts = np.flatnonzero(switches & (self.on[:-1] == 0).all(axis=1))
        is_early = self.flow_l_s[before_starts] > IDLE_SHARE * self.flow_l_s[before_starts + 1]
        if is_early.sum() > len(is_early) / 2:
            for step in np.flatnonzero(switches).tolist():
                is_whole[max(step + 1 - self.steps_per_flow, 0) : step + 1] = False
        return is_whole

    @property
    def shows_operation(self) -> Mask:
        """The steps at which level and every pump's state are known."""
        readings: Array = self.level_m + self.on.sum(axis=1) + self.speeds.sum(axis=1)
        return ~np.isnan(readings)


@dataclass(frozen=True, kw_only=True)
class PumpFacts:
    hours: float | None
    starts: int | None
    energy_kwh: float | None
    specific_energy_kwh_m3: float | None
    efficiency: float | None
    name: str = ""
    # By month, such as "2025-06". A month in which the pump hardly ran is absent.
    monthly_kwh_m3: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class LogFacts:
    metered_energy_kwh: float | None
    specific_energy_kwh_m3: float | None
    pumps: tuple[PumpFacts, ...]


def log_facts(history: History, plant: Plant) -> LogFacts:
    """Return each pump's kWh/m³ = ΣP / ΣQ, and its η = Σ ρ·g·Q·H / ΣP while it runs.

    The head comes from the system curve, so η is only as good as the stated heads and resistances.
    """

    def energy_kwh(power_kw: Array) -> float | None:
        return None if np.isnan(power_kw).all() else float(np.nansum(power_kw) * HOURS_PER_STEP)

    def ratio(above: Array, below: Array, where: Mask | bool = True) -> float | None:
        both = ~np.isnan(above + below) & where
        return float(above[both].sum() / below[both].sum()) if below[both].sum() > 0 else None

    def kwh_per_m3(power_kw: Array, flow_l_s: Array, where: Mask | bool = True) -> float | None:
        return ratio(power_kw, flow_l_s * SECONDS_PER_HOUR / LITRES_PER_M3, where)

    months = history.clock_s.astype("datetime64[s]").astype("datetime64[M]")
    active = history.on > 0
    pumps = []
    for number, on in enumerate(history.on.T):
        running, is_known = history.running[:, number], not np.isnan(on).all()
        is_active = active[:, number]
        is_alone = is_active & (active.sum(axis=1) == 1)
        flow = first_known(
            history.pump_flows_l_s[:, number], np.where(is_alone, history.flow_l_s, np.nan)
        )
        power = first_known(
            history.pump_powers_kw[:, number], np.where(is_alone, history.power_kw, np.nan)
        )
        # Friction goes by the flow while the pump runs, not by its mean over the interval.
        own_l_s = flow / np.where(is_active, on, 1)
        others_l_s = history.flow_l_s - flow
        head_m = plant.head_m(history.level_m, own_l_s, own_l_s + others_l_s)
        hydraulic_kw = KW_PER_L_S_AND_M * flow * head_m
        pumps.append(
            PumpFacts(
                hours=float(np.nansum(on) * HOURS_PER_STEP) if is_known else None,
                starts=int((running[1:] & ~running[:-1]).sum()) if is_known else None,
                energy_kwh=energy_kwh(history.pump_powers_kw[:, number]),
                specific_energy_kwh_m3=kwh_per_m3(power, flow, is_active),
                efficiency=ratio(hydraulic_kw, power, is_active),
                name=history.pump_names.get(number + 1, ""),
                monthly_kwh_m3={
                    str(month): value
                    for month in np.unique(months)
                    if np.nansum(on[months == month]) * HOURS_PER_STEP >= LEAST_HOURS_A_MONTH
                    and (value := kwh_per_m3(power, flow, is_active & (months == month)))
                },
            )
        )
    return LogFacts(
        metered_energy_kwh=energy_kwh(history.power_kw),
        specific_energy_kwh_m3=kwh_per_m3(history.power_kw, history.flow_l_s),
        pumps=tuple(pumps),
    )
