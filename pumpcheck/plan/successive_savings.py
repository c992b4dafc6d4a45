"""What successive measures on one pump have achieved together."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from pumpcheck.plan.stored_verification import Verification


def successive_savings(steps: Sequence[tuple[date, Verification]]) -> list[float]:
    """Return each step's kWh a year. They add up to (e_first − e_last) · V_last, e in kWh/m³.

    `steps` hold the day of completion, the earliest first. A step ends at the state from which
    the next one starts, so what has worn off in between no longer counts.
    """
    between = [
        later.before.kwh_m3 if _starts_after(done_on, earlier, later) else earlier.after.kwh_m3
        for (done_on, earlier), (_done_on, later) in pairwise(steps)
    ]
    first, last = steps[0][1], steps[-1][1]
    states = [first.before.kwh_m3, *between, last.after.kwh_m3]
    return [
        (before + _from_changed_lift(step) - after) * (last.after.volume_m3_a or 0)
        for (_done_on, step), (before, after) in zip(steps, pairwise(states), strict=True)
    ]


def _starts_after(done_on: date, earlier: Verification, later: Verification) -> bool:
    is_same_state = later.before == earlier.before
    return not is_same_state and (later.before_on is None or later.before_on >= done_on)


def _from_changed_lift(step: Verification) -> float:
    return step.achieved.before_kwh_m3 - step.before.kwh_m3
