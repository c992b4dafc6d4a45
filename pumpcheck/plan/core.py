"""What each measure counts for, and which of them a budget should buy."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from pumpcheck.core.economics import annuity_factor

Kind = Literal["decided", "worthwhile", "needs_offer", "alternative", "overlapped", "does_not_pay"]
MOST_SECONDS = 10


@dataclass(frozen=True, kw_only=True)
class Entry:
    key: int
    # Only measures of one place can overlap.
    place: Hashable
    # Alternatives share it.
    choice: Hashable
    is_station_wide: bool = False
    is_decided: bool = False
    # The day of the readings that its saving rests on.
    based_on: date
    done_on: date | None = None
    saving_kwh_a: float
    saving_cost_a: float | None
    # The investment less any subsidy, if it is known.
    own_cost: float | None
    life_years: int

    def is_in_the_readings_of(self, other: "Entry") -> bool:
        """Then what the other saves comes on top."""
        return self.done_on is not None and self.done_on < other.based_on

    def excludes(self, other: "Entry") -> bool:
        is_sequel = self.is_in_the_readings_of(other) or other.is_in_the_readings_of(self)
        return self.choice == other.choice and not is_sequel


@dataclass(frozen=True, kw_only=True)
class Standing:
    kind: Kind
    # How much of its saving counts in the totals.
    share: float = 0.0
    # Of what it would add to the decided measures. None where it is ruled out or has no price.
    net_present_value: float | None = None
    # The key of the measure that excludes or overlaps it.
    rival: int | None = None


def standings(entries: Iterable[Entry], discount_rate: float) -> dict[int, Standing]:
    by_place = defaultdict(list)
    for entry in entries:
        by_place[entry.place].append(entry)
    found: dict[int, Standing] = {}
    for neighbours in by_place.values():
        found |= _Place(neighbours, discount_rate).settle()
    return found


class _Place:
    def __init__(self, entries: Sequence[Entry], discount_rate: float) -> None:
        self.entries, self.discount_rate = entries, discount_rate
        self.has_prices = all(entry.saving_cost_a is not None for entry in entries)
        self.counted: list[Entry] = []
        self.standings: dict[int, Standing] = {}

    def settle(self) -> dict[int, Standing]:
        """What is decided counts first, then the best buys, then what still needs a price."""
        decided = (entry for entry in self.entries if entry.is_decided)
        for entry in sorted(
            decided, key=lambda entry: (entry.done_on or date.max, -self._size(entry))
        ):
            self._count(entry, "decided")

        proposed = sorted(
            (entry for entry in self.entries if not entry.is_decided), key=self._size, reverse=True
        )
        values = {entry.key: self._value(entry) for entry in proposed if not self._excluder(entry)}
        for entry in _best_buys(proposed, lambda entry: values.get(entry.key) or 0):
            self._count(entry, "worthwhile", values[entry.key])
        for entry in proposed:
            if entry.key not in self.standings:
                self._settle_other(entry, values.get(entry.key))
        return self.standings

    def _settle_other(self, entry: Entry, value: float | None) -> None:
        overlapper = self._overlapper(entry)
        if excluder := self._excluder(entry):
            standing = Standing(kind="alternative", net_present_value=value, rival=excluder.key)
        elif overlapper and ((value or 0) > 0 or not self._share(entry)):
            standing = Standing(kind="overlapped", net_present_value=value, rival=overlapper.key)
        elif value is not None:
            standing = Standing(
                kind="does_not_pay",
                net_present_value=value,
                rival=overlapper.key if overlapper else None,
            )
        else:
            self._count(entry, "needs_offer")
            return
        self.standings[entry.key] = standing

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
        annuity = annuity_factor(years=entry.life_years, discount_rate=self.discount_rate)
        return annuity * self._share(entry) * entry.saving_cost_a - entry.own_cost

    def _share(self, entry: Entry) -> float:
        """How much of its saving it adds to what is counted already. A loss counts in full."""
        others, size = self._alongside(entry), self._size(entry)
        if size <= 0 or not others:
            return 1.0
        return round((self._together([*others, entry]) - self._together(others)) / size, 9)

    def _together(self, entries: Sequence[Entry]) -> float:
        best: dict[Hashable, float] = defaultdict(float)
        for entry in entries:
            if not entry.is_station_wide:
                best[entry.choice] = max(best[entry.choice], self._size(entry))
        return max(
            [sum(best.values()), *(self._size(entry) for entry in entries if entry.is_station_wide)]
        )

    def _alongside(self, entry: Entry) -> list[Entry]:
        return [other for other in self.counted if not other.is_in_the_readings_of(entry)]

    def _excluder(self, entry: Entry) -> Entry | None:
        return next((other for other in self.counted if other.excludes(entry)), None)

    def _overlapper(self, entry: Entry) -> Entry | None:
        overlapping = (
            other
            for other in self._alongside(entry)
            if entry.is_station_wide or other.is_station_wide
        )
        return max(overlapping, key=self._size, default=None)

    def _size(self, entry: Entry) -> float:
        return (entry.saving_cost_a or 0) if self.has_prices else entry.saving_kwh_a


def _best_buys(proposed: Sequence[Entry], value_of: Callable[[Entry], float]) -> list[Entry]:
    """The best for each pump, or the best for the whole station, whichever is worth more."""
    paying = sorted((entry for entry in proposed if value_of(entry) > 0), key=value_of)
    by_pump = list({entry.choice: entry for entry in paying if not entry.is_station_wide}.values())
    station_wide = [entry for entry in paying if entry.is_station_wide][-1:]
    return max(by_pump, station_wide, key=lambda entries: sum(map(value_of, entries)))


def best_set(
    entries: Sequence[Entry], standings: Mapping[int, Standing], budget: float
) -> list[int]:
    """Return their keys. The budget pays for own costs, and a cheaper alternative may win."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import lil_array

    values = {entry.key: standings[entry.key].net_present_value or 0 for entry in entries}
    paying = [
        entry for entry in entries if values[entry.key] > 0 and (entry.own_cost or 0) <= budget
    ]
    if not paying:
        return []
    exclusive = _exclusive_groups(paying)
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


def _exclusive_groups(entries: Sequence[Entry]) -> list[list[int]]:
    """At most one of each: the alternatives of one choice, and all that is station-wide there."""
    by_choice: dict[tuple[Hashable, Hashable], set[int]] = defaultdict(set)
    station_wide: dict[Hashable, set[int]] = defaultdict(set)
    for index, entry in enumerate(entries):
        by_choice[entry.place, entry.choice].add(index)
        if entry.is_station_wide:
            station_wide[entry.place].add(index)
    return [
        sorted(members | station_wide[place]) for (place, _choice), members in by_choice.items()
    ]
