"""The head that the pipes ask for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.curves import PumpCurve


@dataclass(frozen=True)
class System:
    """H = static head + c · Q + k · Q², with Q in l/s. The linear term is a well's drawdown.

    The usual system curve, for turbulent flow and a static head that stays the same all year.
    """

    static_head_m: float
    drawdown: float
    resistance: float

    def head_m(self, flow_l_s: float) -> float:
        return self.static_head_m + self.drawdown * flow_l_s + self.resistance * flow_l_s**2

    def flow_l_s(self, curve: PumpCurve, speed: float) -> float:
        """Return where the pump meets this system, or 0 where it does not."""
        a0, a1, a2 = curve.head_coefficients
        less_drawdown = PumpCurve((a0, a1 - self.drawdown / speed, a2))
        return less_drawdown.one_flow_l_s(self.static_head_m, speed, self.resistance)

    def flows_l_s(self, curves: Any) -> Array:
        """`flow_l_s` at rated speed, for a curve whose coefficients are arrays."""
        a0, a1, a2 = curves.head_coefficients
        less_drawdown = PumpCurve((a0, a1 - self.drawdown, a2))
        return np.asarray(less_drawdown.flow_l_s(self.static_head_m, 1.0, self.resistance))


def system_through(
    *, flow_l_s: float, head_m: float, static_head_m: float, drawdown_m: float
) -> System:
    """Return the system with k = (H₀ − static head − drawdown) / Q₀²."""
    friction_m = max(head_m - static_head_m - drawdown_m, 0)
    return System(static_head_m, drawdown_m / flow_l_s, friction_m / flow_l_s**2)
