"""What each measure counts for, and which of them a budget should buy."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import combinations, filterfalse
from typing import Literal

from pumpcheck.core.economics import annuity_factor, present_gain

Kind = Literal["decided", "worthwhile", "needs_offer", "alternative", "overlapped", "does_not_pay"]
MOST_SECONDS = 10


@dataclass(frozen=True, kw_only=True)
class Entry:
    key: int
    # The pumps, and the station or network, whose energy it saves. Measures overlap by these.
    touches: frozenset[Hashable]
    # What those use today, if that is known.
    use_kwh_a: float | None = None
    # Alternatives share it.
    choice: Hashable
    # Steps that were each valued on top of those before share it. They add up.
    sequence: Hashable | None = None
    # The days of the two states that its verification compares.
    measured_between: tuple[date, date] | None = None
    is_decided: bool = False
    # Its saving is measured, and so no longer part of today's use.
    is_achieved: bool = False
    # The day of the readings that its saving rests on.
    based_on: date
    done_on: date | None = None
    saving_kwh_a: float
    saving_cost_a: float | None
    # The investment less any subsidy, if it is known.
    own_cost: float | None
    life_years: int
    # For a new pump: the years that the old one has left, and the upkeep that it saves.
    remaining_life_years: int | None = None
    upkeep_saved_a: float = 0.0

    def is_in_the_readings_of(self, other: "Entry") -> bool:
        """Then what the other saves comes on top."""
        return self.done_on is not None and self.done_on < other.based_on

    def adds_to(self, other: "Entry") -> bool:
        """Unless the one's measured saving holds the other's too."""
        is_sibling = self.sequence is not None and self.sequence == other.sequence
        return is_sibling and not (self._has_measured(other) or other._has_measured(self))

    def _has_measured(self, other: "Entry") -> bool:
        if not (self.measured_between and other.done_on):
            return False
        since, until = self.measured_between
        return other.done_on == self.done_on or since < other.done_on < until

    def overlaps(self, other: "Entry") -> bool:
        # Successive verified savings of one pump are measured from one state to the next.
        are_successive = self.is_achieved and other.is_achieved and self.choice == other.choice
        return not (
            self.touches.isdisjoint(other.touches)
            or self.adds_to(other)
            or (are_successive and len(self.touches) == 1)
            or self.is_in_the_readings_of(other)
            or other.is_in_the_readings_of(self)
        )

    def excludes(self, other: "Entry") -> bool:
        """What is free or carried out is a first step, which a larger measure may follow."""
        is_first_step = self.own_cost == 0 or self.done_on is not None
        may_follow = is_first_step and other.saving_kwh_a > self.saving_kwh_a
        return self.choice == other.choice and self.overlaps(other) and not may_follow


@dataclass(frozen=True, kw_only=True)
class Standing:
    kind: Kind
    # How much of its saving counts in the totals.
    share: float = 0.0
    # Of what it would add to the decided measures. None where it is ruled out or has no price.
    net_present_value: float | None = None
    # The key of the measure that excludes or overlaps it.
    rival: int | None = None


def standings(entries: Sequence[Entry], discount_rate: float) -> dict[int, Standing]:
    found: dict[int, Standing] = {}
    for neighbours in _neighbourhoods(entries):
        found |= _Neighbourhood(neighbours, discount_rate).settle()
    return found


def _neighbourhoods(entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    """The sets of measures that bear on each other, directly or through a third."""
    touching = _by_plant(entries)
    for plant in list(touching):
        members: set[int] = set()
        to_visit = [plant]
        while to_visit:
            for index in touching.pop(to_visit.pop(), set()) - members:
                members.add(index)
                to_visit += entries[index].touches
        if members:
            yield [entries[index] for index in sorted(members)]


def _by_plant(entries: Sequence[Entry]) -> dict[Hashable, set[int]]:
    """The positions of the measures that touch each pump, station or network."""
    touching = defaultdict(set)
    for index, entry in enumerate(entries):
        for plant in entry.touches:
            touching[plant].add(index)
    return touching


class _Neighbourhood:
    def __init__(self, entries: Sequence[Entry], discount_rate: float) -> None:
        self.entries, self.discount_rate = entries, discount_rate
        self.has_prices = all(entry.saving_cost_a is not None for entry in entries)
        self.counted: list[Entry] = []
        self.standings: dict[int, Standing] = {}

    def settle(self) -> dict[int, Standing]:
        """What is measured counts first, then decisions, the best buys, and what needs a price."""
        by_size = sorted(self.entries, key=self._size, reverse=True)
        decided = (entry for entry in by_size if entry.is_decided)
        for entry in sorted(
            decided, key=lambda entry: (not entry.is_achieved, entry.done_on or date.max)
        ):
            self._count(entry, "decided")

        proposed = [entry for entry in by_size if not entry.is_decided]
        for entry in sorted(filter(_is_priced_renewal, proposed), key=self._yearly_cost):
            if not self._excluder(entry):
                self._count(entry, "worthwhile", 0)
        proposed = [entry for entry in proposed if entry.key not in self.standings]
        values = {entry.key: self._value(entry) for entry in proposed if not self._excluder(entry)}
        for entry in _best_apart(proposed, lambda entry: values.get(entry.key) or 0):
            self._count(entry, "worthwhile", values[entry.key])
        for entry in proposed:
            if entry.key not in self.standings:
                self._settle_other(entry, values.get(entry.key))
        return self.standings

    def _settle_other(self, entry: Entry, value: float | None) -> None:
        rival = self._excluder(entry) or self._overlapper(entry)
        kind: Kind
        if rival and (rival.excludes(entry) or (value or 0) > 0 or not self._share(entry)):
            kind = "alternative" if rival.choice == entry.choice else "overlapped"
        elif value is not None:
            kind = "does_not_pay"
        else:
            self._count(entry, "needs_offer")
            return
        self.standings[entry.key] = Standing(
            kind=kind, net_present_value=value, rival=rival.key if rival else None
        )

    def _count(self, entry: Entry, kind: Kind, value: float | None = None) -> None:
        share, overlapper = self._share(entry), self._overlapper(entry)
        rival = overlapper.key if overlapper and share < 1 else None
        self.standings[entry.key] = Standing(
            kind=kind, share=share, net_present_value=value, rival=rival
        )
        self.counted.append(entry)

    def _value(self, entry: Entry) -> float | None:
        if entry.own_cost is None or entry.saving_cost_a is None:
            return None
        return present_gain(
            saving_cost_a=self._share(entry) * entry.saving_cost_a + entry.upkeep_saved_a,
            own_cost=entry.own_cost,
            years=entry.life_years,
            discount_rate=self.discount_rate,
            remaining_years=entry.remaining_life_years,
        )

    def _yearly_cost(self, entry: Entry) -> float:
        annuity = annuity_factor(years=entry.life_years, discount_rate=self.discount_rate)
        return (entry.own_cost or 0) / annuity - (entry.saving_cost_a or 0)

    def _share(self, entry: Entry) -> float:
        """How much of its saving it adds to what is counted already. A loss counts in full."""
        share, size = 1.0, self._size(entry)
        if size > 0 and self._overlapper(entry):
            share = (self._together([*self.counted, entry]) - self._together(self.counted)) / size
        if entry.saving_kwh_a > 0 and not entry.is_achieved:
            share = min(share, self._left_to_save_kwh(entry) / entry.saving_kwh_a)
        return round(min(max(share, 0), 1), 9)

    def _together(self, entries: Sequence[Entry]) -> float:
        return sum(map(self._size, _best_apart(entries, self._size)))

    def _left_to_save_kwh(self, entry: Entry) -> float:
        """Of today's use of its own plant, and of each larger one that holds it."""
        planned = [other for other in self.counted if not other.is_achieved]
        return min(
            (
                whole.use_kwh_a
                - sum(
                    self.standings[other.key].share * other.saving_kwh_a
                    for other in planned
                    if other.touches <= whole.touches
                )
                for whole in (entry, *planned)
                if whole.use_kwh_a is not None and entry.touches <= whole.touches
            ),
            default=math.inf,
        )

    def _excluder(self, entry: Entry) -> Entry | None:
        return next((other for other in self.counted if other.excludes(entry)), None)

    def _overlapper(self, entry: Entry) -> Entry | None:
        return max(filter(entry.overlaps, self.counted), key=self._size, default=None)

    def _size(self, entry: Entry) -> float:
        return (entry.saving_cost_a or 0) if self.has_prices else entry.saving_kwh_a


