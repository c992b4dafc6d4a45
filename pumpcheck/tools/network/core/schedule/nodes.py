"""The beam's states, each with the choices that led to it."""

from typing import NamedTuple

from pumpcheck.tools.network.core.schedule.problem import Choice, HydraulicState, Plan


class BeamNode(NamedTuple):
    state: HydraulicState
    # At the finer step. Until the node is expanded, this is still its parent's.
    checked: HydraulicState
    # For each group of pumps, the number of its history of starts.
    histories: tuple[int, ...]
    choice: Choice
    parent: "BeamNode | None"

    def plan(self) -> Plan:
        node, choices = self, []
        while node.parent:
            choices.append(node.choice)
            node = node.parent
        return tuple(reversed(choices))
