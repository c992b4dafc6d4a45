"""The changes to a file that a schedule needs: one day, the tariff, and the pumps' controls."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from pumpcheck.tools.network.epanet.inp import Line, Sections, clock, line, pattern_lines
from pumpcheck.tools.network.epanet.messages import EngineError, Terms
from pumpcheck.tools.network.epanet.project import EN, Project
from pumpcheck.tools.network.epanet.rules import rules_in
from pumpcheck.tools.network.epanet.timers import Timers

DAY_S = 86_400
# A fortnight in shorter steps takes minutes, and tells no more.
SHORTEST_STEP_S = 60
SHORTEST_PATTERN_STEP_S = 10


def priced_day(sections: Sections, project: Project, terms: Terms) -> Sections:
    """Return the file for 24 hours, with prices from which EPANET gets the same cost as we do."""
    pattern_s, start_s, clock_s, report_s = map(
        project.time_s, (EN.EN_PATTERNSTEP, EN.EN_PATTERNSTART, EN.EN_STARTTIME, EN.EN_REPORTSTEP)
    )
    if pattern_s < SHORTEST_PATTERN_STEP_S:
        raise EngineError("pattern_too_fine", {"least": str(SHORTEST_PATTERN_STEP_S)})
    edited = {**_with_todays_levels(Timers(sections, project).repeated(), project, terms)}
    energy = sections.get("ENERGY", [])
    tariff = terms.tariff
    if not tariff and not any(any(project.prices(pump)) for pump in project.pumps):
        tariff = ((0, 1.0),)
    if tariff:
        energy = [entry for entry in energy if not _is_price(entry)] + [
            line("Global Price", tariff[0][1])
        ]
    if len(tariff) > 1 or (tariff and tariff[0][1] < 0):
        # Price patterns count from the pattern start, and only their factors may be negative.
        changes = [(start - clock_s + start_s) % DAY_S for start, _price in tariff]
        step_s = math.gcd(pattern_s, DAY_S, *changes)
        if step_s < SHORTEST_STEP_S:
            raise EngineError("tariff_off_step")
        name, patterns = "tariff", _factors(sections)
        while name in patterns:
            name += "_"
        starts = [start for start, _price in tariff]
        prices = [
            tariff[bisect_right(starts, (time_s - start_s + clock_s) % DAY_S) - 1][1]
            for time_s in range(0, DAY_S, step_s)
        ]
        finer = {
            key: [factor for factor in factors for _ in range(pattern_s // step_s)]
            for key, factors in patterns.items()
        }
        edited["PATTERNS"] = [
            entry
            for key, factors in (finer | {name: prices}).items()
            for entry in pattern_lines(key, factors)
        ]
        energy[-1:] = [line("Global Price", 1), line("Global Pattern", name)]
        pattern_s = step_s
    energy = [entry for entry in energy if not entry.starts_with("DEMAN")]
    charge = terms.daily_demand_charge(project.call("getoption", EN.EN_DEMANDCHARGE))
    energy.append(line("Demand Charge", charge))

    # Only at report times does EPANET always end a step.
    aligned_s = math.gcd(terms.interval_s, pattern_s, start_s, report_s)
    report_s = aligned_s if aligned_s >= SHORTEST_STEP_S else terms.interval_s
    replaced = [("DURA",), ("REPO",), ("PATT", "TIME")]
    longer_steps = []
    if project.time_s(EN.EN_HYDSTEP) < SHORTEST_STEP_S:
        replaced += [("HYDR",), ("RULE",)]
        longer_steps = [
            line(step, "Timestep", clock(SHORTEST_STEP_S)) for step in ("Hydraulic", "Rule")
        ]
    edited["ENERGY"] = energy
    if project.call("getoption", EN.EN_UNBALANCED) < 0:
        # After one halt EPANET would end every later interval at once. It stays a fault.
        edited["OPTIONS"] = [*sections.get("OPTIONS", []), line("Unbalanced Continue")]
    edited["TIMES"] = [
        *(
            entry
            for entry in sections.get("TIMES", [])
            if not any(entry.starts_with(*words) for words in replaced)
        ),
        *longer_steps,
        line("Duration", clock(DAY_S)),
        line("Pattern Timestep", clock(pattern_s)),
        line("Report Timestep", clock(report_s)),
    ]
    return edited


def without_controls(sections: Sections, links: Collection[str]) -> Sections:
    """They lose status, controls and rules, and a pump the speed pattern that overrides ours."""

    def bare(pump: Line) -> Line:
        if pump.tokens[0] not in links:
            return pump
        pairs = zip(pump.tokens[3::2], pump.tokens[4::2], strict=False)
        kept = (
            token
            for pair in pairs
            if not pair[0].upper().startswith(("PATT", "SPEE"))
            for token in pair
        )
        return Line((*pump.tokens[:3], *kept), pump.comment, pump.number)

    return sections | {
        "PUMPS": list(map(bare, sections["PUMPS"])),
        "STATUS": [entry for entry in sections.get("STATUS", []) if entry.tokens[0] not in links],
        "CONTROLS": [
            entry for entry in sections.get("CONTROLS", []) if entry.tokens[1] not in links
        ],
        "RULES": _rules_without(sections.get("RULES", []), links),
    }


def with_schedule(
    sections: Sections, schedule: Mapping[str, Sequence[float | str]], interval_s: int
) -> Sections:
    """Speeds are written as numbers, since OPEN would reset them to 1. A valve may have words."""
    controls = [
        line("LINK", pump, speed or "CLOSED", "AT TIME", clock(index * interval_s))
        for pump, speeds in schedule.items()
        for index, speed in enumerate(speeds)
        if index and speed != speeds[index - 1]
    ]
    status = [line(pump, speeds[0] or "CLOSED") for pump, speeds in schedule.items()]
    return sections | {
        "STATUS": [*sections["STATUS"], *status],
        "CONTROLS": [*sections["CONTROLS"], *controls],
    }


def _is_price(energy: Line) -> bool:
    return len(energy.tokens) > 2 and energy.tokens[-2].upper().startswith(("PRICE", "PATT"))


def _factors(sections: Sections) -> dict[str, list[object]]:
    factors: dict[str, list[object]] = defaultdict(list)
    for entry in sections.get("PATTERNS", []):
        factors[entry.tokens[0]] += entry.tokens[1:]
    return factors


def _rules_without(lines: list[Line], links: Collection[str]) -> list[Line]:
    rules = rules_in(lines)
    for rule in rules:
        rule.then, rule.otherwise = (
            [action for action in part if action.tokens[2] not in links]
            for part in (rule.then, rule.otherwise)
        )
        if rule.otherwise and not rule.then:
            raise EngineError("rule_mixed", {"line": rule.name.number})
    return [text for rule in rules if rule.then for text in rule.lines()]


def _with_todays_levels(sections: Sections, project: Project, terms: Terms) -> Sections:
    """The user's word on how pumps switch today replaces the file's."""
    if not terms.today_levels:
        return sections
    bare = without_controls(sections, {row.pump for row in terms.today_levels})
    controls = [
        line("LINK", row.pump, setting, "IF NODE", row.tank, side, level_m / project.length_m)
        for row in terms.today_levels
        for setting, side, level_m in (
            ("OPEN", "BELOW", row.on_level_m),
            ("CLOSED", "ABOVE", row.off_level_m),
        )
    ]
    return bare | {"CONTROLS": [*bare["CONTROLS"], *controls]}
