"""Controls and rules on the elapsed time, repeated with the file's duration, as a works does."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pumpcheck.tools.network.core.control.problem import DAY_S, JUDGED_DAYS
from pumpcheck.tools.network.epanet.inp import Line, Sections, clock, line
from pumpcheck.tools.network.epanet.project import EN, Project
from pumpcheck.tools.network.epanet.rules import Rule, rules_in
from pumpcheck.tools.network.epanet.switching import CLOSED, OPEN, switches_in

_OPPOSITES = {"<": ">=", ">": "<=", "=": "<>", "BELOW": ">=", "ABOVE": "<=", "IS": "NOT"}
_OPPOSITES |= {">=": "<", "<=": ">", "<>": "=", "NOT": "IS"}


class Timers:
    """`sections` are those that `project` was opened from."""

    def __init__(self, sections: Sections, project: Project) -> None:
        self._sections, self._project = sections, project
        self._rules = rules_in(sections.get("RULES", []))
        # The time of each such control or premise, as EPANET has read it.
        self._times_s: dict[Line, int] = {}
        for number, control in enumerate(sections.get("CONTROLS", []), start=1):
            kind, *_rest, time_s = project.call("getcontrol", number)
            if kind == EN.EN_TIMER and not control.tokens[-1].upper().startswith("DISABLED"):
                self._times_s[control] = round(time_s)
        for number, rule in enumerate(self._rules, start=1):
            for place, premise in enumerate(rule.premises, start=1):
                if [token.upper() for token in premise.tokens[1:3]] == ["SYSTEM", "TIME"]:
                    self._times_s[premise] = round(project.call("getpremise", number, place)[-1])
        # A timer at the very end of a day belongs to that day.
        longest_s = max([project.time_s(EN.EN_DURATION), *self._times_s.values(), 1])
        self._period_s = DAY_S * math.ceil(longest_s / DAY_S)
        self._starts_s = range(0, JUDGED_DAYS * DAY_S, self._period_s)

    @property
    def ending_pumps(self) -> tuple[str, ...]:
        """Those whose timers stop long before a file does that is too long to be repeated."""
        if len(self._starts_s) > 1:
            return ()
        last_s: dict[str, int] = {}
        timed = [(control.tokens[1], control) for control in self._sections.get("CONTROLS", [])]
        for rule in self._rules:
            timed += [(act.tokens[2], premise) for act in rule.then for premise in rule.premises]
        for link, text in timed:
            if text in self._times_s:
                last_s[link] = max(last_s.get(link, 0), self._times_s[text])
        pumps = (self._project.link_ids[link] for link in self._project.pumps)
        return tuple(pump for pump in pumps if 0 < last_s.get(pump, 0) < JUDGED_DAYS * DAY_S / 2)

    def repeated(self) -> Sections:
        if not self._times_s or len(self._starts_s) == 1:
            return self._sections
        controls = list(self._back_to_first_status())
        for control in self._sections.get("CONTROLS", []):
            if control in self._times_s:
                controls += self._timers(
                    control.tokens[1], control.tokens[2], self._times_s[control]
                )
            else:
                controls.append(control)
        rules = [copy for rule in self._rules for copy in self._copies(rule)]
        numbered = (
            replace(rule, name=line("RULE", f"REPEAT-{number}")) if not rule.name.number else rule
            for number, rule in enumerate(rules, start=1)
        )
        return self._sections | {
            "CONTROLS": controls,
            "RULES": [text for rule in numbered for text in rule.lines()],
        }

    def _timers(self, link: str, setting: str, time_s: int) -> list[Line]:
        if self._period_s == DAY_S:
            clock_s = (self._project.time_s(EN.EN_STARTTIME) + time_s) % DAY_S
            return [line("LINK", link, setting, "AT CLOCKTIME", clock(clock_s))]
        return [line("LINK", link, setting, "AT TIME", clock(at + time_s)) for at in self._starts_s]

    def _back_to_first_status(self) -> Iterator[Line]:
        """A pump or pipe that only timers switch begins each repeat as it began the first."""
        project, switches = self._project, switches_in(self._sections)
        for link, own in switches.items():
            timers = sorted(
                (self._times_s[control], control.tokens[2].upper())
                for control in self._sections.get("CONTROLS", [])
                if control in self._times_s and control.tokens[1] == link
            )
            index = project.link_ids.index(link)
            if len(timers) < len(own) or project.link_kinds[index] > EN.EN_PUMP:
                continue
            is_open = bool(project.call("getlinkvalue", index + 1, EN.EN_INITSTATUS))
            has_own = any(time_s % self._period_s == 0 for time_s, _setting in timers)
            if not has_own and is_open == _closes(timers[-1][1]):
                speed = project.call("getlinkvalue", index + 1, EN.EN_INITSETTING)
                running = f"{speed:.6g}" if index in project.pumps and speed else OPEN
                yield from self._timers(link, running if is_open else CLOSED, 0)

    def _copies(self, rule: Rule) -> Iterator[Rule]:
        """Each holds within its repeat. So its ELSE becomes rules on the opposite premises."""
        if self._times_s.keys().isdisjoint(rule.premises):
            yield rule
            return
        for start_s in self._starts_s:
            within = [
                line("AND SYSTEM TIME >=", clock(start_s)),
                line("AND SYSTEM TIME <", clock(start_s + self._period_s)),
            ]
            premises = [
                line(*premise.tokens[:4], clock(start_s + self._times_s[premise]))
                if premise in self._times_s
                else premise
                for premise in rule.premises
            ]
            yield Rule(line(), [*premises, *within], rule.then, priority=rule.priority)
            for opposite in _opposites(premises) if rule.otherwise else ():
                yield Rule(line(), [*opposite, *within], rule.otherwise, priority=rule.priority)


def _closes(setting: str) -> bool:
    return setting.startswith("CLOSE") or not setting.strip("0.")


def _opposites(premises: Sequence[Line]) -> list[list[Line]]:
    """EPANET binds OR more tightly than AND, so the premises fail where a group of ORs does."""
    groups: list[list[Line]] = []
    for premise in premises:
        if not premise.starts_with("OR"):
            groups.append([])
        place = 3 if premise.tokens[1].upper() == "SYSTEM" else 4
        tokens = list(premise.tokens)
        tokens[0], tokens[place] = "AND", _OPPOSITES[tokens[place].upper()]
        groups[-1].append(Line(tuple(tokens)))
    return groups
