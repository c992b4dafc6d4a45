"""The rules of an EPANET file, each in its parts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pumpcheck.tools.network.epanet.inp import Line


@dataclass
class Rule:
    name: Line
    premises: list[Line] = field(default_factory=list)
    then: list[Line] = field(default_factory=list)
    otherwise: list[Line] = field(default_factory=list)
    priority: list[Line] = field(default_factory=list)

    def lines(self) -> Iterator[Line]:
        """Each part opens with its own word, whichever of its lines are left."""
        yield self.name
        for word, part in (("IF", self.premises), ("THEN", self.then), ("ELSE", self.otherwise)):
            for index, text in enumerate(part):
                lead = "OR" if text.starts_with("OR") else "AND"
                yield Line((lead if index else word, *text.tokens[1:]), text.comment, text.number)
        yield from self.priority


def rules_in(lines: Iterable[Line]) -> list[Rule]:
    """EPANET has opened the file already, so they are well formed."""
    rules: list[Rule] = []
    part: list[Line] = []
    for text in lines:
        if text.starts_with("RULE"):
            rules.append(Rule(text))
            part = rules[-1].premises
            continue
        if text.starts_with("THEN"):
            part = rules[-1].then
        elif text.starts_with("ELSE"):
            part = rules[-1].otherwise
        elif text.starts_with("PRIO"):
            part = rules[-1].priority
        part.append(text)
    return rules
