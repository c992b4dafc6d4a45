"""Which of several equal pumps starts and stops, so that none runs or stands too long."""

import math
from collections import deque
from dataclasses import dataclass

from pumpcheck.core.units import SECONDS_PER_HOUR
from pumpcheck.tools.lift_station.core.plant import Counts
from pumpcheck.tools.lift_station.core.task import Task

# A limit is attended to this early, since one step allows only one switching.
NOTICE_S = 900.0


@dataclass(frozen=True)
class Due:
    """A pump of this type must soon stop, or start."""

    pump_type: int
    must_stop: bool
    steps_left: float


class Rotation:
    def __init__(self, task: Task) -> None:
        self._types = task.plant.type_of
        self._hour = round(SECONDS_PER_HOUR / task.step_s)
        self._longest = (task.max_idle_s / task.step_s, task.max_run_s / task.step_s)
        self._notice = NOTICE_S / task.step_s
        self._running = [number < task.start_running for number in range(len(self._types))]
        self._since = [0] * len(self._types)
        self._starts = [deque[int](maxlen=task.max_starts_per_hour) for _ in self._types]
        self.counts = task.start_counts
        self._note_change()

    def begin_with(self, counts: Counts) -> None:
        """Start from the first pumps of each type, where a rule cannot run the given ones."""
        ranks = [self._types[:number].count(kind) for number, kind in enumerate(self._types)]
        self._running = [rank < counts[kind] for rank, kind in zip(ranks, self._types, strict=True)]
        self.counts = counts
        self._note_change()

    def due(self, step: int) -> Due | None:
        if step < self._deadline - self._notice:
            return None
        return Due(self._types[self._urgent], self._running[self._urgent], self._deadline - step)

    def spare(self, pump_type: int, step: int) -> int | None:
        """Return the pump that has stood longest, of those with a start left in this hour."""
        ready = [
            number
            for number, starts in enumerate(self._starts)
            if self._types[number] == pump_type
            and not self._running[number]
            and (len(starts) != starts.maxlen or step - starts[0] >= self._hour)
        ]
        return min(ready, key=self._since.__getitem__, default=None)

    def can_reach(self, counts: Counts, step: int) -> bool:
        rising = (index for index, count in enumerate(counts) if count > self.counts[index])
        return all(self.spare(index, step) is not None for index in rising)

    def can_hand_over(self, due: Due, step: int) -> bool:
        return self.counts[due.pump_type] > 0 and self.spare(due.pump_type, step) is not None

    def serves(self, due: Due, counts: Counts, step: int) -> bool:
        """Return whether going to these counts would stop, or start, the pump that is due."""
        if counts == self.counts:
            return self.can_hand_over(due, step)
        change = counts[due.pump_type] - self.counts[due.pump_type]
        return change < 0 if due.must_stop else change > 0

    def switch(self, counts: Counts, step: int, due: Due | None) -> None:
        """Go to these counts. If they stay and a pump is due, hand over."""
        if counts != self.counts:
            pairs = list(enumerate(zip(self.counts, counts, strict=True)))
            to_start = [index for index, (old, new) in pairs if new > old]
            to_stop = [index for index, (old, new) in pairs if new < old]
        elif due and self.can_hand_over(due, step):
            to_start = to_stop = [due.pump_type]
        else:
            return
        changing = [self.spare(index, step) for index in to_start]
        for index in to_stop:
            running = (
                n for n, kind in enumerate(self._types) if kind == index and self._running[n]
            )
            changing.append(min(running, key=self._since.__getitem__))
        for number in changing:
            assert number is not None
            self._running[number], self._since[number] = not self._running[number], step
            if self._running[number]:
                self._starts[number].append(step)
        self.counts = counts
        self._note_change()

    def _note_change(self) -> None:
        self.bits = sum(running << number for number, running in enumerate(self._running))
        ends = [
            since + self._longest[on] for since, on in zip(self._since, self._running, strict=True)
        ]
        self._deadline = min(ends, default=math.inf)
        self._urgent = ends.index(self._deadline)
