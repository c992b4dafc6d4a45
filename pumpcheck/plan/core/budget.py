"""The set of proposed measures with the highest net present value that a budget can pay for."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from pumpcheck.plan.core.standing import Entry, Standing

MOST_SECONDS = 10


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
