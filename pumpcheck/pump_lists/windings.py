"""A plate's two voltages and two currents, for star and delta: which of them is in use."""

import math
import re
from dataclasses import dataclass
from typing import Any

from pumpcheck.core.units import WATTS_PER_KW
from pumpcheck.intake.numbers import readings
from pumpcheck.intake.sheets.quantities import rough_number
from pumpcheck.intake.values import InUnit

LOW_VOLTAGE_MAINS_V = (380, 480)
MOST_LOAD = 1.25
# Rated power over rated input is a motor's efficiency. The other winding is √3 or 2 times off.
EFFICIENCIES = (0.62, 1.0)
_LONGEST = 60
_MARKS = re.compile(
    r"^3 ?[x×~]|~|star|stern|delta|dreieck|étoile|triangle|stella|triangolo|[δ∆△▲⅄λdyva()\[\]:]"
)


@dataclass(frozen=True)
class Winding:
    voltage_v: float | None
    current_a: float | None


def choose_winding(row: dict[str, Any]) -> Winding | None:
    """Return the winding in use, or None if the row's cells are plain or do not tell."""
    cells = row.get("rated_voltage_v"), row.get("rated_current_a")
    if not any(isinstance(cell, str) for cell in cells):
        return None
    voltages, currents = _alternatives(cells[0], may_span=True), _alternatives(cells[1])
    if not voltages or not currents:
        return None

    # The lower voltage draws the higher current, in whichever order the list has them.
    voltages.sort(key=lambda volts: volts or 0)
    currents.sort(key=lambda amps: -(amps or 0))
    count = max(len(voltages), len(currents))
    windings = [
        Winding(voltages[i % len(voltages)], currents[i % len(currents)]) for i in range(count)
    ]
    if len(voltages) != len(currents) and None not in (*voltages, *currents):
        fitting = [winding for winding in windings if _gives_rated_power(winding, row)]
        if len(fitting) != 1 and len(currents) > 1:
            return None
        windings = fitting or windings

    measured_a = _value(row.get("current_l1_a")) or 0
    possible = [
        winding for winding in windings if measured_a <= MOST_LOAD * (winding.current_a or math.inf)
    ]
    low, high = LOW_VOLTAGE_MAINS_V
    on_mains = [
        winding for winding in possible or windings if low <= (winding.voltage_v or 0) <= high
    ]
    return (on_mains or possible or windings)[0]


def _alternatives(cell: Any, *, may_span: bool = False) -> list[float | None]:
    """The one or two values of a cell. Of a span such as 380-420 V, the middle counts."""
    if not isinstance(cell, str):
        return [] if isinstance(cell, InUnit) else [cell]
    bare = _MARKS.sub(" ", cell.lower()).strip() if len(cell) <= _LONGEST else ""
    parts = re.split(r"[/|;\n]", bare) if re.search(r"[/|;\n]", bare) else re.split(r"  +", bare)
    values: list[float | None] = []
    for part in parts:
        ends = [readings(end) for end in (re.split("[-–…]", part) if may_span else [part])]
        if len(ends) > 2 or any(len(end) != 1 for end in ends):
            return []
        numbers = [end[0] for end in ends]
        if max(numbers) > 1.5 * min(numbers):
            return list(numbers) if len(parts) == 1 else []
        values.append(sum(numbers) / len(numbers))
    return values if len(values) <= 2 else []


def _value(cell: Any) -> float | None:
    if isinstance(cell, InUnit):
        return (rough_number(cell.raw) or 0) * cell.size
    return rough_number(cell)


def _gives_rated_power(winding: Winding, row: dict[str, Any]) -> bool:
    power_kw, power_factor = (
        _value(row.get("rated_power_kw")),
        _value(row.get("rated_power_factor")),
    )
    if not (power_kw and power_factor and winding.voltage_v and winding.current_a):
        return False
    input_kw = math.sqrt(3) * winding.voltage_v * winding.current_a * power_factor / WATTS_PER_KW
    return EFFICIENCIES[0] * input_kw <= power_kw <= EFFICIENCIES[1] * input_kw
