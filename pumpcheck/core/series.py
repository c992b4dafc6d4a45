"""Logged readings, put on one even time axis."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Quantity = Literal["level", "inflow", "flow", "power", "speed", "frequency", "on", "price"]

STEP_S = 60.0
# A reading holds until the next, unless that is this much later than usual: then it is a gap.
GAP_FACTOR = 5
SHORTEST_GAP_S = 1800.0


@dataclass(frozen=True)
class Readings:
    """One column. `seconds` rise, and count true time, with no clock change in them."""

    seconds: Array
    values: Array

    @property
    def interval_s(self) -> float:
        return float(np.median(np.diff(self.seconds))) if len(self.seconds) > 1 else STEP_S

    @property
    def end_s(self) -> float:
        return float(self.seconds[-1]) + self.interval_s

    def means(self, starts_s: Array, step_s: float = STEP_S) -> Array:
        """Return the mean over each step, or NaN in a gap. This conserves volume and energy."""
        held_s = np.diff(self.seconds, append=self.end_s)
        longest_s = max(GAP_FACTOR * self.interval_s, SHORTEST_GAP_S)
        held_s = np.where(held_s > longest_s, self.interval_s, held_s)
        edges = np.column_stack([self.seconds, self.seconds + held_s]).ravel()

        def per_step(rates: Array) -> Any:
            total = np.concatenate([[0], np.cumsum(rates * held_s)]).repeat(2)[1:-1]
            return np.interp(starts_s + step_s, edges, total) - np.interp(starts_s, edges, total)

        covered_s = per_step(np.ones_like(held_s))
        is_known = covered_s >= step_s / 2
        return np.where(is_known, per_step(self.values) / np.where(is_known, covered_s, 1), np.nan)

    def at(self, seconds: Array) -> Array:
        """Interpolate, as suits a level. NaN in a gap."""
        return np.where(
            np.isnan(self.means(seconds)), np.nan, np.interp(seconds, self.seconds, self.values)
        )

    def as_rate(self) -> "Readings":
        """Turn a counter into its rise per second. A reset is left out."""
        rates = np.diff(self.values) / np.diff(self.seconds)
        return Readings(self.seconds[:-1][rates >= 0], rates[rates >= 0])


@dataclass(frozen=True)
class LogNote:
    """What the reader mended or left out: how many cells or rows, and of which column."""

    code: str
    count: int
    column: str = ""


def clock_text(clock_s: float) -> str:
    return str(np.datetime64(round(clock_s), "s"))


@dataclass(frozen=True)
class Log:
    """Columns by quantity and pump number; 0 is the whole station. Flows are in l/s, prices per kWh."""

    columns: dict[tuple[Quantity, int], Readings]
    # What to add to true seconds to get the local clock, as seconds since 1970, from when on.
    clock_offsets: Readings
    notes: tuple[LogNote, ...] = ()
    # What the log calls each pump, such as 2.3 or P-12, by its number.
    pump_names: dict[int, str] = field(default_factory=dict)

    def steps_s(self) -> Array:
        start = min(float(each.seconds[0]) for each in self.columns.values())
        return np.arange(
            start, max(each.end_s for each in self.columns.values()) - STEP_S / 2, STEP_S
        )

    def clock_s(self, seconds: Array) -> Array:
        since = np.searchsorted(self.clock_offsets.seconds, seconds, side="right") - 1
        return seconds + self.clock_offsets.values[np.maximum(since, 0)]
