"""Which of several changed tanks caused a breach, and which brought a gain."""

from collections.abc import Collection, Iterable

from pumpcheck.core.network.control.limits import Breach
from pumpcheck.core.network.control.problem import Outcome, Survey


def blamed_tanks(survey: Survey, breaches: Iterable[Breach], changed: Collection[str]) -> set[str]:
    return {tank for breach in breaches for tank in _suspects(survey, breach, changed)}


def _suspects(survey: Survey, breach: Breach, changed: Collection[str]) -> Collection[str]:
    """The tank itself, else those whose pumps touch its zone, and so on outward."""
    own = survey.pumps[breach.where].tank if breach.limit == "starts" else breach.where
    if own in changed and breach.limit != "pressure":
        return [own]
    zones = set() if breach.zone is None else {breach.zone}
    while zones:
        touching = [pump for pump in survey.pumps.values() if zones & set(pump.zones)]
        if suspects := {pump.tank for pump in touching if pump.tank in changed}:
            return suspects
        wider = zones.union(*(pump.zones for pump in touching))
        zones = wider if wider != zones else set()
    return changed


def pumps_cheaper(survey: Survey, tank: str, before: Outcome, after: Outcome) -> bool:
    """By cost per m³, so that water which another station now pumps is no gain."""

    def cost_per_m3(outcome: Outcome) -> float:
        pumps = [outcome.pumps[name] for name, pump in survey.pumps.items() if pump.tank == tank]
        return sum(pump.cost_per_day for pump in pumps) / (
            sum(pump.volume_m3_per_day for pump in pumps) or 1
        )

    return cost_per_m3(after) < cost_per_m3(before)
