"""Solids along the main: ∂u/∂t + v·∂u/∂x = a/A − s, and ∂w/∂t = A·s − a.

After Tränckner et al. (Rostock, 2016), for sewage and a deposit too thin to narrow the pipe.

The scheme is our own. The water is a train of parcels, each one cell long, that moves on by whole
cells. Parcels never mix, so nothing smears, no step can be unstable, and mass only passes between
parcel and bed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.series import STEP_S, Log, Readings
from pumpcheck.core.units import DAYS_PER_YEAR, LITRES_PER_M3, SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.rising_main.core.frequency import FrequencyDuty, Recommendation
from pumpcheck.tools.rising_main.core.inputs import FlowStep, RisingMainInput

CELL_M = 5.0
LEAST_CELLS = 50
SECONDS_PER_CELL_METRE = 2.0
SHORTEST_STEP_S = 1.0
# The series is run three times over, since only equal rounds can be compared.
LONGEST_SERIES_DAYS = 21
# Means over a quarter of an hour hide the shear of short runs. Loggers' clocks jitter a little.
TOO_COARSE_INTERVAL_S = 0.98 * 900


@dataclass(frozen=True)
class FlowSeries:
    """Flows that each hold for their duration."""

    durations_s: Array
    flows_m3_s: Array

    @property
    def seconds(self) -> float:
        return float(self.durations_s.sum())

    def integral(self, rates: Array, times_s: Array) -> Array:
        """Integrate one rate for each flow from 0 to each time. The series repeats."""
        ends_s, totals = (
            np.cumsum(np.append(0, self.durations_s * per_second)) for per_second in (1, rates)
        )
        rounds, rest_s = np.divmod(times_s, ends_s[-1])
        return np.asarray(rounds * totals[-1] + np.interp(rest_s, ends_s, totals))


@dataclass(frozen=True, kw_only=True)
class Solids:
    """One class of particles: s = c·max(u − u_min, 0), and a = b·max(τ − τ_crit, 0)."""

    inflow_kg_m3: float
    residual_kg_m3: float
    settling_rate_per_s: float
    erosion_rate_kg_m_s_pa: float
    critical_shear_pa: float
    start_deposit_kg_m: float = 0.0


@dataclass(frozen=True)
class Spell:
    """Of a stretch of time: each cell's least and mean deposit, and the mean at the outlet."""

    least_kg_m: Array
    mean_kg_m: Array
    outlet_kg_m3: Array


class Transport:
    """Arrays are [class, cell], from the inlet on. Classes do not touch each other."""

    def __init__(
        self, pipe: Pipe, flow: FlowSeries, classes: Sequence[Solids], cell_m: float = CELL_M
    ) -> None:
        def column(name: str) -> Array:
            return np.array([[getattr(solids, name)] for solids in classes], dtype=float)

        cells = max(round(pipe.length_m / cell_m), LEAST_CELLS)
        self.cell_m = pipe.length_m / cells
        self._flow, self._area_m2 = flow, pipe.area_m2
        self._cell_m3 = self._area_m2 * self.cell_m
        self._inflow, self._residual = column("inflow_kg_m3"), column("residual_kg_m3")
        self._settling = column("settling_rate_per_s")
        surplus_pa = pipe.wall_shear_pa(flow.flows_m3_s) - column("critical_shear_pa")
        self._erosion = column("erosion_rate_kg_m_s_pa") * np.maximum(surplus_pa, 0) / self._area_m2

        self.time_s, self._moved_cells = 0.0, 0
        self.suspended_kg_m3 = self._inflow.repeat(cells, axis=1)
        # Per m³ of pipe, so that mass passes between the two arrays as it is.
        self._bed = column("start_deposit_kg_m").repeat(cells, axis=1) / self._area_m2
        self.entered_kg, self.left_kg = np.zeros(len(classes)), np.zeros(len(classes))

    @property
    def deposit_kg_m(self) -> Array:
        return self._bed * self._area_m2

    @property
    def stored_kg(self) -> Array:
        return np.asarray((self._bed + self.suspended_kg_m3).sum(axis=1) * self._cell_m3)

    def advance(self, seconds: float) -> Spell:
        steps = math.ceil(seconds / max(SECONDS_PER_CELL_METRE * self.cell_m, SHORTEST_STEP_S))
        times_s = self.time_s + np.linspace(0, seconds, steps + 1)
        # Each step sees the parcels where they are in its middle.
        pumped_m3 = self._flow.integral(self._flow.flows_m3_s, times_s[1:] - seconds / steps / 2)
        moved = np.maximum.accumulate(
            np.rint(pumped_m3 / self._cell_m3).astype(int) - self._moved_cells
        )
        liftable = np.diff([self._flow.integral(rates, times_s) for rates in self._erosion])
        # The exact solution over a step, in which some of what is lifted settles again.
        decay = np.maximum(self._settling * seconds / steps, 1e-300)
        settling_share = -np.expm1(-decay)
        liftable = (np.maximum(liftable, 0) * (settling_share / decay)).T[:, :, None]

        # The pipe is a window that slides back over all the parcels of this while.
        bed, cells, entering = self._bed, self._bed.shape[1], int(moved[-1])
        train = np.hstack([self._inflow.repeat(entering, axis=1), self.suspended_kg_m3])
        passed, least, summed = np.empty_like(bed), bed.copy(), np.zeros_like(bed)
        residual, settling_share = (
            by_class.repeat(cells, axis=1) for by_class in (self._residual, settling_share)
        )
        for first, most in zip((entering - moved).tolist(), liftable, strict=True):
            water = train[:, first : first + cells]
            np.maximum(water, residual, out=passed)
            passed -= residual
            passed *= settling_share
            passed -= most
            np.maximum(passed, -bed, out=passed)  # no more is lifted than lies there
            bed += passed
            water -= passed
            np.minimum(least, bed, out=least)
            summed += bed

        self.suspended_kg_m3 = train[:, :cells].copy()
        self.entered_kg += self._inflow[:, 0] * entering * self._cell_m3
        self.left_kg += train[:, cells:].sum(axis=1) * self._cell_m3
        outlet = train[:, cells:].mean(axis=1) if entering else train[:, -1]
        self.time_s, self._moved_cells = float(times_s[-1]), self._moved_cells + entering
        return Spell(least * self._area_m2, summed / steps * self._area_m2, outlet)