def _is_priced_renewal(entry: Entry) -> bool:
    """A pump that is due must be bought, whether or not its saving pays for it."""
    return entry.remaining_life_years == 0 and entry.own_cost is not None


def _best_apart(entries: Iterable[Entry], worth: Callable[[Entry], float]) -> list[Entry]:
    """Those that are worth most without overlapping.

    Each pump gets its best. A wider measure takes the place of all that it overlaps, if it is
    worth more than they are together.
    """
    chosen: list[Entry] = []
    for entry in sorted(entries, key=lambda entry: len(entry.touches)):
        if worth(entry) > sum(map(worth, filter(entry.overlaps, chosen))):
            chosen = [*filterfalse(entry.overlaps, chosen), entry]
    return chosen


def _rivals(entries: Sequence[Entry], members: set[int]) -> list[list[int]]:
    """Of the measures on one plant, sets of which at most one can be taken."""
    steps = sorted(at for at in members if entries[at].sequence is not None)
    others = sorted(members.difference(steps))
    of_two_sequences = (
        [one, other]
        for one, other in combinations(steps, 2)
        if not entries[one].adds_to(entries[other])
    )
    return [*([step, *others] for step in steps), *of_two_sequences] or [others]


def best_set(
    entries: Sequence[Entry], standings: Mapping[int, Standing], budget: float
) -> list[int]:
    """Return their keys. The budget pays for own costs, and a cheaper alternative may win."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import lil_array

    values = {entry.key: standings[entry.key].net_present_value or 0 for entry in entries}
    # A renewal that is due goes before all that only pays.
    ahead = 1 + sum(max(value, 0) for value in values.values())
    for entry in filter(_is_priced_renewal, entries):
        values[entry.key] = ahead if standings[entry.key].kind == "worthwhile" else 0
    paying = [
        entry for entry in entries if values[entry.key] > 0 and (entry.own_cost or 0) <= budget
    ]
    if not paying:
        return []
    exclusive = [
        each for members in _by_plant(paying).values() for each in _rivals(paying, members)
    ]
    rows = lil_array((1 + len(exclusive), len(paying)))
    rows[0, :] = [entry.own_cost for entry in paying]
    for row, members in enumerate(exclusive, start=1):
        rows[row, members] = 1
    found = milp(
        [-values[entry.key] for entry in paying],
        constraints=LinearConstraint(rows.tocsr(), ub=[budget, *[1] * len(exclusive)]),
        integrality=[1] * len(paying),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": MOST_SECONDS},
    )
    return [entry.key for entry, taken in zip(paying, found.x, strict=True) if round(taken)]
