"""What EPANET takes in silence, although its result would then be wrong."""

import math
from collections import defaultdict
from itertools import pairwise

from pumpcheck.intake.file_errors import FileError
from pumpcheck.tools.network.core.graph import reached
from pumpcheck.tools.network.epanet.inp import Line, Sections

MOST_NAMED = 10
NODES, LINKS = ("JUNCTIONS", "RESERVOIRS", "TANKS"), ("PIPES", "PUMPS", "VALVES")


def line_refusal(number: int, code: str, **values: object) -> FileError:
    return FileError("in_line", line=number, cause=FileError(code, **values))


def check_network(sections: Sections) -> None:
    _check_joined(sections)
    _check_tanks(sections)
    _check_efficiencies(sections)


def without_blank_efficiencies(sections: Sections) -> tuple[Sections, tuple[str, ...]]:
    """Give pumps whose efficiency curve is all zeros the global efficiency, and name them.

    EPANET would run them at 1 %.
    """
    blank = {
        name
        for name, points in _curves(sections).items()
        if all(_value(point, 2) == 0 for point in points)
    }
    dropped = [
        line
        for line in sections.get("ENERGY", [])
        if _is_efficiency(line) and line.starts_with("PUMP") and line.tokens[-1] in blank
    ]
    kept = [line for line in sections.get("ENERGY", []) if line not in dropped]
    return sections | {"ENERGY": kept}, tuple(line.tokens[1] for line in dropped)


def _check_joined(sections: Sections) -> None:
    nodes = {line.tokens[0] for name in NODES for line in sections[name]}
    links = [line for name in LINKS for line in sections[name]]
    for link in links:
        if len(link.tokens) < 3:
            raise line_refusal(link.number, "link_incomplete")
        if unknown := [name for name in link.tokens[1:3] if name not in nodes]:
            raise line_refusal(link.number, "unknown_node", name=unknown[0])
    sources = (line.tokens[0] for name in NODES[1:] for line in sections[name])
    supplied = reached(((link.tokens[1], link.tokens[2]) for link in links), sources)
    linked = {name for link in links for name in link.tokens[1:3]}
    islands = [line for line in sections["JUNCTIONS"] if line.tokens[0] not in supplied]
    # An island of pipes that draws no water, such as a planned street, does no harm.
    drawing = {line.tokens[0] for line in islands if abs(_value(line, 2)) > 0}
    if islands:
        drawing |= {line.tokens[0] for line in sections["DEMANDS"] if abs(_value(line, 1)) > 0}
    names = (line.tokens[0] for line in islands)
    if cut_off := [name for name in names if name in drawing or name not in linked]:
        raise FileError("cut_off", names=", ".join(cut_off[:MOST_NAMED]))


def _check_tanks(sections: Sections) -> None:
    curves = _curves(sections)
    highest_levels: dict[str, float] = defaultdict(float)
    for tank in sections["TANKS"]:
        if _value(tank, 5) == 0:
            raise line_refusal(tank.number, "tank_diameter", name=tank.tokens[0])
        if len(tank.tokens) > 7 and (name := tank.tokens[7]) in curves:
            highest_levels[name] = max(highest_levels[name], _value(tank, 4))
    for name, highest_level in highest_levels.items():
        _check_volume_curve(curves[name], highest_level)


def _check_volume_curve(points: list[Line], highest_level: float) -> None:
    faults = [
        upper
        for lower, upper in pairwise(points)
        if _value(upper, 1) < _value(lower, 1)
        or (_value(lower, 1) < highest_level and _value(upper, 2) < _value(lower, 2))
    ]
    if faults or len({_value(point, 2) for point in points}) == 1:
        point = (faults or points)[0]
        raise line_refusal(point.number, "volume_curve", name=point.tokens[0])


def _check_efficiencies(sections: Sections) -> None:
    """EPANET takes any efficiency in silence, and holds it between 1 and 100 %."""
    curves = _curves(sections)
    # A later line replaces an earlier one.
    in_force = {
        line.tokens[1] if line.starts_with("PUMP") else "": line
        for line in sections["ENERGY"]
        if _is_efficiency(line)
    }
    for pump, line in in_force.items():
        # Popped, so that a curve which many pumps share is checked once.
        values = (
            [(_value(point, 2), point.number) for point in curves.pop(line.tokens[-1], [])]
            if pump
            else [(_value(line, -1), line.number)]
        )
        best, number = max(values, default=(math.nan, 0))
        is_blank_curve = pump and best == 0
        if (best <= 1 or best > 100) and not is_blank_curve:
            raise line_refusal(number, "efficiency")


def _is_efficiency(line: Line) -> bool:
    return len(line.tokens) >= 3 and line.tokens[-2].upper().startswith("EFFI")


def _curves(sections: Sections) -> dict[str, list[Line]]:
    curves = defaultdict(list)
    for point in sections.get("CURVES", []):
        curves[point.tokens[0]].append(point)
    return curves


def _value(line: Line, column: int) -> float:
    """What is missing or no number is left for EPANET to refuse."""
    try:
        return float(line.tokens[column])
    except (ValueError, IndexError):
        return math.nan
