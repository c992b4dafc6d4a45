"""Logged readings, put on one even time axis."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pumpcheck.core.arrays import Array

Quantity = Literal["level", "inflow", "flow", "power", "speed", "frequency", "on", "price"]
# A quantity and its pump's number; 0 is the whole station.
Key = tuple[Quantity, int]

STEP_S = 60.0
# A reading holds until the next, unless that is this much later than usual: then it is a gap.
GAP_FACTOR = 5
SHORTEST_GAP_S = 1800.0


@dataclass(frozen=True)
class Readings:
    """One column. `seconds` rise, and count true time, with no clock change in them."""

    seconds: Array
    values: Array
    # How long each reading holds, in a column that is written on change.
    held_s: Array | None = None

    @property
    def interval_s(self) -> float:
        return float(np.median(np.diff(self.seconds))) if len(self.seconds) > 1 else STEP_S

    @property
    def end_s(self) -> float:
        last_s = self.interval_s if self.held_s is None else self.held_s[-1]
        return float(self.seconds[-1] + last_s)

    def durations_s(self) -> Array:
        if self.held_s is not None:
            return self.held_s
        until_next_s = np.diff(self.seconds, append=self.end_s)
        longest_s = max(GAP_FACTOR * self.interval_s, SHORTEST_GAP_S)
        return np.where(until_next_s > longest_s, self.interval_s, until_next_s)

    def means(self, starts_s: Array, step_s: float = STEP_S) -> Array:
        """Return the mean over each step, or NaN in a gap. This conserves volume and energy."""
        held_s = self.durations_s()
        edges = np.column_stack([self.seconds, self.seconds + held_s]).ravel()

        def per_step(rates: Array) -> Array:
            total = np.concatenate([[0], np.cumsum(rates * held_s)]).repeat(2)[1:-1]
            until_end = np.interp(starts_s + step_s, edges, total)
            return np.asarray(until_end - np.interp(starts_s, edges, total))

        covered_s = per_step(np.ones_like(held_s))
        is_known = covered_s >= step_s / 2
        return np.where(is_known, per_step(self.values) / np.where(is_known, covered_s, 1), np.nan)

    def at(self, seconds: Array) -> Array:
        """Interpolate, as suits a level. NaN in a gap."""
        return np.where(
            np.isnan(self.means(seconds)), np.nan, np.interp(seconds, self.seconds, self.values)
        )

    def as_rate(self) -> "Readings":
        """Turn a counter into its rise per second. A reset is left out, and so is a dropout."""
        before, after = self.values[:-2], self.values[2:]
        is_dropout = (self.values[1:-1] < before) & (after >= before)
        kept = np.delete(np.arange(len(self.values)), np.flatnonzero(is_dropout) + 1)
        rates = np.diff(self.values[kept]) / np.diff(self.seconds[kept])
        return Readings(self.seconds[kept][:-1][rates >= 0], rates[rates >= 0])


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
    """Levels are in m, flows in l/s, powers in kW and prices per kWh."""

    columns: dict[Key, Readings]
    # What to add to true seconds to get the local clock, as seconds since 1970, from when on.
    clock_offsets: Readings
    notes: tuple[LogNote, ...] = ()
    # What the log calls each pump, such as 2.3 or P-12, by its number.
    pump_names: dict[int, str] = field(default_factory=dict)
    # Whether the pumps' numbers are a guess, so that their types may be told from the readings.
    is_pump_order_open: bool = False
    is_level_in_percent: bool = False

    def steps_s(self) -> Array:
        """Prices may reach far beyond the station's own readings."""
        signals = [readings for key, readings in self.columns.items() if key[0] != "price"]
        start_s = min(float(readings.seconds[0]) for readings in signals)
        return np.arange(start_s, max(readings.end_s for readings in signals) - STEP_S / 2, STEP_S)

    def clock_s(self, seconds: Array) -> Array:
        since = np.searchsorted(self.clock_offsets.seconds, seconds, side="right") - 1
        return seconds + self.clock_offsets.values[np.maximum(since, 0)]


MOST_PUMPS = 12
