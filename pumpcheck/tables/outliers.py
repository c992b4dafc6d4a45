"""Which values of a column stand far from their neighbours, as a slip of the finger would."""

import math
from collections.abc import Sequence

# A point of a curve may leave the line through its neighbours by this share of its value,
SCATTER = 0.02
SCATTER_AT_ENDS = 0.04
# more below its start, since efficiencies fall off steeply towards the smallest sizes,
SCATTER_BELOW_THE_START = 0.085
# and by half of their difference, but at most this share, since a steep curve may bend.
BEND = 0.06
# Values that form no curve may differ from the next by less than this factor.
LEAP = 4
# Keys thin out towards the ends of a table. A slipped decimal point still leaps further.
KEY_LEAP = 7
MOST_FOUND = 10
# Among fewer, nothing tells which one is odd.
LEAST_ROWS = 4

# The logarithm of a row's key, over which tables are interpolated, and the row's value.
Point = tuple[float, float]


def off_the_curve(keys: Sequence[float], values: Sequence[float]) -> list[int]:
    """Return the places of the values without which the curve is smooth. Keys must rise."""
    if len(keys) < LEAST_ROWS or keys[0] <= 0:
        return []
    points = {place: (math.log(key), values[place]) for place, key in enumerate(keys)}
    found: list[int] = []
    while len(points) >= LEAST_ROWS and len(found) < MOST_FOUND and (culprits := _culprits(points)):
        found += culprits
        points = {place: point for place, point in points.items() if place not in culprits}
    return sorted(found)


def far_from_the_rest(values: Sequence[float], least_leap: float) -> list[int]:
    """Return the places of the least and the greatest value, if they leap from the next one."""
    places = sorted(
        (place for place, value in enumerate(values) if value > 0), key=values.__getitem__
    )
    if len(places) < LEAST_ROWS:
        return []
    ranked = [values[place] for place in places]
    found = []
    for end, second, third in ((0, 1, 2), (-1, -2, -3)):
        leap = abs(math.log(ranked[end] / ranked[second]))
        # A series may well run 1, 10, 100.
        usual = abs(math.log(ranked[second] / ranked[third]))
        if leap >= math.log(least_leap) and leap > 1.5 * usual:
            found.append(places[end])
    return found


def _culprits(points: dict[int, Point]) -> list[int]:
    """A wrong value puts its neighbours off their lines too: blame those whose going helps most."""
    places, curve = list(points), list(points.values())
    excesses = [excess for _miss, excess in _misses(curve)]
    if not any(excesses):
        return []
    worst = excesses.index(max(excesses))

    def left_over(run: range) -> tuple[float, int, float]:
        rest = _misses(curve[: run.start] + curve[run.stop :])
        return sum(excess for _miss, excess in rest), len(run), sum(miss for miss, _excess in rest)

    runs = [
        range(start, start + length)
        for length in ((1, 2) if len(curve) > 5 else (1,))
        for start in range(max(worst - 2, 0), min(worst + 2, len(curve) - length) + 1)
    ]
    return [places[index] for index in min(runs, key=left_over)]


def _misses(curve: list[Point]) -> list[tuple[float, float]]:
    """For each point, how far it is from where its neighbours put it, and how much too far."""
    misses = []
    for index, (key, value) in enumerate(curve):
        ends = {0: (1, 2), len(curve) - 1: (index - 1, index - 2)}
        (near_key, near), (far_key, far) = (
            curve[other] for other in ends.get(index, (index - 1, index + 1))
        )
        on_line = near + (far - near) * (key - near_key) / (far_key - near_key or 1)
        # At its ends, a curve may as well level off.
        low, high = sorted((on_line, near if index in ends else on_line))
        miss = max(low - value, value - high, 0)
        scatter = SCATTER_AT_ENDS if index in ends else SCATTER
        if index == 0 and value < low:
            scatter = SCATTER_BELOW_THE_START
        allowed = scatter * abs(on_line) + min(abs(far - near) / 2, BEND * abs(on_line))
        misses.append((abs(value - on_line), max(miss - allowed, 0)))
    return misses
