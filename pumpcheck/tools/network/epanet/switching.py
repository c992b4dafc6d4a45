"""Today's controls and rules, read alike: what sets which link, and when."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pumpcheck.tools.network.core.control.problem import Follower
from pumpcheck.tools.network.epanet.inp import Line, Sections
from pumpcheck.tools.network.epanet.rules import rules_in

OPEN, CLOSED = "OPEN", "CLOSED"
_BELOW, _ABOVE = ("<", "<=", "BELOW"), (">", ">=", "ABOVE")


class LevelTest(NamedTuple):
    """The level is in the file's unit. A head counts from the datum, and a level from the floor."""

    node: str
    is_below: bool
    level: float
    is_head: bool = False


@dataclass(frozen=True)
class Trigger:
    """Equal triggers fire together. With no level test and no other, time alone sets it off."""

    level: LevelTest | None = None
    times: tuple[str, ...] = ()
    # What cannot be put as one level and some times.
    other: tuple[str, ...] = ()


@dataclass(frozen=True)
class Switch:
    link: str
    # OPEN, CLOSED or a number.
    setting: str
    trigger: Trigger

    @property
    def stops_a_pump(self) -> bool:
        return self.setting == CLOSED or (self.setting != OPEN and not float(self.setting))


def switches_in(sections: Sections) -> dict[str, list[Switch]]:
    """By link. EPANET has opened the file already, so its lines are well formed."""
    found: dict[str, list[Switch]] = {}
    controls = (
        control
        for control in sections.get("CONTROLS", [])
        if not control.tokens[-1].upper().startswith("DISABLED")
    )
    for switch in (*map(_of_control, controls), *_of_rules(sections.get("RULES", []))):
        found.setdefault(switch.link, []).append(switch)
    return found


def followers_of(
    pump: str, switches: Mapping[str, Sequence[Switch]], pumps: Collection[str]
) -> tuple[Follower, ...] | None:
    """The valves and pipes that switch with a pump. None where one does so only in part."""
    starts = {switch.trigger for switch in switches.get(pump, ()) if not switch.stops_a_pump}
    stops = {switch.trigger for switch in switches.get(pump, ()) if switch.stops_a_pump}
    followers = []
    for link, own in switches.items():
        triggers = {switch.trigger for switch in own}
        if link in pumps or triggers.isdisjoint(starts | stops):
            continue
        running, standing = (
            {switch.setting for switch in own if switch.trigger in triggers}
            for triggers in (starts, stops)
        )
        if triggers != starts | stops or len(running) != 1 or len(standing) != 1:
            return None
        followers.append(
            Follower(link=link, while_running=running.pop(), while_standing=standing.pop())
        )
    return tuple(followers)


def _setting(word: str) -> str:
    upper = word.upper()
    if upper.startswith((OPEN, "ACTIVE")):
        return OPEN
    return CLOSED if upper.startswith("CLOSE") else word


def _of_control(control: Line) -> Switch:
    """LINK id setting IF NODE id BELOW x, or LINK id setting AT TIME x."""
    _link_word, link, setting, word, *rest = control.tokens
    if word.upper() == "AT":
        return Switch(link, _setting(setting), Trigger(times=(" ".join(rest).upper(),)))
    level = LevelTest(rest[1], rest[2].upper().startswith("BELOW"), float(rest[3]))
    return Switch(link, _setting(setting), Trigger(level))


def _of_rules(lines: Sequence[Line]) -> Iterator[Switch]:
    for rule in rules_in(lines):
        trigger = _trigger(rule.premises)
        for actions, fired_by in ((rule.then, trigger), (rule.otherwise, _opposite(trigger))):
            yield from (
                Switch(action.tokens[2], _setting(action.tokens[-1]), fired_by)
                for action in actions
            )


def _trigger(premises: Sequence[Line]) -> Trigger:
    levels, times, other = [], [], []
    for premise in premises:
        conjunction, subject, *rest = (token.upper() for token in premise.tokens)
        is_level = (
            subject in ("TANK", "NODE")
            and rest[1] in ("LEVEL", "HEAD", "GRADE")
            and rest[2] in (*_BELOW, *_ABOVE)
        )
        if subject == "SYSTEM" and rest[0] in ("CLOCKTIME", "TIME"):
            times.append(" ".join(rest))
        elif is_level and conjunction != "OR":
            levels.append(
                LevelTest(premise.tokens[2], rest[2] in _BELOW, float(rest[3]), rest[1] != "LEVEL")
            )
        else:
            other.append(premise.text)
    if len(levels) > 1:
        return Trigger(other=tuple(premise.text for premise in premises))
    return Trigger(levels[0] if levels else None, tuple(times), tuple(other))


def _opposite(trigger: Trigger) -> Trigger:
    if trigger.level and not (trigger.times or trigger.other):
        return Trigger(trigger.level._replace(is_below=not trigger.level.is_below))
    if trigger.level or trigger.other:
        return Trigger(other=("ELSE", repr(trigger)))
    return Trigger(times=("ELSE", *trigger.times))
