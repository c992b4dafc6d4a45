"""The flow at which pumps that share one pipe are in balance with its loss."""

from collections.abc import Callable

import numpy as np

from pumpcheck.core.arrays import Array

_MOST_TRIES = 40
_FLOW_TOLERANCE_L_S = 1e-7


def balanced_total_l_s(delivered: Callable[[float], float]) -> float:
    """Return the flow in the common pipe against which the pumps deliver just that flow.

    By the Illinois method: a secant that keeps the root between its two points.
    """
    kept, kept_surplus = 0.0, delivered(0.0)
    latest = kept_surplus
    surplus = delivered(latest) - latest
    for _ in range(_MOST_TRIES):
        if abs(surplus) < _FLOW_TOLERANCE_L_S:
            break
        guess = latest - surplus * (latest - kept) / (surplus - kept_surplus)
        guess_surplus = delivered(guess) - guess
        if guess_surplus * surplus < 0:
            kept, kept_surplus = latest, surplus
        else:
            kept_surplus /= 2
        latest, surplus = guess, guess_surplus
    return latest


def balanced_totals_l_s(delivered: Callable[[float | Array], Array]) -> Array:
    """`balanced_total_l_s` for arrays."""
    kept: float | Array = 0.0
    latest = kept_surplus = delivered(0.0)
    surplus = delivered(latest) - latest
    for _ in range(_MOST_TRIES):
        is_open = np.abs(surplus) >= _FLOW_TOLERANCE_L_S
        if not is_open.any():
            break
        step = surplus * (latest - kept) / np.where(is_open, surplus - kept_surplus, np.inf)
        guess = latest - step
        guess_surplus = delivered(guess) - guess
        has_crossed = guess_surplus * surplus < 0
        kept = np.where(has_crossed, latest, kept)
        kept_surplus = np.where(has_crossed, surplus, kept_surplus / 2)
        latest, surplus = guess, guess_surplus
    return latest
