"""A power curve that was logged at one lift, as by a works that holds its pressure."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pumpcheck.core.curves import PumpCurve


@dataclass(frozen=True, kw_only=True)
class CurveAtLift(PumpCurve):
    lift_m: float
    resistance: float  # the pump's own, for l/s

    def power_kw(self, flow_l_s: Any, speed: Any = 1.0) -> Any:
        """Return P = r^1.5 · P_logged(q / √r), where r is the lift over the logged one.

        These are the affinity laws: at r times the lift, each logged point has √r times its flow
        and the same efficiency. Valid near the logged lift, as motor and converter do not scale so.
        """
        lift_m = self.head_m(flow_l_s, speed) - self.resistance * flow_l_s**2
        return super().power_kw(flow_l_s, np.sqrt(np.maximum(lift_m, 0) / self.lift_m))
