"""What a station's log says of each minute. `history.history_from` makes it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.series import LogNote
from pumpcheck.tools.lift_station.core.running import IDLE_SHARE, placed_runs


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