def logged_flow(log: Log) -> FlowSeries:
    """Gaps are closed up."""
    parts = _flow_columns(log)
    # Means over a minute would hide how hard a short run sweeps.
    step_s = min(max(min(column.interval_s for column in parts), 10), STEP_S)
    starts_s = np.arange(
        max(column.seconds[0] for column in parts), min(column.end_s for column in parts), step_s
    )
    flows_l_s = np.sum([column.means(starts_s, step_s) for column in parts], axis=0)
    known = flows_l_s[~np.isnan(flows_l_s)]
    return FlowSeries(np.full(len(known), step_s), known / LITRES_PER_M3)


def hides_short_runs(log: Log) -> bool:
    return any(column.interval_s >= TOO_COARSE_INTERVAL_S for column in _flow_columns(log))


def _flow_columns(log: Log) -> list[Readings]:
    """The station's pumped flow, or else those of its pumps."""
    columns = {pump: flows for (quantity, pump), flows in log.columns.items() if quantity == "flow"}
    return [columns[0]] if 0 in columns else list(columns.values())


def typed_flow(steps: Sequence[FlowStep]) -> FlowSeries:
    return _series([(60 * step.minutes, step.flow_m3_h) for step in steps])


def recommended_flow(
    inputs: RisingMainInput, way: Recommendation, rated: FrequencyDuty | None
) -> FlowSeries:
    """Spread the volume evenly over the starts, from one flushing run to the next."""
    days = 7 / inputs.flushes_per_week if way.flush else 1
    volume_m3 = (inputs.annual_volume_m3 or 0) * days / DAYS_PER_YEAR
    starts = round(inputs.starts_per_day * days)

    def run(share: float, duty: FrequencyDuty | None) -> list[tuple[float, float]]:
        return (
            [(share * volume_m3 / duty.flow_m3_h * SECONDS_PER_HOUR, duty.flow_m3_h)]
            if duty
            else []
        )

    flush = run(way.flush_share, way.flush)
    cycle = run(way.run_up_share / starts, rated)
    cycle += run((1 - way.run_up_share - way.flush_share) / starts, way.duty)
    idle_s = days * SECONDS_PER_DAY - sum(seconds for seconds, _flow in flush + cycle * starts)
    return _series(flush + [(max(idle_s, 0) / starts, 0.0), *cycle] * starts)


def first_weeks(flow: FlowSeries) -> FlowSeries:
    ends_s = np.minimum(flow.durations_s.cumsum(), LONGEST_SERIES_DAYS * SECONDS_PER_DAY)
    durations_s = np.diff(ends_s, prepend=0)
    return FlowSeries(durations_s[durations_s > 0], flow.flows_m3_s[durations_s > 0])


def _series(steps: Sequence[tuple[float, float]]) -> FlowSeries:
    durations_s, flows_m3_h = np.array(steps).T
    return FlowSeries(durations_s, flows_m3_h / SECONDS_PER_HOUR)
