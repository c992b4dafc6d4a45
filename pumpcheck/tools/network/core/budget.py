"""How long a search goes on: for a time, or for a number of rounds.

With rounds, the search's clock counts work in place of seconds. It then finds the same on any
machine and under any load, which is what a test needs.
"""

import time
from collections.abc import Callable
from itertools import count

Clock = Callable[[], float]

# The wall clock still ends a search by rounds that hangs.
LONGEST_ROUNDS_S = 600.0


def clock_for(rounds: int, tick_s: float) -> Clock:
    """Return the real clock, or with a number of rounds one that moves on at each reading."""
    if not rounds:
        return time.monotonic
    readings = count()
    return lambda: next(readings) * tick_s
