"""Equal pumps as one choice, and whether their starts can be shared out within the limit."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple


class Tally(NamedTuple):
    """One pump's switching so far."""

    ran_first: bool
    runs: bool
    # How often it has left its first state. Round the clock, that is the number of its starts.
    starts: int

    def switched(self) -> "Tally":
        starts = self.starts + 1 if self.runs == self.ran_first else self.starts
        return Tally(self.ran_first, not self.runs, starts)


Tallies = tuple[Tally, ...]

UNUSED, REFUSED = 0, -1


class Group:
    """An option is (how many run, their speed), and option 0 is none.

    A history of options has a number, which stands for every way of sharing it out.
    """

    def __init__(
        self, pumps: Sequence[int], speeds: Sequence[float], max_starts: int | None
    ) -> None:
        self.pumps, self.max_starts = tuple(pumps), max_starts
        self.options = [
            (0, 0.0),
            *((n, speed) for n in range(1, len(pumps) + 1) for speed in speeds),
        ]
        self._ways: list[frozenset[Tallies]] = [frozenset([()])]
        self._numbers = {self._ways[0]: UNUSED}
        self._next: dict[tuple[int, int], int] = {}
        self.starts_used = [0]

    def after(self, history: int, option: int) -> int:
        """Return the number of the longer history, or REFUSED if it takes too many starts."""
        if self.max_starts is None:
            return UNUSED
        key = (history, self.options[option][0])
        if key not in self._next:
            ways = frozenset(
                tuple(sorted(later))
                for way in self._ways[history]
                for later in self._steps(way, key[1])
            )
            self._next[key] = self._number(_most_even(ways)) if ways else REFUSED
        return self._next[key]

    def allows(self, options: Sequence[int]) -> bool:
        history = UNUSED
        return all((history := self.after(history, option)) != REFUSED for option in options)

    def shared_out(self, options: Sequence[int]) -> dict[int, list[float]]:
        """Return each pump's speeds, with the starts as few and as even as can be."""
        paths: dict[Tallies, list[Tallies]] = {(): []}
        for option in options:
            longer = {
                tuple(sorted(later)): [*path, later]
                for path in paths.values()
                for later in self._steps(path[-1] if path else (), self.options[option][0])
            }
            paths = {key: longer[key] for key in _most_even(frozenset(longer))}
        best = min(
            paths.values(),
            key=lambda path: sorted((tally.starts for tally in path[-1]), reverse=True),
        )
        return {
            pump: [
                self.options[option][1] if way[place].runs else 0.0
                for way, option in zip(best, options, strict=True)
            ]
            for place, pump in enumerate(self.pumps)
        }

    def _steps(self, way: Tallies, count: int) -> Iterator[Tallies]:
        """Switch no more pumps than the new count demands."""
        if not way:
            yield tuple(Tally(place < count, place < count, 0) for place in range(len(self.pumps)))
            return
        more = count - sum(tally.runs for tally in way)
        for switched in combinations(
            (place for place, tally in enumerate(way) if tally.runs == (more < 0)), abs(more)
        ):
            later = tuple(
                tally.switched() if place in switched else tally for place, tally in enumerate(way)
            )
            if self.max_starts is None or max(tally.starts for tally in later) <= self.max_starts:
                yield later

    def _number(self, ways: frozenset[Tallies]) -> int:
        if ways not in self._numbers:
            self._numbers[ways] = len(self._ways)
            self._ways.append(ways)
            self.starts_used.append(min(sum(tally.starts for tally in way) for way in ways))
        return self._numbers[ways]


def _most_even(ways: frozenset[Tallies], most: int = 24) -> frozenset[Tallies]:
    """Keep the most even ways. Their number would explode with many pumps and starts."""
    return frozenset(
        sorted(ways, key=lambda way: (sum(tally.starts**2 for tally in way), way))[:most]
    )
