"""How a zone with no tank is pumped today: as metered, or by stages that hold one head."""

from collections.abc import Iterator, Sequence

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.tools.network.core.dispatch import Dispatcher
from pumpcheck.tools.network.core.inputs import NetworkInput, ZonePump
from pumpcheck.tools.network.core.result import Lineup


def metered(given: NetworkInput, total_m3_h: float) -> Lineup | None:
    """Return the power that was metered at this demand. Several rows count by their hours."""
    readings = [
        (row.measured_power_kw, max(row.hours_per_year, 1e-9))
        for row in given.demand_hours
        if row.measured_power_kw and abs(row.total_demand_m3_h - total_m3_h) < 1e-6
    ]
    if not readings:
        return None
    powers_kw, hours = zip(*readings, strict=True)
    return Lineup(float(np.average(powers_kw, weights=hours)), {})


def modelled(
    pumps: Sequence[ZonePump],
    dispatcher: Dispatcher,
    demands: Array,
    hold: tuple[str, float],
    best_held: Lineup | None,
) -> Lineup | None:
    """Return the first stage that holds the head. With no stages, assume the best choice."""
    teams = list(dict.fromkeys(_stage_teams(pumps)))
    for team in teams:
        if found := dispatcher.best(demands, hold, only=team):
            return found[0]
    return None if teams else best_held


def _stage_teams(pumps: Sequence[ZonePump]) -> Iterator[tuple[int, ...]]:
    """Yield the stages as stated, and then with the pumps of earlier stages swapped out.

    The latter serve a demand that is too much for one stage, and too little for the next one's
    pumps together.
    """
    first_stages = {pump.stage for pump in pumps if pump.stage}
    stages = sorted(first_stages.union(*(pump.listed_stages for pump in pumps)))
    for stage in stages:
        yield tuple(index for index, pump in enumerate(pumps) if pump.runs_in(stage))
    for position, stage in enumerate(stages):
        for last_stopped in stages[:position]:
            yield tuple(
                index
                for index, pump in enumerate(pumps)
                if pump.runs_in(stage) and (pump.stage or stage) > last_stopped
            )
