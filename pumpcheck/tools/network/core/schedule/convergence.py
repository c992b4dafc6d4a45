"""Whether a search had enough time."""

from pumpcheck.tools.network.core.schedule.problem import Candidate

# Simulated days for each pump.
LEAST_EFFORT = 100
# A search that still gains this share of the cost in this last share of its time would go on.
NOTABLE_GAIN, LATE_SHARE = 0.01, 0.3


class Convergence:
    def __init__(self) -> None:
        self._effort, self._has_tried_all = 0.0, False
        self._early_best: Candidate | None = None
        self._best: Candidate | None = None

    def note_effort(self, effort: float, *, has_tried_all: bool) -> None:
        self._effort += effort
        self._has_tried_all |= has_tried_all

    def note_best(self, best: Candidate, share_of_time: float) -> None:
        self._best = best
        if share_of_time < 1 - LATE_SHARE:
            self._early_best = best

    @property
    def is_settled(self) -> bool:
        early, best = self._early_best, self._best
        if self._has_tried_all:
            return True
        if not (early and best) or self._effort < LEAST_EFFORT:
            return False
        if early.fault:
            return best.fault >= (1 - NOTABLE_GAIN) * early.fault
        return early.cost - best.cost <= NOTABLE_GAIN * abs(best.cost)
