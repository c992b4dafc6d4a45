"""A file whose rules run the switching levels, for any number of days."""

from collections.abc import Iterator

from pumpcheck.tools.network.core.control.problem import (
    DAY_S,
    LevelBand,
    Levels,
    NetworkSurvey,
    SwitchedPump,
)
from pumpcheck.tools.network.epanet.editing import without_controls
from pumpcheck.tools.network.epanet.inp import Line, Sections, clock, line
from pumpcheck.tools.network.epanet.switching import CLOSED, OPEN

# Rules act only at these steps, and a PLC acts at once.
RULE_STEP_S = 60
_RULE_PREFIX = "LEVELS"


def with_levels(
    sections: Sections, survey: NetworkSurvey, levels: Levels, length_m: float
) -> Sections:
    """The named pumps and their valves lose their controls. All else stays as it is."""
    if not levels:
        return sections
    links = {
        *levels,
        *(follower.link for pump in levels for follower in survey.pumps[pump].followers),
    }
    bare = without_controls(sections, links)
    rules = [
        clauses
        for pump, bands in levels.items()
        for clauses in _rules(survey, pump, bands, length_m)
    ]
    numbered = [
        text
        for number, clauses in enumerate(rules, 1)
        for text in (line("RULE", f"{_RULE_PREFIX}-{number}"), *clauses)
    ]
    at_start = [
        line(link, setting)
        for pump in levels
        for link, setting in _settings(
            pump, survey.pumps[pump], running=survey.pumps[pump].runs_at_start
        )
    ]
    return bare | {
        "RULES": [*bare["RULES"], *numbered],
        "STATUS": [*bare["STATUS"], *at_start],
        "TIMES": [*_without(bare["TIMES"], "RULE"), line("Rule Timestep", clock(RULE_STEP_S))],
    }


def lasting(sections: Sections, days: int, *, step_s: int) -> Sections:
    times = [
        line("Duration", clock(days * DAY_S)),
        line("Hydraulic Timestep", clock(step_s)),
        line("Report Timestep", clock(3600)),
    ]
    return sections | {"TIMES": [*_without(sections["TIMES"], "DURA", "HYDR", "REPO"), *times]}


def _without(lines: list[Line], *keywords: str) -> list[Line]:
    return [text for text in lines if not any(text.starts_with(keyword) for keyword in keywords)]


def _rules(
    survey: NetworkSurvey, name: str, bands: tuple[LevelBand, ...], length_m: float
) -> Iterator[list[Line]]:
    pump = survey.pumps[name]
    for period, band in zip(survey.periods, bands, strict=True):
        for start_s, end_s in period.windows:
            during = [line("AND SYSTEM CLOCKTIME >=", clock(start_s))] if start_s else []
            during += [line("AND SYSTEM CLOCKTIME <", clock(end_s))] if end_s < DAY_S else []
            for side, level_m, running in (
                ("BELOW", band.on_m, True),
                ("ABOVE", band.off_m, False),
            ):
                actions = [
                    line(
                        "AND" if index else "THEN",
                        "LINK",
                        link,
                        "STATUS" if setting in (OPEN, CLOSED) else "SETTING",
                        "IS",
                        setting,
                    )
                    for index, (link, setting) in enumerate(_settings(name, pump, running=running))
                ]
                yield [
                    line("IF TANK", pump.tank, "LEVEL", side, round(level_m / length_m, 4)),
                    *during,
                    *actions,
                ]


def _settings(name: str, pump: SwitchedPump, *, running: bool) -> list[tuple[str, str]]:
    """OPEN would reset a pump's speed to 1, so another speed is written as a number."""
    at_speed = OPEN if pump.speed == 1 else f"{pump.speed:.6g}"
    valves = [
        (follower.link, follower.while_running if running else follower.while_standing)
        for follower in pump.followers
    ]
    return [(name, at_speed if running else CLOSED), *valves]
