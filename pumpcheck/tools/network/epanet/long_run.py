"""Runs a file for many days, and sums up those after the first ones, in which it settles."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array, Mask
from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.network.core.control.problem import (
    DAY_S,
    Period,
    PumpOutcome,
    TankOutcome,
    Trial,
    TrialOutcome,
)
from pumpcheck.tools.network.epanet import recorder
from pumpcheck.tools.network.epanet.inp import Sections
from pumpcheck.tools.network.epanet.level_rules import lasting
from pumpcheck.tools.network.epanet.limits import TOUCH_M
from pumpcheck.tools.network.epanet.project import EN, Project, opened
from pumpcheck.tools.network.epanet.recorder import VACUUM_M

HOURS_PER_WEEK = 168
# Heads and demands of all nodes are reduced after this many steps, to bound the memory.
_CHUNK = 256
_LEAST_RUNNING_KW = 1e-6
# Between full tanks EPANET can creep on by the second. Such a run is broken off.
MOST_STEPS = 150_000


@dataclass(frozen=True)
class _Condensed:
    """A recording with no more of the nodes than their consumption and their lowest heads."""

    times_s: Array
    is_unbalanced: Mask
    powers_kw: Array
    flows: Array
    volumes: Array
    tank_heads: Array
    consumption: Array
    tank_inflows: Array
    lowest_heads: Array


def run_days(
    sections: Sections,
    trial: Trial,
    *,
    hydraulic_step_s: int,
    consumers: Sequence[str],
    periods: Sequence[Period] = (),
) -> TrialOutcome:
    """`sections` hold their tariff and controls already, so `trial.levels` plays no part here."""
    begun = time.process_time()
    # A judged trial never takes longer steps than the file's own.
    step_s = min(trial.step_s, hydraulic_step_s) if trial.is_judged else trial.step_s
    with opened(lasting(sections, trial.days, step_s=hydraulic_step_s)) as project:
        # Set in the file, a shorter step would also shorten the step of today's rules.
        project.call("settimeparam", EN.EN_HYDSTEP, step_s)
        project.call(
            "setoption",
            EN.EN_DEMANDMULT,
            trial.demand_factor * project.call("getoption", EN.EN_DEMANDMULT),
        )
        record = _condensed_run(project, trial.settling_days * DAY_S)
        return _Summary(project, record, trial).outcome(consumers, periods, begun)


def _condensed_run(project: Project, settled_s: int) -> _Condensed:
    parts, lowest_heads = [], np.full(len(project.node_ids), np.inf)
    run = recorder.record(project, of_tanks=[EN.EN_TANKVOLUME], steps_at_once=_CHUNK)
    for part in islice(run, MOST_STEPS // _CHUNK):
        counts = (part.times_s >= settled_s) & ~part.is_unbalanced
        lowest_heads = np.minimum(lowest_heads, part.heads[counts].min(axis=0, initial=np.inf))
        tanks = part.of_tanks[0], part.heads[:, project.tanks]
        consumption = part.demands[:, project.junctions].clip(0).sum(axis=1)
        parts.append(
            (
                part.times_s,
                part.is_unbalanced,
                part.powers_kw,
                part.flows,
                *tanks,
                consumption,
                part.demands[:, project.tanks],
            )
        )
    columns: list[Any] = [*map(np.concatenate, zip(*parts, strict=True)), lowest_heads]
    return _Condensed(*columns)


class _Summary:
    def __init__(self, project: Project, record: _Condensed, trial: Trial) -> None:
        self.project, self.record, self.trial = project, record, trial
        self.times_s, self.settled_s = record.times_s, trial.settling_days * DAY_S
        self.days = trial.days - trial.settling_days
        self.is_settled = self.times_s >= self.settled_s
        # What each step counts for in a mean day.
        self.hours = np.diff(
            np.maximum(self.times_s, self.settled_s), append=max(self.times_s[-1], self.settled_s)
        )
        self.hours = self.hours / SECONDS_PER_HOUR / self.days

    def outcome(
        self, consumers: Sequence[str], periods: Sequence[Period], begun: float
    ) -> TrialOutcome:
        project, record = self.project, self.record
        pumps, power_kw = self._pumps(), record.powers_kw.sum(axis=1)
        peak_charge = project.call("getoption", EN.EN_DEMANDCHARGE) * float(
            power_kw[self.hours > 0].max(initial=0)
        )
        stored = record.volumes.sum(axis=1)
        number = {name: node for node, name in enumerate(project.node_ids)}
        pressures_m = np.nan_to_num(
            record.lowest_heads * project.length_m - project.elevations_m, posinf=VACUUM_M
        )
        # Days that EPANET never reached count as unbalanced.
        missing_share = 1 - self.times_s[-1] / (self.trial.days * DAY_S)
        return TrialOutcome(
            cost_per_day=sum(pump.cost_per_day for pump in pumps.values()) + peak_charge,
            energy_kwh_per_day=float(self.hours @ power_kw),
            energy_kwh_by_period=tuple(
                float(self.hours @ (power_kw * self._is_in(period))) for period in periods
            ),
            consumed_m3_per_day=float(self.hours @ record.consumption) * project.flow_m3_h,
            stored_m3_per_day=float(stored[-1] - np.interp(self.settled_s, self.times_s, stored))
            * project.length_m**3
            / self.days,
            unbalanced_share=float(self.hours @ record.is_unbalanced / 24 + missing_share),
            tanks={
                project.node_ids[node]: self._tank(column, node)
                for column, node in enumerate(project.tanks)
            },
            pumps=pumps,
            lowest_pressures_m=tuple(
                np.maximum(pressures_m[[number[name] for name in consumers]], VACUUM_M)
                .round(3)
                .tolist()
            ),
            seconds=max(time.process_time() - begun, 1e-3),
        )

    def _pumps(self) -> dict[str, PumpOutcome]:
        project, record = self.project, self.record
        pattern_steps = (self.times_s + project.time_s(EN.EN_PATTERNSTART)) // project.time_s(
            EN.EN_PATTERNSTEP
        )
        runs = record.powers_kw > _LEAST_RUNNING_KW
        starts = np.diff(runs.astype(int), axis=0, prepend=runs[:1]) > 0
        days = self.times_s // DAY_S
        return {
            project.link_ids[link]: PumpOutcome(
                cost_per_day=float(
                    self.hours
                    @ (
                        record.powers_kw[:, column]
                        * np.take(project.prices(link), pattern_steps.astype(int), mode="wrap")
                    )
                ),
                volume_m3_per_day=float(self.hours @ record.flows[:, column]) * project.flow_m3_h,
                most_starts_a_day=int(
                    np.bincount(days[starts[:, column] & self.is_settled], minlength=1).max()
                ),
                ever_runs=bool(runs[:, column].any()),
            )
            for column, link in enumerate(project.pumps)
        }

    def _tank(self, column: int, node: int) -> TankOutcome:
        levels_m = (
            self.record.tank_heads[:, column] * self.project.length_m
            - self.project.elevations_m[node]
        )
        volumes = self.record.volumes[:, column]
        outflow_per_day = float(-np.diff(volumes[self.is_settled]).clip(max=0).sum()) / self.days
        project = self.project
        may_spill, top = (
            project.call("getnodevalue", node + 1, code)
            for code in (EN.EN_CANOVERFLOW, EN.EN_MAXLEVEL)
        )
        is_full = levels_m >= top * project.length_m - TOUCH_M
        spilling = self.record.tank_inflows[:, column] * is_full * may_spill
        week_s = self.settled_s + SECONDS_PER_HOUR * np.arange(HOURS_PER_WEEK + 1)
        return TankOutcome(
            lowest_m=float(levels_m[self.is_settled].min(initial=levels_m[-1])),
            lowest_while_settling_m=float(levels_m[~self.is_settled].min(initial=levels_m[0])),
            spilled_m3_per_day=float(self.hours @ spilling.clip(0)) * project.flow_m3_h,
            # Its mean content over what leaves it in an hour, as if it were well mixed.
            mean_stay_h=float(self.hours @ volumes) / outflow_per_day
            if outflow_per_day > 1e-4 * volumes.max()
            else None,
            week_m=tuple(np.interp(week_s, self.times_s, levels_m).round(2).tolist())
            if self.trial.is_judged
            else (),
        )

    def _is_in(self, period: Period) -> Mask:
        clock_s = (self.times_s + self.project.time_s(EN.EN_STARTTIME)) % DAY_S
        in_windows = [(start_s <= clock_s) & (clock_s < end_s) for start_s, end_s in period.windows]
        return np.asarray(np.any(in_windows, axis=0))
