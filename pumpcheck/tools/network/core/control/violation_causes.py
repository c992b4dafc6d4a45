"""Which of several changed tanks caused a breach, and which brought a gain."""

from collections.abc import Collection, Iterable

from pumpcheck.tools.network.core.control.limits import LevelBreach
from pumpcheck.tools.network.core.control.problem import NetworkSurvey, TrialOutcome


def tanks_causing(
    survey: NetworkSurvey, breaches: Iterable[LevelBreach], changed: Collection[str]
) -> set[str]:
    return {tank for breach in breaches for tank in _suspects(survey, breach, changed)}


def _suspects(
    survey: NetworkSurvey, breach: LevelBreach, changed: Collection[str]
) -> Collection[str]:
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


def pumps_cheaper(
    survey: NetworkSurvey, tank: str, before: TrialOutcome, after: TrialOutcome
) -> bool:
    """By cost per m³, so that water which another station now pumps is no gain."""

    def cost_per_m3(outcome: TrialOutcome) -> float:
        pumps = [outcome.pumps[name] for name, pump in survey.pumps.items() if pump.tank == tank]
        return sum(pump.cost_per_day for pump in pumps) / (
            sum(pump.volume_m3_per_day for pump in pumps) or 1
        )

    return cost_per_m3(after) < cost_per_m3(before)
